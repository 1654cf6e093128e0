"""Keeps the state file up to date, and takes up the swarm that an earlier run has left in it."""

import shapely

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.states import Mode
from landmark_cover.model.plan import Plan

from .site.shut_ways import ShutWay
from .state_file import SavedRobot, SavedSwarm, StateFile
from .upkeep import Upkeep


class Restart:
    """A file may be days old, so posts are taken from it only once a robot is found to be out.

    One that a person has named always gives the homes, and a stop or a recall. Only such a file
    lets the swarm drive on unasked.
    """

    def __init__(self, deployment: Deployment, upkeep: Upkeep, file: StateFile | None) -> None:
        self.plan: Plan | None = None  # the earlier run's, until the robots follow one of this run
        self.were_driving: list[str] = []  # to goals of the earlier run
        self.first_mode = deployment.mode  # until the robots are found
        self._deployment, self._upkeep, self._file = deployment, upkeep, file
        self._waiting = file.load() if file else None  # for a robot to be found
        if self._waiting and file and file.is_named:
            self._waiting.restore_homes(deployment)
            if not self._waiting.mode.allows_auto_deploy:
                self.first_mode = self._waiting.mode.halted()

    def note_mode(self, mode: Mode) -> None:
        """A command that comes before the robots are found overrules the file."""
        if self._waiting:
            self._waiting = None if mode is Mode.DEPLOYED else self._waiting._replace(mode=mode)

    def mode_to_resume(self, waits_for_all: bool) -> Mode | None:
        """None unless the earlier run's robots have just been found. Then call `take_up`."""
        saved, deployment = self._waiting, self._deployment
        if saved is None or self._file is None:
            return None
        robots = saved.known_to(deployment)
        are_heard = all(robot.localization.reported for _, robot in robots)
        if waits_for_all and deployment.is_starting and not are_heard:
            return None
        is_found = any(before.is_out(robot) for before, robot in robots)
        if not is_found and not (self._file.is_named and are_heard and not deployment.is_starting):
            return None
        drives_on = (is_found and self._file.is_named) or not deployment.mode.halts
        return saved.mode if drives_on else saved.mode.halted()

    def take_up(self) -> None:
        """Give the robots their posts back."""
        saved, deployment, shut = self._waiting, self._deployment, self._upkeep.site.shut_ways
        assert saved is not None
        self._waiting, self.plan = None, saved.plan
        self.were_driving = [one.name for old, one in saved.known_to(deployment) if old.is_driving]
        if not deployment.mode.halts:
            deployment.adopt(self.were_driving)
        saved.restore_homes(deployment)
        saved.restore_duties(deployment)
        shut.ways = [ShutWay(shapely.LineString(ends), deployment.now) for ends in saved.shut]

    def save(self) -> None:
        if self._file and self._deployment.mode is not Mode.IDLE:
            self._file.save(self._waiting or self._state(self._deployment.mode))

    def save_for_good(self) -> None:
        """The node is ending, and halts the robots. That is no stop that a person has asked for."""
        if self._file and self._deployment.mode is not Mode.IDLE and not self._waiting:
            self._file.save(self._state(self._deployment.mode.halted()))
        self._file = None

    def _state(self, mode: Mode) -> SavedSwarm:
        deployed = self._upkeep.mission
        robots = {name: SavedRobot.of(robot) for name, robot in self._deployment.robots.items()}
        shut = tuple(tuple(way.line.coords) for way in self._upkeep.site.shut_ways.ways)
        return SavedSwarm(mode, deployed.plan if deployed else self.plan, robots, shut)
