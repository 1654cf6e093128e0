"""What a patrol really sees, from where its robots have been, held against what was promised."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.common.wording import listed, percent, square_metres
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.missions.swarm import Mission, as_array
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import Grid
from landmark_cover.maps.region import Region
from landmark_cover.model.problem import with_kinds
from landmark_cover.model.scene import Scene
from landmark_cover.visibility.on_patrol import Cells
from landmark_cover.visibility.requirements import Requirements
from landmark_cover.visibility.sightings import Sightings

FRESH, DUE, OVERDUE = 1, 98, 100  # in RViz's costmap scheme: blue, red and magenta

_LEEWAY, _LEAST_PROMISE = 1.25, 10.0  # times the planned round; seconds
_LONGEST_ROUND = 3  # times the promised time, after which a round is logged as not finished
_STILL_ROUND = 60.0  # seconds, for robots that need not move


class Round(NamedTuple):
    number: int
    seconds: float
    is_finished: bool
    robots: tuple[str, ...]
    seen: float
    missed: str


def _as_grid(cells: Cells, values: Array, region: Region) -> Grid:
    """In the map's frame, with 0 off the floor."""
    x, y = region.origin.to_map(cells.corner).tolist()
    image = cells.as_image(values.astype(np.int8), 0)
    return Grid(image, cells.pitch, Origin(x, y, region.origin.yaw), region.frame)


class Watch:
    def __init__(self, deployment: Deployment, mission: Mission, scene: Scene) -> None:
        self.rounds: list[Round] = []  # until they are logged
        self.last_round: Round | None = None
        self._deployment, self._memo = deployment, Memo()
        self._mission, self._scene, self._sightings = mission, scene, Sightings(scene.problem)
        self._began = self._round_began = deployment.now
        self._driven: dict[str, float] = {}  # the share of this round, by robot
        self._progress: dict[str, tuple[object, int]] = {}  # on which way, and how far
        self._use(mission, scene)

    @property
    def promised(self) -> float:
        """The seconds within which each part is to be seen again."""
        plan = self._mission.ideal
        if (limit := plan.settings['max_revisit']) < math.inf:
            return float(limit)
        return max(_LEEWAY * (plan.revisit or 0), _LEAST_PROMISE)

    def update(self, mission: Mission, scene: Scene) -> None:
        deployment = self._deployment
        if scene is not self._scene or mission.ideal is not self._mission.ideal:
            self._use(mission, scene)
        self._mission = mission
        robots = set(deployment.patrolling()) - set(deployment.without_scans())
        poses = as_array(pose for name in robots if (pose := deployment.robots[name].pose))
        self._sightings.look(with_kinds(scene.region.origin.to_local(poses)), deployment.now)
        self._count_round()

    def seen(self) -> float:
        """The share that was seen within the promised time."""
        return float(self._sightings.shares(self._deployment.now - self.promised)[0])

    def target(self) -> float:
        return 1 - self._requirements.gap

    def unmet(self) -> list[str]:
        """A phrase on the whole map, and on each place, that is not seen often enough."""
        shares = self._sightings.shares(self._deployment.now - self.promised)
        names = ['the site', *(place.name for place in self._sightings.problem.places.each)]
        wanted = 1 - np.append(self._requirements.gap, self._requirements.place_gaps)
        return [
            f'{percent(share, 1)} of {name} is short of {percent(least, 1)}'
            for name, share, least in zip(names, shares, wanted, strict=True)
            if share < least
        ]

    def longest_waiting(self) -> tuple[str, float]:
        """Of the places that the plan sees: its name, and its seconds."""
        point, then = self._memo.get(
            'oldest', int(self._deployment.now), lambda: self._sightings.oldest(self._planned)
        )
        return self._name(point), max(self._deployment.now - max(then, self._began), 0.0)

    def last_seen(self) -> Grid:
        """From FRESH to DUE within the promised time, then OVERDUE, and 0 where nobody is due."""
        ages = (self._deployment.now - self._sightings.of_cells) / self.promised
        values = np.where(
            ages <= 1, FRESH + (DUE - FRESH) * ages.clip(0, 1), OVERDUE * self._planned
        )
        return _as_grid(self._sightings.cells, values, self._scene.region)

    def _use(self, mission: Mission, scene: Scene) -> None:
        origin = scene.region.origin
        if scene is not self._scene:
            sightings = Sightings(scene.problem)
            centres = self._scene.region.origin.to_map(self._sightings.cells.centres)
            sightings.take_over(origin.to_local(centres), self._sightings.of_cells)
            self._scene, self._sightings = scene, sightings
        self._requirements = Requirements.promised_by(mission.ideal, scene.problem, connect=False)
        picture = mission.ideal.picture()
        cells, waits = picture.waits
        planned = _as_grid(cells, np.isfinite(waits), picture.scene.region)
        self._planned = planned.sample(origin.to_map(self._sightings.cells.centres), 0) > 0

    def _name(self, point: Array) -> str:
        x, y = self._scene.region.origin.to_map(point).tolist()
        zones = [*self._scene.zones, *self._scene.hot_spots]
        names = [zone.name for zone in zones if not zone.keepout and zone.holds(point[None])[0]]
        return f'({x:.1f}, {y:.1f}) in {names[-1]}' if names else f'({x:.1f}, {y:.1f})'

    def _count_round(self) -> None:
        """A round ends when each robot has driven its share of its loop."""
        deployment, traffic, shares = self._deployment, self._deployment.traffic, []
        for name in deployment.patrolling() if traffic else ():
            assert traffic is not None
            if (start := (way := traffic.ways[name]).loop_start) is None:
                continue
            at, (its_way, before) = max(traffic.at[name], start), self._progress.get(name, (0, 0))
            sharing = sum(other.loop == way.loop for other in traffic.ways.values())
            step = (at - before) * sharing / (len(way.poses) - start) if its_way is way else 0.0
            self._driven[name], self._progress[name] = self._driven.get(name, 0) + step, (way, at)
            shares.append(self._driven[name])
        seconds = deployment.now - self._round_began
        is_finished = min(shares) >= 1 if shares else bool(deployment.patrolling())
        is_due = is_finished and (bool(shares) or seconds >= _STILL_ROUND)
        if is_due or seconds >= max(_LONGEST_ROUND * self.promised, _STILL_ROUND):
            missed = self._sightings.missed(self._planned, self._round_began)
            self.last_round = Round(
                self.last_round.number + 1 if self.last_round else 1,
                seconds,
                is_finished,
                tuple(sorted({*self._driven, *deployment.patrolling()})),
                float(self._sightings.shares(self._round_began)[0]),
                listed([f'about {square_metres(area)} at {self._name(at)}' for at, area in missed]),
            )
            self.rounds.append(self.last_round)
            self._round_began, self._driven = deployment.now, {}
