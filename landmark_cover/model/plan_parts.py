"""The records of which a plan is made."""

from typing import Any, NamedTuple

from landmark_cover.settings import Point


class Pose(NamedTuple):
    x: float
    y: float
    yaw: float = 0.0


class ZoneCoverage(NamedTuple):
    name: str
    coverage: float  # the share of its free area that enough sensors see
    area: float


class PlaceCoverage(NamedTuple):
    """How a zone with `min_coverage`, or a hot spot, fares."""

    name: str
    coverage: float
    min_coverage: float
    met: bool
    field_met: float | None = None  # the share of the trials with pose errors in which it is met
    zone: int | None = None  # its number in `zone_shapes`, then `drawn_zones`; None for a hot spot

    @property
    def title(self) -> str:
        return self.name if self.zone is None else f'zone "{self.name}"'


class BlindSpot(NamedTuple):
    """A disc in which nothing is covered."""

    x: float
    y: float
    radius: float


class Changes(NamedTuple):
    """The ids of the nodes, by what became of them when a plan was adjusted."""

    kept: tuple[int, ...] = ()
    moved: tuple[int, ...] = ()
    added: tuple[int, ...] = ()
    removed: tuple[int, ...] = ()

    @property
    def text(self) -> str:
        """Such as "14 kept, 1 moved, 1 added"."""
        counts = {name: len(ids) for name, ids in self._asdict().items()}
        return ', '.join(f'{n:,} {name}' for name, n in counts.items() if n or name == 'kept')


class ZoneShape(NamedTuple):
    """A zone as it was given, in the map's frame."""

    name: str
    wkt: str
    weight: float | None = None
    redundancy: int | None = None
    keepout: bool | None = None


class Field(NamedTuple):
    """How a plan fares where robots really stop. Shares and coverage are estimates, from trials."""

    pose_error: float
    yaw_error_deg: float
    trials: int
    coverage: float  # the mean
    worst: float
    met: float  # the share of the trials that reach the target
    whole: float  # the share in which the network is one piece, and links to the base station
    fragile_links: tuple[tuple[int, int], ...] = ()  # those that the errors can break
    blocking: tuple[int, ...] = ()  # nodes that close a doorway or chokepoint


class Optics(NamedTuple):
    """What one sensor can see, and what it is called."""

    sensing_radius: float
    fov_deg: float
    min_range: float = 0.0
    type: str = ''
    name: str = ''


class Mount(NamedTuple):
    """How a fixed sensor is installed. Without a height, it sees as on the flat map."""

    height: float | None = None
    tilt_deg: float | None = None  # down from level
    vertical_fov_deg: float | None = None
    wired: bool = False  # it needs no link, and gives none

    @property
    def given(self) -> dict[str, Any]:
        """Those of its fields that say anything."""
        return {k: v for k, v in self._asdict().items() if v is not self._field_defaults[k]}


class AccessPoint(NamedTuple):
    x: float
    y: float
    name: str = ''


class AccessLink(NamedTuple):
    """A link from a node to an access point, both by their numbers."""

    node: int
    access_point: int
    walls: int = 0


class BillRow(NamedTuple):
    type: str
    count: int  # type: ignore[assignment]  # it hides tuple.count, which nobody needs here
    cost: float  # of them all


class Route(NamedTuple):
    """A loop of a patrol."""

    path: tuple[Point, ...]  # it ends where it starts
    robots: int = 1  # that share it, evenly spaced
    metres: float = 0.0
    seconds: float = 0.0  # for one robot to drive it, if it never has to wait


class Trip(NamedTuple):
    """One drive from the base that puts nodes in place. A carrier comes back at its end."""

    robot: int
    start: float  # seconds, if stops take no time
    nodes: tuple[int, ...]  # their ids, in order
    path: tuple[Point, ...]  # with a corner at each of them
    metres: float = 0.0
