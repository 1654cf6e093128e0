"""The plan, and how it is written and read."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.files import write_atomically
from landmark_cover.common.records import as_plain, fields_of, from_plain
from landmark_cover.common.text_files import about, parse_json, read_text
from landmark_cover.errors import InputError
from landmark_cover.maps.crs import Coordinates
from landmark_cover.maps.frame import Projection
from landmark_cover.maps.sensors.sensor_types import SensorType
from landmark_cover.settings import Point, Settings, specs
from landmark_cover.settings.advice import Advice, advice_in

from .plan_parts import (
    AccessLink,
    AccessPoint,
    BillRow,
    BlindSpot,
    Changes,
    Field,
    Mount,
    Optics,
    PlaceCoverage,
    Pose,
    Route,
    Trip,
    ZoneCoverage,
    ZoneShape,
)

if TYPE_CHECKING:
    from landmark_cover.output.drawing.shapes import Drawing

FORMAT = 1

# A file with no `advice` key has it only in the words of its warnings, which were these.
_OLD_ADVICE = re.compile(
    r'\bset (?:(grey_is_unknown)|(despeckle|target_radius|polygons|coordinates|scale) to (\S+?))'
    r'(?:$|, which)'
)
_NUMBERS = ('sensing_radius', 'fov_deg', 'min_range')


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Where the robots go, and what that achieves. Node numbers count sensors, then relays."""

    frame: str = 'map'
    status: str  # 'met' or 'partial'
    reason: str = ''
    coverage: float
    sensors: tuple[Pose, ...]
    optics: tuple[Optics, ...] = ()  # one for each sensor; by default, those of the settings
    relays: tuple[Pose, ...] = ()
    links: tuple[tuple[int, int], ...] = ()
    landmarks: int = 0
    seconds: float = dataclasses.field(default=0.0, compare=False)
    settings: dict[str, Any] = dataclasses.field(default_factory=dict)
    weighted: bool = False  # whether coverage is by weight rather than by area
    area_coverage: float | None = None  # the plain share of the area; older plans lack it
    fixed: int = 0  # the first sensors were mounted already
    curve: tuple[float, ...] = ()  # coverage of the first 1, 2, ... sensors
    after_failure: float = 0.0  # share still seen at least once when `worst_sensor` fails
    worst_sensor: int = -1
    zones: tuple[ZoneCoverage, ...] = ()
    unseen: float = 0.0  # estimated share that no placement can cover
    area: float = 0.0
    area_left_out: float = 0.0
    pieces: int = 1  # of the network
    critical: tuple[int, ...] = ()  # nodes whose loss would split it
    base_links: tuple[int, ...] = ()
    visibility_tests: int = 0  # counted by the paper's solvers
    projection: tuple[float, ...] = ()  # longitude and latitude of (0, 0), for a projected map
    crs: str = ''  # of the coordinates in which the map came, if it named one
    warnings: tuple[str, ...] = ()
    field: Field | None = None  # None where no errors are assumed
    area_ignored: float = 0.0  # the part of `area` that target_radius and overhangs leave out
    area_seen_over: float = 0.0  # of the obstacles that do not block sight
    area_overhung: float = 0.0  # of the floor that has something over it
    floor_z: float | None = None  # in the cloud, if the plan was made with one
    idle: tuple[int, ...] = ()  # given sensors that add next to nothing, even if all of them go
    sensor_types: tuple[SensorType, ...] = ()
    bill: tuple[BillRow, ...] = ()  # for the sensors that are not fixed
    lower_bound: int | None = None  # no plan can do with fewer sensors
    zone_shapes: tuple[ZoneShape, ...] = ()
    hot_spots: tuple[Point, ...] = ()
    hot_spot_radii: tuple[float, ...] = ()  # one for each; by default, that of the settings
    drawn_zones: tuple[ZoneShape, ...] = ()  # those drawn by hand, which `previous` brings back
    places: tuple[PlaceCoverage, ...] = ()
    blind_radius: float | None = None  # of the largest blind spot; it never errs low
    blind_spots: tuple[BlindSpot, ...] = ()  # the largest few
    ids: tuple[int, ...] = ()  # one for each node; by default, their numbers
    pinned: tuple[int, ...] = ()  # the ids of the nodes that adjusting neither moves nor removes
    changes: Changes | None = None  # since the previous plan, if it started from one
    fresh_count: int | None = None  # the nodes of a fresh plan, when one was last made
    change_since_fresh: float = 0.0  # about the share of the site that has changed since then
    budget_spent: bool = False  # whether it uses all the robots or sensors that it may
    routes: tuple[Route, ...] = ()  # of a patrol, whose robots start at the last `sensors`
    revisit: float | None = None  # its longest round, in seconds
    mounts: tuple[Mount, ...] = ()  # one for each fixed sensor
    link_walls: tuple[int, ...] = ()  # how many walls each link goes through; by default none
    base_link_walls: tuple[int, ...] = ()  # likewise
    access_points: tuple[AccessPoint, ...] = ()
    access_links: tuple[AccessLink, ...] = ()  # the best link of each node that has any
    next_access_point: Point | None = None  # where one more would help most
    trips: tuple[Trip, ...] = ()  # in the order in which they start
    out_of_contact: float | None = None  # the share of their distance with no way to the base
    # No part of the plan: whoever draws it leaves the drawing here, for `picture`.
    drawing: Drawing | None = dataclasses.field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        """Where a field has one value for each of something, those that are missing are usual."""
        first, nodes = max(self.ids, default=-1) + 1, len(self.sensors) + len(self.relays)
        radius = self.settings.get('hot_spot_radius', Settings.hot_spot_radius)
        usual: dict[str, Sequence[Any]] = {
            'optics': [_usual_optics(self.settings)] * len(self.sensors),
            'mounts': [Mount()] * min(self.fixed, len(self.sensors)),
            'ids': range(first, first + nodes),
            'hot_spot_radii': [radius] * len(self.hot_spots),
            'link_walls': [0] * len(self.links),
            'base_link_walls': [0] * len(self.base_links),
        }
        for name, values in usual.items():
            object.__setattr__(self, name, (*getattr(self, name), *values)[: len(values)])

    @property
    def met(self) -> bool:
        return self.status == 'met'

    @property
    def nodes(self) -> Array:
        """Sensors, then relays, as (n, 3) poses."""
        return np.array(self.sensors + self.relays, float).reshape(-1, 3)

    @property
    def coordinates(self) -> Coordinates:
        """Those in which its map came."""
        return Coordinates(self.crs, Projection(*self.projection) if self.projection else None)

    @property
    def advice(self) -> tuple[tuple[str, Any], ...]:
        """The settings that its warnings advise, with their values."""
        return tuple(advice_in(self.warnings).items())

    def picture(self) -> Drawing:
        """The Drawing that `plan` or `draw` made of it."""
        if self.drawing is None:
            raise InputError(
                'a plan from a file has no map to draw on; give it one with '
                'draw(plan, scene_of(plan, load_map(...)))'
            )
        return self.drawing

    def to_json(self) -> str:
        """Strict JSON, a key to a line. An unlimited setting is the string "inf"."""
        data = {'format': FORMAT, **{name: as_plain(getattr(self, name)) for name in _saved()}}
        for node, number in zip(data['sensors'] + data['relays'], self.ids, strict=True):
            node['id'] = number
        usual = _usual_optics(self.settings)._asdict()
        for sensor, optics in zip(data['sensors'], self.optics, strict=True):
            own = {
                k: v
                for k, v in optics._asdict().items()
                if v != usual[k] or (optics.type and v != '')
            }
            sensor.update(as_plain(own))
        for sensor, mount in zip(data['sensors'], self.mounts, strict=False):
            sensor.update(mount.given)
        data['advice'] = [
            {'warning': number, 'setting': line.setting, 'value': line.value}
            for number, line in enumerate(self.warnings)
            if isinstance(line, Advice)
        ]
        lines = (f' "{name}": {json.dumps(value, allow_nan=False)}' for name, value in data.items())
        return '{\n' + ',\n'.join(lines) + '\n}\n'

    @classmethod
    def from_json(cls, text: str) -> Plan:
        data = _document(text)
        try:
            sensors, relays = _poses(data, 'sensors'), _poses(data, 'relays')
            plain = {name: data[name] for name in _saved() if name in data}
            plan = from_plain(cls, {**plain, 'sensors': [], 'relays': []}, 'the plan')
            usual, listed = _usual_optics(plan.settings), data['sensors']
            whole = dataclasses.replace(
                plan,
                sensors=sensors,
                relays=relays,
                optics=tuple(_own_optics(sensor, usual) for sensor in listed),
                mounts=tuple(from_plain(Mount, one, 'a sensor') for one in listed[: plan.fixed]),
                ids=_ids([*listed, *data.get('relays', ())]),
                warnings=_warnings(plan.warnings, data.get('advice')),
            )
            return _checked(whole)
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f'not a whole plan ({error}); plan again to rewrite it') from None

    def save(self, path: str | Path) -> None:
        write_atomically(path, self.to_json().encode())


