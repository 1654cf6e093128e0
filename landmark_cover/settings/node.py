"""The settings that only the node has."""

from __future__ import annotations

from dataclasses import dataclass

from landmark_cover.errors import InputError

from .spec import Checked, setting

DEMO_ROBOTS = tuple(f'robot{number}' for number in range(1, 19))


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
    plan_file: str | None = setting(
        'path', None, 'A saved plan to publish and deploy unchanged, in place of planning.'
    )
    robots: tuple[str, ...] = setting('names', (), 'The namespace of each robot.')
    robot_types: tuple[str, ...] = setting(
        'names', (), 'The type of sensor that robots carry, such as robot1=lidar,robot2=camera.'
    )
    pose_topic: str = setting('text', 'amcl_pose', "Each robot's pose topic, under its namespace.")
    base_frame: str = setting(
        'text', 'base_link', "Each robot's frame in TF; empty to take no poses from TF."
    )
    heartbeat_topic: str = setting(
        'text', '', 'A topic of any type that each robot keeps publishing; empty for none.'
    )
    heartbeat_timeout: float = setting(
        'number', 5.0, 'Seconds of silence on it after which a robot is lost.', 0.01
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

    def __post_init__(self) -> None:
        super().__post_init__()
        for entry in self.robot_types:
            robot, _, name = entry.partition('=')
            if not robot or not name or self.carried[robot] != name:
                raise InputError(
                    f'robot_types has "{entry}"; give each robot once, as robot1=lidar'
                )

    @property
    def carried(self) -> dict[str, str]:
        return dict(entry.partition('=')[::2] for entry in self.robot_types)
