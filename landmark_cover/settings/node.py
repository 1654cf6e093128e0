"""The settings that only the node has."""

from dataclasses import dataclass

from landmark_cover.common.limits import MAX_COORDINATE
from landmark_cover.errors import InputError

from .spec import Checked, setting

DEMO_ROBOTS = tuple(f'robot{number}' for number in range(1, 19))
ROOT_ROBOT = 'the_robot'  # the name of one that is listed as /


def topic_of(robot: str, topic: str) -> str:
    return f'/{topic}' if robot == ROOT_ROBOT else f'{robot}/{topic}'


@dataclass(frozen=True, kw_only=True)
class NodeSettings(Checked):
    """What only the node needs: a map to load, and the robots to send."""

    map: str | None = setting(
        'path', None, 'Map file to load and publish, or demo; by default the map comes by topic.'
    )
    map_topic: str = setting('text', 'map', 'The topic on which an occupancy grid comes.')
    keepout_topic: str = setting(
        'text', 'keepout_filter_mask', 'The topic on which a keep-out mask comes.'
    )
    cloud_topic: str | None = setting(
        'text', None, 'The topic on which a point cloud comes; the node then waits for one.'
    )
    plan_file: str | None = setting(
        'path', None, 'A saved plan to publish and deploy unchanged, in place of planning.'
    )
    save_file: str = setting(
        'path', 'landmark_cover_plan.json', 'Where the save service and the Save button write.'
    )
    state_file: str | None = setting(
        'path', None, 'Keeps homes, posts and mode over a restart; by default a file in ROS_HOME.'
    )
    patrol: bool = setting('flag', False, 'Patrol with the robots, in place of parking them.')
    patrol_log: str | None = setting(
        'path', None, 'The CSV file to which rounds are added; by default one in ROS_HOME.'
    )
    keep_goals: bool = setting(
        'flag', True, 'A new map, mask, click or edit adjusts the plan on show; else plan afresh.'
    )
    robots: tuple[str, ...] = setting('names', (), 'The namespace of each robot; / for the root.')
    robot_types: tuple[str, ...] = setting(
        'names', (), 'The type of sensor that robots carry, such as robot1=lidar,robot2=camera.'
    )
    pose_topic: str = setting('text', 'amcl_pose', "Each robot's pose topic, under its namespace.")
    base_frame: str = setting(
        'text', 'base_link', "Each robot's frame in TF; empty to take no poses from TF."
    )
    scan_topic: str = setting(
        'text', 'scan', "Each robot's laser scan, which is held against the map; empty for none."
    )
    battery_topic: str = setting('text', 'battery_state', "Each robot's battery; empty for none.")
    heartbeat_topic: str = setting(
        'text', '', 'A topic of any type that each robot keeps publishing; empty for none.'
    )
    heartbeat_type: str = setting(
        'text', '', 'Its type, such as nav_msgs/msg/Odometry, where the ROS graph does not show it.'
    )
    heartbeat_timeout: float = setting(
        'number', 5.0, 'Seconds of silence on it, or on TF, after which a robot is lost.', 0.01
    )
    auto_deploy: bool = setting('flag', False, 'Send the robots as soon as there is a plan.')
    goal_tolerance: float = setting(
        'number', 0.5, 'How near its goal a robot has arrived, in metres.', 0.001, 1000
    )
    goal_timeout: float = setting(
        'number', 10.0, 'Seconds without movement or status before a goal is sent again.', 0.01
    )
    goal_retries: int = setting(
        'integer', 3, 'How often it is sent again before the robot is given up as stuck.', 0, 1000
    )
    mend_attempts: int = setting(
        'integer', 3, 'How often robots that are in place but fall short are moved again.', 0, 1000
    )
    manual_timeout: float = setting(
        'number', 20.0, 'Seconds at rest after which a robot that was driven by hand is used again.'
    )
    max_pose_jump: float = setting(
        'number', 3.0, 'A pose that jumps further than this is doubted, in metres.', 0.1
    )
    max_pose_uncertainty: float = setting(
        'number', 1.0, 'So is one with a larger standard deviation, in metres.', 0.001
    )
    retry_shut_after: float = setting(
        'number', 300.0, 'Seconds after which a way that robots found shut is tried again.', 1
    )
    map_settle_time: float = setting(
        'number',
        10.0,
        'Seconds for which a growing map must rest before robots follow it.',
        0,
        3600,
    )
    docks: tuple[str, ...] = setting(
        'names', (), 'Homes as ROBOT=X:Y or ROBOT=X:Y:YAW; by default where robots first stood.'
    )
    battery_low: float = setting(
        'number', 0.2, 'The charge below which a robot is relieved by a spare.', 0, 1
    )
    battery_critical: float = setting(
        'number', 0.1, 'The charge below which it goes home although there is no spare.', 0, 1
    )
    battery_charged: float = setting(
        'number', 0.8, 'The charge at which it is a spare again.', 0, 1
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        names = dict.fromkeys(ROOT_ROBOT if name == '/' else name for name in self.robots)
        object.__setattr__(self, 'robots', tuple(names))
        for entry in self.robot_types:
            robot, _, name = entry.partition('=')
            if not robot or not name or self.carried[robot] != name:
                raise InputError(
                    f'robot_types has "{entry}"; give each robot once, as robot1=lidar'
                )
        if len(self.dock_poses) < len(self.docks):
            raise InputError('docks names a robot twice; give each robot one dock')

    @property
    def dock_poses(self) -> dict[str, tuple[float, ...]]:
        return dict(map(_dock, self.docks))

    @property
    def carried(self) -> dict[str, str]:
        return dict(entry.partition('=')[::2] for entry in self.robot_types)


def _dock(entry: str) -> tuple[str, tuple[float, ...]]:
    robot, _, place = entry.partition('=')
    try:
        pose = tuple(map(float, place.split(':')))
    except ValueError:
        pose = ()
    if not robot or len(pose) not in (2, 3) or not sum(map(abs, pose)) <= MAX_COORDINATE:
        raise InputError(
            f'docks has "{entry}"; give x, y and perhaps a yaw in radians, as robot1=2.5:1:1.57'
        )
    return robot, pose
