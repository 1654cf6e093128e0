"""Keeps the state file up to date, and takes up the swarm that an earlier run has left in it."""

import shapely

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.states import Mode
from landmark_cover.model.plan import Plan

from .site.shut_ways import ShutWay, ShutWays
from .state_file import SavedSwarm, StateFile, state_of


class Restart:
    """A file may be days old, so posts are taken from it only once a robot is found to be out.

    One that a person has named always gives the homes, and a stop or a recall. Only such a file
    lets the swarm drive on unasked.
    """

    def __init__(self, deployment: Deployment, shut: ShutWays, file: StateFile | None) -> None:
        self.plan: Plan | None = None  # the earlier run's, until the robots follow one of this run
        self.were_driving: list[str] = []  # to goals of the earlier run
        self._deployment, self._shut, self._file = deployment, shut, file
        self._waiting = file.load() if file else None  # for a robot to be found
        if self._waiting and file and file.is_named:
            self._waiting.restore_homes(deployment)
            if not self._waiting.mode.allows_auto_deploy:
                deployment.mode = self._waiting.mode.halted()

    def note_mode(self, mode: Mode) -> None:
        """A command that comes before the robots are found overrules the file."""
        if self._waiting:
            self._waiting = None if mode is Mode.DEPLOYED else self._waiting._replace(mode=mode)

    def take_up(self, waits_for_all: bool) -> bool:
        """Returns whether the robots were found, and have now been given their posts back."""
        saved, deployment = self._waiting, self._deployment
        if saved is None or self._file is None:
            return False
        robots = saved.known_to(deployment)
        are_heard = all(robot.localization.reported for _, robot in robots)
        if waits_for_all and deployment.is_starting and not are_heard:
            return False
        is_found = any(before.is_out(robot) for before, robot in robots)
        if not is_found and not (self._file.is_named and are_heard and not deployment.is_starting):
            return False
        self._waiting, self.plan = None, saved.plan
        self.were_driving = [robot.name for before, robot in robots if before.is_driving]
        drives_on = (is_found and self._file.is_named) or not deployment.mode.halts
        deployment.mode = saved.mode if drives_on else saved.mode.halted()
        if not deployment.mode.halts:
            deployment.adopt(self.were_driving)
        saved.restore_homes(deployment)
        saved.restore_duties(deployment)
        self._shut.ways = [ShutWay(shapely.LineString(ends), deployment.now) for ends in saved.shut]
        return True

    def save(self, deployed: Plan | None) -> None:
        if self._file and self._deployment.mode is not Mode.IDLE:
            self._file.save(self._waiting or self._state(deployed))

    def save_for_good(self, deployed: Plan | None) -> None:
        """The node is ending, and halts the robots. That is no stop that a person has asked for."""
        if self._file and self._deployment.mode is not Mode.IDLE and not self._waiting:
            state = self._state(deployed)
            self._file.save(state._replace(mode=state.mode.halted()))
        self._file = None

    def _state(self, deployed: Plan | None) -> SavedSwarm:
        shut = tuple(tuple(way.line.coords) for way in self._shut.ways)
        return state_of(self._deployment, deployed or self.plan)._replace(shut=shut)
