"""Start the planner, RViz and the panel. A setting given here wins over the parameters file."""

import atexit
import difflib
import functools
import importlib.util
import os
import sys
import tempfile
from collections.abc import Collection, Mapping

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch.launch_description_sources import get_launch_description_from_python_launch_file
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from landmark_cover.settings import NodeSettings, Settings, Spec, specs

CONFIG = os.path.join(get_package_share_directory('landmark_cover'), 'config')
LAUNCH = os.path.join(get_package_share_directory('landmark_cover'), 'launch')
OUR_RVIZ_CONFIG = os.path.join(CONFIG, 'plan.rviz')
SIM_TIME = Spec('flag', False, 'Use the clock on /clock.')
FLAG = Spec('flag', True, '')
SCREENS = 'DISPLAY', 'WAYLAND_DISPLAY', 'QT_QPA_PLATFORM'
SPECS = {**specs(NodeSettings), **specs(Settings), 'use_sim_time': SIM_TIME}


def as_parameter(name: str, text: str) -> object:
    value = SPECS[name].read(name, text)
    if SPECS[name].kind == 'points':  # a parameter cannot hold a list of lists
        return ParameterValue(text, value_type=str)
    if isinstance(value, str):
        return ParameterValue(value, value_type=str)
    return (list(value) or ['']) if isinstance(value, tuple) else value


def drop(node: yaml.Node | None, names: Collection[str], inside: bool = False) -> None:
    if isinstance(node, yaml.MappingNode):
        node.value = [pair for pair in node.value if not (inside and pair[0].value in names)]
        for key, value in node.value:
            drop(value, names, key.value == 'ros__parameters')


def without(params_file: str, names: Collection[str]) -> str:
    """A copy of the file that lacks these parameters.

    Passing them later is not enough: rcl keeps a file's 8 over a later 6.0, as their types differ.
    """
    try:
        with open(params_file, 'rb') as file:
            root = yaml.compose(file)
    except (OSError, yaml.YAMLError) as error:
        raise RuntimeError(f'params_file cannot be read; mend it or its path: {error}') from None
    if root is None:
        raise RuntimeError(f'params_file {params_file} is empty; start from {CONFIG}/params.yaml')
    drop(root, names)
    with tempfile.NamedTemporaryFile('wb', suffix='.yaml', delete=False) as copy:
        copy.write(yaml.serialize(root, encoding='utf-8', allow_unicode=True))
    atexit.register(os.remove, copy.name)
    return copy.name


def check_spelling(context: LaunchContext) -> None:
    """Of the command line's arguments, unless they are for another package's launch file."""
    if 'landmark_cover' not in sys.argv:
        return
    files = {'plan.launch.py', *sys.argv} & set(os.listdir(LAUNCH))
    read = (get_launch_description_from_python_launch_file(f'{LAUNCH}/{name}') for name in files)
    known = {argument.name for file in read for argument in file.get_launch_arguments()}
    for name in {text.partition(':=')[0] for text in context.argv} - known:
        close = difflib.get_close_matches(name, known, 1)
        remedy = f'did you mean {close[0]}?' if close else '--show-args lists them'
        raise RuntimeError(f'there is no launch argument "{name}"; {remedy}')


def start(context: LaunchContext) -> list:
    check_spelling(context)
    given = context.launch_configurations
    overrides = {name: as_parameter(name, given[name]) for name in SPECS if given[name]}
    params_file = without(given['params_file'], overrides)
    planner = Node(
        package='landmark_cover',
        executable='planner_node',
        namespace=given['namespace'],
        parameters=[params_file, overrides] if overrides else [params_file],
        output='screen',
        on_exit=Shutdown(),
    )
    return [planner, *windows(given, overrides.get('use_sim_time', False))]


def windows(given: Mapping[str, str], use_sim_time: object) -> list:
    """RViz and the panel, as far as they are wanted and can be had."""
    has_rviz = FLAG.read('rviz', given['rviz'])
    has_panel = FLAG.read('panel', given['panel'] or given['rviz'])
    shared = {'namespace': given['namespace'], 'output': 'screen'}
    ours = functools.partial(Node, package='landmark_cover', **shared)
    clock = {'use_sim_time': use_sim_time}
    view = functools.partial(ours, executable='view_node')
    if (has_rviz or has_panel) and not any(map(os.environ.get, SCREENS)):
        notice = LogInfo(msg='there is no display, so the planner runs without RViz and the panel')
        return [notice, view(parameters=[clock])] if has_rviz else [notice]
    actions = []
    if has_panel and importlib.util.find_spec('python_qt_binding'):
        actions.append(ours(executable='panel_node'))
    elif has_panel:
        actions.append(LogInfo(msg='python_qt_binding is not installed, so there is no panel'))
    if not has_rviz:
        return actions
    try:
        rviz = os.path.join(get_package_prefix('rviz2'), 'lib', 'rviz2', 'rviz2')
    except LookupError:
        return [*actions, LogInfo(msg='rviz2 is not installed, so the planner runs without it')]
    if given['rviz_config'] == OUR_RVIZ_CONFIG:  # the view node opens a copy that fits the map
        return [*actions, view(parameters=[clock, {'rviz': rviz, 'rviz_config': OUR_RVIZ_CONFIG}])]
    arguments = ['-d', given['rviz_config']]
    return [
        *actions,
        view(parameters=[clock]),
        Node(
            package='rviz2', executable='rviz2', arguments=arguments, parameters=[clock], **shared
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                'params_file',
                default_value=os.path.join(CONFIG, 'params.yaml'),
                description='Parameters file, keyed /** so that it suits any namespace.',
            ),
            DeclareLaunchArgument(
                'namespace', default_value='', description='Namespace of the nodes.'
            ),
            DeclareLaunchArgument('rviz', default_value='true', description='Start RViz 2.'),
            DeclareLaunchArgument(
                'panel', default_value='', description='Open the panel. Default: as rviz.'
            ),
            DeclareLaunchArgument(
                'rviz_config',
                default_value=OUR_RVIZ_CONFIG,
                description='RViz 2 configuration. Only the default is fitted to the map.',
            ),
            *(
                DeclareLaunchArgument(
                    name,
                    default_value='',
                    description=(
                        f'{spec.description} Default: params_file, else {spec.shown_default}.'
                    ),
                )
                for name, spec in SPECS.items()
            ),
            OpaqueFunction(function=start),
        ]
    )