def load_plan(path: str | Path) -> Plan:
    with about(path):
        return Plan.from_json(read_text(path))


def _saved() -> list[str]:
    """The fields that have a key of their own. The others are saved with each node, or not."""
    return [name for name in fields_of(Plan) if name not in ('drawing', 'optics', 'mounts', 'ids')]


def _checked(plan: Plan) -> Plan:
    if plan.status not in ('met', 'partial') or not 0 <= plan.coverage <= 1:
        raise ValueError(f'status is {plan.status!r:.20} and coverage is {plan.coverage}')
    nodes, links = range(len(plan.nodes)), plan.links
    if plan.field:
        links += (*plan.field.fragile_links, *((node, node) for node in plan.field.blocking))
        shares = plan.field.coverage, plan.field.worst, plan.field.met, plan.field.whole
        if not all(0 <= share <= 1 for share in shares):
            raise ValueError('a share in field is not from 0 to 1')
    points = range(len(plan.access_points))
    to_points = (one.node in nodes and one.access_point in points for one in plan.access_links)
    if not all(a in nodes and b in nodes for a, b in links) or not all(to_points):
        raise ValueError('a link names a node that is not there')
    sizes = (*plan.hot_spot_radii, *(spot.radius for spot in plan.blind_spots))
    if not all(0 < size < math.inf for size in sizes):
        raise ValueError('a radius is not above 0')
    if not all(0 <= place.coverage <= 1 and 0 <= place.min_coverage <= 1 for place in plan.places):
        raise ValueError('a share in places is not from 0 to 1')
    if not all(len(trip.path) > 1 and {*trip.nodes} <= {*plan.ids} for trip in plan.trips):
        raise ValueError('a trip needs a path, and the ids of nodes that are there')
    for path, robots, *_ in plan.routes:
        if len(path) < 2 or path[0] != path[-1] or not np.isfinite(path).all() or robots < 1:
            raise ValueError('a route needs a path that ends where it starts, and a robot')
    return plan


