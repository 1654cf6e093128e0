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


def simulator(context: LaunchContext) -> list:
    given = context.launch_configurations
    faults = FAULTS if Spec('flag', True, '').read('faults', given['faults']) else {}
    return [
        Node(
            package='landmark_cover',
            executable='simulator_node',
            output='screen',
            namespace=given['namespace'],
            parameters=[{'robots': list(DEMO_ROBOTS), 'speed': 2.0, **faults}],
        )
    ]


def generate_launch_description() -> LaunchDescription:
    plan = os.path.join(get_package_share_directory('landmark_cover'), 'launch', 'plan.launch.py')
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
            IncludeLaunchDescription(
                PythonLaunchDescriptionSource(plan),
                launch_arguments=[
                    ('map', 'demo'),
                    ('robots', ','.join(DEMO_ROBOTS)),
                    ('heartbeat_topic', 'heartbeat'),
                ],
            ),
            OpaqueFunction(function=simulator),
        ]
    )
