"""The whole story in RViz: a simulated swarm deploys, one robot starts late, one breaks down."""

import os

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from landmark_cover.settings import DEMO_ROBOTS, Spec

FAULTS = {
    'late': [DEMO_ROBOTS[-2]],
    'failing': [DEMO_ROBOTS[-1]],  # those at the rim of the crowd are sent
    'fail_after': 6.0,
}
PATROLLING, SPEED = DEMO_ROBOTS[:3], 2.0


def start(context: LaunchContext) -> list:
    given = context.launch_configurations
    has_faults, patrols = (Spec('flag', True, '').read(n, given[n]) for n in ('faults', 'patrol'))
    robots = PATROLLING if patrols else DEMO_ROBOTS
    plan = os.path.join(get_package_share_directory('landmark_cover'), 'launch', 'plan.launch.py')
    arguments = {'robots': ','.join(robots), 'heartbeat_topic': 'heartbeat'}
    faults = FAULTS if has_faults and not patrols else {}
    return [
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(plan),
            launch_arguments=[*arguments.items(), ('robot_speed', str(SPEED))],
        ),
        Node(
            package='landmark_cover',
            executable='simulator_node',
            output='screen',
            namespace=given['namespace'],
            parameters=[{'robots': list(robots), 'speed': SPEED, **faults}],
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                'auto_deploy',
                default_value='true',
                description='If false, the robots wait for the deploy service.',
            ),
            DeclareLaunchArgument(
                'faults',
                default_value='true',
                description='If false, no robot starts late or breaks down.',
            ),
            DeclareLaunchArgument(
                'patrol', default_value='false', description='If true, three robots patrol.'
            ),
            DeclareLaunchArgument('map', default_value='demo', description='A grid map file.'),
            DeclareLaunchArgument('namespace', default_value='', description='Of all the nodes.'),
            OpaqueFunction(function=start),
        ]
    )