def _ids(nodes: list[dict[str, Any]]) -> tuple[int, ...]:
    """A node whose id is missing, or was copied from another by hand, gets a new one."""
    given = [node.get('id') for node in nodes]
    taken: set[int] = set()
    fresh = itertools.count(max((one for one in given if type(one) is int), default=-1) + 1)
    ids = []
    for one in given:
        ids.append(one if type(one) is int and one not in taken else next(fresh))
        taken.add(ids[-1])
    return tuple(ids)


def _usual_optics(settings: dict[str, Any]) -> Optics:
    return Optics(*(settings.get(name, getattr(Settings, name)) for name in _NUMBERS))


def _own_optics(sensor: dict[str, Any], usual: Optics) -> Optics:
    own = {
        name: specs(Settings)[name].read(name, sensor[name]) for name in _NUMBERS if name in sensor
    }
    return usual._replace(
        **own, type=str(sensor.get('type') or ''), name=str(sensor.get('name') or '')
    )


def _warnings(lines: tuple[str, ...], saved: list[dict[str, Any]] | None) -> tuple[str, ...]:
    """With their advice, but for any that this version cannot follow."""
    if saved is None:
        found = {number: _OLD_ADVICE.search(line) for number, line in enumerate(lines)}
        advised = {n: (m[1] or m[2], m[3] or True) for n, m in found.items() if m}
    else:
        advised = {one.get('warning', -1): (one.get('setting'), one.get('value')) for one in saved}
    warnings = list(lines)
    for number, line in enumerate(lines):
        with contextlib.suppress(KeyError, InputError):
            name, value = advised[number]
            warnings[number] = Advice(line, name, specs(Settings)[name].read(name, value))
    return tuple(warnings)


def _document(text: str) -> dict[str, Any]:
    data = parse_json(text)
    if not isinstance(data, dict) or not isinstance(data.get('sensors'), list):
        raise InputError('not a plan file; it needs a list: {"sensors": [{"x": 1, "y": 2}]}')
    if data.get('format', FORMAT) not in (FORMAT, str(FORMAT)):
        raise InputError(
            f'has format {data["format"]!r:.20}, and this version reads format '
            f'{FORMAT}; upgrade landmark_cover'
        )
    return data


def _poses(data: dict[str, Any], key: str) -> tuple[Pose, ...]:
    poses = []
    for number, item in enumerate(data.get(key, ())):
        try:
            pose = Pose(float(item['x']), float(item['y']), float(item.get('yaw', 0.0)))
        except (TypeError, ValueError, KeyError, OverflowError):
            pose = Pose(math.nan, math.nan)
        if not math.isfinite(sum(pose)):
            raise InputError(
                f'{key[:-1]} {number} is {item!r:.60}; give finite numbers for x and y'
            )
        poses.append(pose)
    return tuple(poses)
