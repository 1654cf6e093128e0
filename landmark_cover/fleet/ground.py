"""Where robots can go with the broken ones in the way, and plans that keep to that."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping

import numpy as np
import shapely

from ..arrays import Array
from ..errors import InputError
from ..geometry.floor import are_sites, nearest_site, rings
from ..geometry.mesh import areas, corners, locate_all
from ..geometry.sight import free_runs
from ..maps.load import Map
from ..maps.zones import Zone
from ..network.links import lengths
from ..planner import plan_with_scene
from ..problem.inputs import Inputs, Standing
from ..progress import Progress
from ..result import Plan, Pose
from ..scene.model import Scene
from ..settings import Settings
from .obstacles import discs, floor_pieces, floor_without
from .swarm import Swarm, as_array

_BERTH = 2  # robot radii round the centre of a broken robot, which no other's body enters
_BESIDE = np.linspace(0.25, 6, 24)  # robot radii at which a site beside a goal is looked for
_CLEARLY_LARGEST = 2 / 3  # of the floor: the planner chooses such a piece unasked


class Ground:
    """A broken robot may cut the floor in pieces. New goals go on the one with the most spares."""

    def __init__(self, source: Map, inputs: Inputs, scene: Scene, swarm: Swarm) -> None:
        self.scene, self.swarm, self._source, self._inputs = scene, swarm, source, inputs
        self._open_floor = scene.problem.world.floor
        self._berths = self._berths_of(swarm)
        floor = floor_without(self._open_floor, np.array(list(self._berths.values())))
        if floor is None:
            raise InputError('broken robots take up all of the floor; move them')
        self.floor, self._pieces = floor, floor_pieces(floor)
        found = {name: nearest_site(floor, self.local(pose)) for name, pose in swarm.poses.items()}
        self.sites = {name: site for name, site in found.items() if site is not None}
        self._areas = np.bincount(self._pieces + 1, areas(corners(floor.mesh)))[1:]
        piece_of = {name: self._piece_at(site) for name, site in self.sites.items()}
        spares = [piece for name, piece in piece_of.items() if name not in swarm.goals]
        self._piece = max(
            set(piece_of.values()) or {int(self._areas.argmax())},
            key=lambda piece: (spares.count(piece), self._areas[piece]),
        )
        self.free = [name for name, piece in piece_of.items() if piece == self._piece]
        self.cut_off = {  # these keep the goals that they have, and can be given no other
            name: goal
            for name, goal in swarm.goals.items()
            if piece_of.get(name, self._piece) != self._piece
            and piece_of[name] == self._piece_at(self.local(goal))
        }

    def local(self, poses: Pose | Array) -> Array:
        return self.scene.region.origin.to_local(np.array(poses))

    def can_reach(self, goals: Array) -> bool:
        """Whether broken robots leave the way open to all these goals."""
        spots = self.local(goals)
        return not self._berths or (
            bool(are_sites(self.floor, spots).all())
            and all(self._piece_at(spot) == self._piece for spot in spots)
        )

    def beside(self, goal: Pose) -> Pose | None:
        """The goal or, if no robot may stand there, the nearest site that is in sight of it."""
        at = self.local(goal)
        near = np.vstack([at[:2], rings(at, _BESIDE * self.floor.radius)])
        near = near[are_sites(self.floor, near)]
        near = near[free_runs(self._open_floor.mesh, near, at[:2] - near) >= 1]
        if not len(near):
            return None
        x, y = self.scene.region.origin.to_map(near[0]).tolist()
        return goal if np.array_equal(near[0], at[:2]) else Pose(x, y, goal.yaw)

    def plan(
        self,
        standing: Standing | None,
        robots: int | None,
        progress: Progress,
        on_draft: Callable[[Plan, Scene], None] | None = None,
        pinned: Mapping[str, Pose] | None = None,
    ) -> Plan:
        """Place at most so many robots, besides the pinned: by default, those that are cut off.

        The planner takes broken robots for keep-out zones, and pinned ones for fixed sensors. The
        plan names neither, because it may be saved and outlive them.
        """
        inputs, to_map = self._inputs, self.scene.region.origin.to_map
        zones = tuple(
            Zone(f'{name} (broken)', shapely.transform(berth, to_map), keepout=True)
            for name, berth in self._berths.items()
        )
        fixed = as_array((self.cut_off if pinned is None else pinned).values())
        if inputs.fixed is not None:
            fixed = np.vstack([np.reshape(inputs.fixed, (-1, 3)), fixed])
        inputs = dataclasses.replace(
            inputs, zones=inputs.zones + zones, fixed=fixed, robots=robots, standing=standing
        )
        names = {zone.name for zone in zones}

        def plain(result: Plan) -> Plan:
            return dataclasses.replace(
                result,
                fixed=len(self.scene.problem.fixed),
                settings=dataclasses.asdict(self.scene.settings),
                zones=tuple(zone for zone in result.zones if zone.name not in names),
                zone_shapes=tuple(zone for zone in result.zone_shapes if zone.name not in names),
            )

        def tell(draft: Plan, _: Scene) -> None:
            if on_draft:
                on_draft(plain(draft), self.scene)

        return plain(plan_with_scene(self._source, self._settings(), inputs, progress, tell)[0])

    def _settings(self) -> Settings:
        """With a `start` on the chosen piece, where the planner might not choose that itself."""
        settings, share = self.scene.settings, self._areas[self._piece] / self._areas.sum()
        if self._berths and self.free and (settings.start or share < _CLEARLY_LARGEST):
            x, y = self.scene.region.origin.to_map(self.sites[self.free[0]]).tolist()
            return dataclasses.replace(settings, start=(x, y))
        return settings

    def _berths_of(self, swarm: Swarm) -> dict[str, shapely.Geometry]:
        """A berth is narrower where a sound robot already stands in it, so that it can stay."""
        radius = self.scene.settings.robot_radius
        sound = as_array([*swarm.poses.values(), *(swarm.goals[name] for name in swarm.arrived)])
        berths = {}
        for name, pose in swarm.obstacles.items():
            room = lengths(sound, np.array(pose)).min(initial=np.inf) - 1.001 * radius
            if (berth := min(_BERTH * radius, room)) > radius / 10:
                berths[name] = discs(self.local(pose)[None], berth)[0]
        return berths

    def _piece_at(self, point: Array) -> int:
        (triangle,) = locate_all(self.floor.mesh, point[None])
        return int(self._pieces[triangle]) if triangle >= 0 else -1
