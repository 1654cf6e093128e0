"""The scene in which the robots are measured: the newest map, and what they have found in it."""

import dataclasses
import operator
from collections.abc import Sequence

import shapely

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.jobs import Outcome
from landmark_cover.fleet.missions.swarm import as_array
from landmark_cover.fleet.request import Request
from landmark_cover.geometry.polygons import NOTHING, polygons_in, union
from landmark_cover.model.scene import Scene

from .scans import Scan, compare
from .shut_ways import ShutWays

MOST_DELAY = 5.0  # seconds for which the status may go by an older scene

_MISFITS_IN_A_ROW = 2
_SAME_PLACE = 0.3  # metres, within which two scans show the same obstacles


class CurrentSite:
    """It is the deployed plan's own scene, until more is known. The worker builds others."""

    def __init__(self, deployment: Deployment) -> None:
        self.newest: Request | None = None  # for its map and its masks
        self.shut_ways = ShutWays(deployment)
        self._deployment = deployment
        self._seen: dict[str, shapely.Geometry] = {}  # obstacles in each robot's last scan
        self._lasting: dict[str, shapely.Geometry] = {}  # and in its last two
        self._built: Outcome | None = None
        self._built_for: Sequence[object] = ()
        self._asked: tuple[Sequence[object], float] = ((), 0.0)
        self._current_at = deployment.now

    @property
    def obstacles(self) -> list[shapely.Geometry]:
        """Those that scans show, and the map does not."""
        return [*polygons_in(union(list(self._lasting.values())))]

    def scene_for(self, deployed: Outcome) -> Scene | None:
        """None if the newest map cannot be measured in."""
        assert deployed.mission is not None
        built = self._built if self._is_built_on(deployed) else None
        return built.scene if built and not self._is_own(deployed) else deployed.mission.scene

    def doubt(self, deployed: Outcome) -> str:
        """Why the scene does not stand for the site; empty if it does."""
        if self._built and self.scene_for(deployed) is None:
            return f'nothing can be measured on the newest map: {self._built.error}'
        is_late = self._deployment.now - self._current_at > MOST_DELAY
        return 'the newest map has not been measured yet' if is_late else ''

    def update(self, deployed: Outcome | None) -> float:
        """Returns for how long the scene has been out of date; below 0 if it is not."""
        deployment = self._deployment
        for name in list(self._seen):
            if name not in deployment.robots or not deployment.robots[name].is_at_rest(
                deployment.now
            ):
                del self._seen[name]
                self._lasting.pop(name, None)
        if deployed and deployed.mission:
            self.shut_ways.update(deployed.mission.scene)
            if not self._is_own(deployed) and not _same(self._key(deployed), self._built_for):
                return deployment.now - self._current_at
        self._current_at = deployment.now
        return -1.0

    def request_for(self, deployed: Outcome) -> Request:
        """For the scene that `take` expects."""
        self._asked = self._key(deployed), self._deployment.now
        request = deployed.request.on_the_map_of(self.newest or deployed.request)
        obstacles = (*self.obstacles, *(way.shape for way in self.shut_ways.ways))
        return request._replace(inputs=dataclasses.replace(request.inputs, obstacles=obstacles))

    def take(self, built: Outcome) -> None:
        self._built, (self._built_for, self._current_at) = built, self._asked

    def note_followed(self, map_of: float) -> None:
        """The deployed plan has followed the map of that time."""
        if not (self._lasting or self.shut_ways.ways):
            self._current_at = max(self._current_at, map_of)

    def take_scan(self, name: str, scan: Scan, planned: Outcome) -> None:
        """Of a robot at rest. What one scan shows may be a passer-by, so it takes two."""
        deployment, robot = self._deployment, self._deployment.robots[name]
        scene, source = self.scene_for(planned), (self.newest or planned.request).source
        if scene is None or not robot.is_at_rest(deployment.now):
            return
        robots = as_array(one.pose for one in deployment.followed.values() if one.pose)
        misfit, seen = compare(scan, source, scene.region, robots, scene.settings.robot_radius)
        localization = robot.localization
        localization.misfits = localization.misfits + 1 if misfit else 0
        localization.scan_misfit = misfit if localization.misfits >= _MISFITS_IN_A_ROW else 0.0
        deployment.review(name)
        if not misfit and self.shut_ways.ways:
            self.shut_ways.note_passed(scan.beams, edge=0.2)  # they may slip past a shut door
        parts = polygons_in(seen)
        lasting = union(parts[shapely.intersects(parts, self._seen.get(name, NOTHING))])
        self._seen[name], before = seen, self._lasting.get(name)
        if lasting.is_empty:
            self._lasting.pop(name, None)
        elif before is None or lasting.hausdorff_distance(before) > _SAME_PLACE:
            self._lasting[name] = lasting

    def _key(self, deployed: Outcome) -> Sequence[object]:
        """All that a scene is built from."""
        assert deployed.mission is not None
        site = (self.newest or deployed.request).site
        return deployed.mission.scene, *site, *self._lasting.values(), *self.shut_ways.ways

    def _is_own(self, deployed: Outcome) -> bool:
        return _same(self._key(deployed)[1:], deployed.request.site)

    def _is_built_on(self, deployed: Outcome) -> bool:
        return _same(self._key(deployed)[:1], self._built_for[:1])


def _same(these: Sequence[object], those: Sequence[object]) -> bool:
    return len(these) == len(those) and all(map(operator.is_, these, those))
