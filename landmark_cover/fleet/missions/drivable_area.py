"""Where robots can go with the broken ones in the way, and plans that keep to that."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.errors import InputError
from landmark_cover.fleet.dispatch.order import Order
from landmark_cover.fleet.plan_nodes import Node
from landmark_cover.fleet.request import Request
from landmark_cover.geometry.floor import (
    are_sites,
    discs,
    floor_pieces,
    floor_without,
    nearest_site,
    rings,
)
from landmark_cover.geometry.mesh import areas, corners, locate_all
from landmark_cover.geometry.sight import free_runs
from landmark_cover.maps.sensors.sensor_records import Sensor
from landmark_cover.maps.zones import Zone
from landmark_cover.model.inputs import Standing
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose
from landmark_cover.model.scene import Scene
from landmark_cover.planning.patroller import patrol
from landmark_cover.planning.planner import plan_with_scene
from landmark_cover.settings import Settings
from landmark_cover.visibility.network.links import lengths

from .carried_sensors import check_types, goals_of, most_of_each, optics_of, shared_out
from .swarm import Mission, Swarm, as_array

_KEEP_CLEAR = 2  # robot radii round the centre of a broken robot, which no other's body enters
_BESIDE = np.linspace(0.25, 6, 24)  # robot radii at which a site beside a goal is looked for
_BLIND = 0.001  # metres that a relay that is cut off is taken to see: the least that a sensor can
_CLEARLY_LARGEST = 2 / 3  # of the floor: the planner chooses such a piece unasked


class DrivableArea:
    """A broken robot may cut the floor in pieces. New goals go on the one with the most spares.

    It is all that a mission is made from, and lasts for one job, whose `progress` it reports.
    """

    def __init__(
        self, request: Request, scene: Scene, swarm: Swarm, progress: Progress = quiet
    ) -> None:
        self.request, self.scene, self.swarm, self.progress = request, scene, swarm, progress
        check_types(scene, swarm.carried)
        self._open_floor = scene.driving_floor
        self._keep_clear = self._keep_clear_areas(swarm)
        floor = floor_without(self._open_floor, np.array(list(self._keep_clear.values())))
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

    def can_park(self, spots: Array) -> Array:
        """For points of the local frame. Robots drive under overhangs, but do not stay there."""
        return are_sites(self.floor, spots) & are_sites(self.scene.problem.world.floor, spots)

    def stock(self) -> dict[str, int] | None:
        return most_of_each(self.scene, self._carried())

    def standing(
        self,
        extra: Sequence[Node] = (),
        vacated: Sequence[Pose] = (),
        poses: Mapping[str, Pose] | None = None,
    ) -> Standing:
        """The goals, or `poses`, of robots that are not cut off. `extra` ones count as held."""
        swarm, poses = self.swarm, poses or self.swarm.goals
        names = [name for name in poses if name not in self.cut_off]
        held = [*(poses[name] for name in names), *(node.pose for node in extra)]
        types = [*map(swarm.type_of, names), *(node.type for node in extra)]
        types += [swarm.goal_types.get(goal, '') for goal in vacated]
        return Standing(as_array(held), as_array(vacated), tuple(types))

    def can_reach(self, goals: Array) -> bool:
        """Whether broken robots leave the way open to all these goals."""
        spots = self.local(goals)
        return not self._keep_clear or (
            bool(are_sites(self.floor, spots).all())
            and all(self._piece_at(spot) == self._piece for spot in spots)
        )

    def beside(self, goal: Pose, others: Array | None = None, room: float = 0) -> Pose | None:
        """The goal or else the nearest site in sight of it, with so much room round the others."""
        at = self.local(goal)
        near = np.vstack([at[:2], rings(at, _BESIDE * self.floor.radius)])
        near = near[self.can_park(near)]
        near = near[free_runs(self._open_floor.mesh, near, at[:2] - near) >= 1]
        if others is not None:
            near = near[(lengths(near[:, None], self.local(others)[None]) >= room).all(1)]
        if not len(near):
            return None
        x, y = self.scene.region.origin.to_map(near[0]).tolist()
        return goal if np.array_equal(near[0], at[:2]) else Pose(x, y, goal.yaw)

    def plan(
        self,
        standing: Standing | None,
        robots: int | None,
        on_draft: Callable[[Plan, Scene], None] | None = None,
    ) -> Plan:
        """Place at most so many robots, besides those that are cut off.

        The planner takes broken robots for keep-out zones. It knows only one piece of floor, so
        robots on the others are fixed sensors to it. The plan names neither, because it may be
        saved and outlive them.
        """
        source, inputs, settings = self.request.source, self.request.inputs, self._settings()
        to_map = self.scene.region.origin.to_map
        zones = tuple(
            Zone(name, shapely.transform(clearance, to_map), keepout=True)
            for name, clearance in self._keep_clear.items()
        )
        inputs = dataclasses.replace(
            inputs, drawn_zones=inputs.drawn_zones + zones, robots=robots, standing=standing
        )
        inputs = dataclasses.replace(inputs, obstacles=self.swarm.shut)
        if self.cut_off:
            inputs = dataclasses.replace(inputs, fixed=None, mounted=self._mounted())
        names = {zone.name for zone in zones}

        def plain(result: Plan) -> Plan:
            return dataclasses.replace(
                result,
                fixed=len(self.scene.problem.fixed),
                settings=self.scene.settings.as_dict(),
                zones=tuple(zone for zone in result.zones if zone.name not in names),
                drawn_zones=tuple(zone for zone in result.drawn_zones if zone.name not in names),
            )

        def tell(draft: Plan, _: Scene) -> None:
            if on_draft:
                on_draft(plain(draft), self.scene)

        def within(stock: Mapping[str, int] | None) -> Plan:
            stocked = dataclasses.replace(inputs, stock=stock or inputs.stock)
            return plain(plan_with_scene(source, settings, stocked, self.progress, tell)[0])

        if self.request.patrol:
            return plain(patrol(source, settings, inputs, progress=self.progress))
        result = within(stock := self.stock())
        nodes = goals_of(result, self.scene)[len(self.cut_off) :]
        tighter = stock and shared_out(self._carried(), nodes)
        return within(tighter) if tighter else result

    def mission(self, plan: Plan, ideal: Plan, orders: Mapping[str, Order]) -> Mission:
        """It keeps a note of the robots and the obstacles that it was made for."""
        return Mission(
            plan,
            ideal,
            self.scene,
            orders,
            off_floor=tuple(name for name in self.swarm.poses if name not in (*self.free, *orders)),
            robots=len(self.free),
            obstacles=frozenset(self.swarm.obstacles),
            shut=self.swarm.shut,
            stock=self.stock(),
        )

    def _carried(self) -> list[str]:
        return [self.swarm.carried.get(name, '') for name in self.free]

    def _mounted(self) -> tuple[Sensor, ...]:
        """The fixed sensors that no file gives, and then the robots that are cut off."""
        inputs = self.request.inputs if self.scene.settings.fixed else self.scene.inputs
        given = as_array(() if inputs.fixed is None else inputs.fixed)[len(inputs.mounted) :]
        return (
            *inputs.mounted,
            *(Sensor(*pose) for pose in given.tolist()),
            *(self._as_mounted(name, pose) for name, pose in self.cut_off.items()),
        )

    def _as_mounted(self, name: str, pose: Pose) -> Sensor:
        optics = optics_of(self.scene, self.swarm.type_of(name))
        if optics is None:
            return Sensor(*pose, sensing_radius=_BLIND, min_range=0)
        return Sensor(*pose, **optics._asdict())

    def _settings(self) -> Settings:
        """With a `start` on the chosen piece, where the planner might not choose that itself."""
        settings, share = self.scene.settings, self._areas[self._piece] / self._areas.sum()
        if self._keep_clear and self.free and (settings.start or share < _CLEARLY_LARGEST):
            x, y = self.scene.region.origin.to_map(self.sites[self.free[0]]).tolist()
            return dataclasses.replace(settings, start=(x, y))
        return settings

    def _keep_clear_areas(self, swarm: Swarm) -> dict[str, shapely.Geometry]:
        """Shut ways, and a disc round each broken robot, smaller if a working one is near."""
        radius = self.scene.settings.robot_radius
        working = as_array([*swarm.poses.values(), *(swarm.goals[name] for name in swarm.arrived)])
        areas_kept_clear = {
            f'shut way {number}': shapely.transform(shape, self.scene.region.origin.to_local)
            for number, shape in enumerate(swarm.shut, 1)
        }
        for name, pose in swarm.obstacles.items():
            room = lengths(working, np.array(pose)).min(initial=np.inf) - 1.001 * radius
            if (clearance := min(_KEEP_CLEAR * radius, room)) > radius / 10:
                areas_kept_clear[f'{name} (broken)'] = discs(self.local(pose)[None], clearance)[0]
        return areas_kept_clear

    def _piece_at(self, point: Array) -> int:
        (triangle,) = locate_all(self.floor.mesh, point[None])
        return int(self._pieces[triangle]) if triangle >= 0 else -1
