"""The settings that say what to plan for."""

import math
from dataclasses import dataclass
from typing import Any

from landmark_cover.common.limits import MAX_EXTENT

from .derived import Derived, derive, derived
from .heights import HeightSettings
from .spec import Point, setting, specs

_NAV2_TOLERANCE, _NAV2_TOLERANCE_DEG = 0.25, 15


@dataclass(frozen=True, kw_only=True)
class Settings(HeightSettings):
    """What to plan for. Lengths are in metres, and points are in the map's frame."""

    sensing_radius: float = setting(
        'number', 8.0, 'How far a sensor sees, in metres; inf for no limit.', 0.001
    )
    fov_deg: float = setting(
        'number',
        360.0,
        'Field of view in degrees; below 360 the planner also picks each yaw.',
        1,
        360,
    )
    min_range: float = setting(
        'number', 0.0, 'A sensor does not see points nearer than this, in metres.', 0, MAX_EXTENT
    )
    sensor_types: str | None = setting(
        'path', None, 'YAML list of sensors to choose the cheapest mix from.'
    )
    target_radius: float = setting(
        'number', 0.0, 'Only points this far from every wall count, in metres.', 0, 1000
    )
    epsilon: float = setting(
        'number', 0.05, 'Share of the weighted area that may stay uncovered.', 0.0001, 0.99
    )
    max_blind_radius: float = setting(
        'number', math.inf, 'No uncovered disc may be larger, in metres; inf for no limit.', 0.01
    )
    redundancy: int = setting('integer', 1, 'How many distinct sensors must see a point.', 1, 100)
    robot_radius: float = setting(
        'number', 0.22, 'Clearance from walls, in metres; 0 for point sensors.', 0, 1000
    )
    comm_range: float = setting(
        'number', math.inf, 'Range of the radio in the open, in metres; inf for no limit.', 0.001
    )
    wall_loss_db: float = setting(
        'number', math.inf, 'What one wall costs the radio, in dB; inf for line of sight.'
    )
    access_points: Any = setting(
        'points', None, 'Access points that are wired to the base: points, or a sensor list.'
    )
    multi_hop: bool = setting(
        'flag', True, "Robots pass on one another's messages; turn it off for ordinary WiFi."
    )
    connect: bool = setting('flag', True, 'Add relays until the network is one piece.')
    survive_loss: bool = setting(
        'flag', False, 'Add relays until the loss of no single node splits the network.'
    )
    pose_error: float = derived(
        f'{_NAV2_TOLERANCE:g}; 0 when robot_radius is 0',
        'How far a robot may stop from its goal, in metres; 0 for no margins.',
        1000,
    )
    yaw_error_deg: float = derived(
        f'{_NAV2_TOLERANCE_DEG:g}; 0 when pose_error is 0',
        'How far a camera may stop from its yaw, in degrees.',
        180,
    )
    passing_room: float = setting(
        'number', 0.075, 'Room that a robot needs on each side to drive past, in metres.', 0, 10
    )
    max_sensors: int = setting(
        'integer', 0, 'Budget, counting relays and fixed sensors; 0 for none.', 0, 1_000_000
    )
    max_robots: int = setting(
        'integer',
        0,
        'The robots that there are; fixed sensors do not count. 0 for no limit.',
        0,
        1_000_000,
    )
    robot_speed: float = setting(
        'number', 0.3, 'Of a robot that drives straight, in metres a second.', 0.001, 100
    )
    max_revisit: float = setting(
        'number', math.inf, 'Seconds that a round of a patrol may take; inf for no limit.', 1
    )
    payload: int = setting(
        'integer', 0, 'Nodes that a robot carries and puts down; 0 if it is one itself.', 0, 10_000
    )
    stay_linked: bool = setting('flag', False, 'No robot loses its way to the base as it drives.')
    solver: str = setting(
        'choice',
        'refine',
        "The default solver, or one of the paper's two.",
        choices=('refine', 'greedy', 'monte_carlo'),
    )
    time_limit: float = setting(
        'number',
        0.0,
        'Seconds that refine keeps improving; 0 for a fixed, repeatable effort.',
        0,
        86_400,
    )
    bound: bool = setting(
        'flag', False, 'Also work out the fewest sensors that any plan could have.'
    )
    seed: int = setting(
        'integer',
        0,
        'The same input and seed give the same plan when time_limit is 0.',
        0,
        2**63 - 1,
    )
    zones: str | None = setting(
        'path', None, 'GeoJSON zones with weight, redundancy, keepout or min_coverage.'
    )
    weight_map: str | None = setting(
        'path', None, 'Map YAML whose cell values, 0 to 100, are weights.'
    )
    keepout: str | None = setting('path', None, 'Map YAML whose occupied cells no robot may enter.')
    fixed: str | None = setting(
        'path', None, 'Sensors that are already mounted, and stay: a plan, GeoJSON or CSV file.'
    )
    start: Point | None = setting(
        'point', None, 'A point on the floor to plan for; by default the largest floor.'
    )
    base_station: Point | None = setting('point', None, 'A point that the network must link to.')
    hot_spots: Any = setting(
        'points', None, 'Points that must be covered, or a plan file whose hot spots to use.'
    )
    hot_spot_radius: float = setting(
        'number', 1.0, 'Radius of a hot spot, in metres.', 0.01, 10_000
    )
    previous: Any = setting(
        'plan', None, 'A plan to start from, whose goals stay wherever they still serve.'
    )
    keep_hot_spots: bool = setting(
        'flag', True, 'Also use the hot spots of the previous plan, or of one that is checked.'
    )
    schedule: str = setting(
        'choice',
        'doubling',
        "How the paper's solvers count landmarks: by doubling, or by its sampling theorem.",
        choices=('doubling', 'theorem'),
    )
    theorem_c1: float = setting(
        'number', 1.0, "The theorem schedule's constant c1, which scales the landmarks.", 1, 100
    )
    theorem_c2: float = setting(
        'number', 1.0, "The theorem schedule's constant c2, which scales the sensors.", 1, 100
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        derive(self, 'pose_error', _NAV2_TOLERANCE if self.robot_radius else 0)
        derive(self, 'yaw_error_deg', _NAV2_TOLERANCE_DEG if self.pose_error else 0)

    def as_dict(self) -> dict[str, Any]:
        """Plain values, with the derived defaults pinned. A Plan in `previous` is left out."""
        values = {name: getattr(self, name) for name in specs(self)}
        values['previous'] = self.previous if isinstance(self.previous, str) else None
        return {name: float(v) if isinstance(v, Derived) else v for name, v in values.items()}
