"""The commands and their flags."""

import argparse
import math
import re
from typing import Any, NoReturn

from landmark_cover import __version__
from landmark_cover.errors import InputError
from landmark_cover.settings import Settings, specs
from landmark_cover.settings.heights import HeightSettings

from .terminal import say

_METAVARS = {'path': 'FILE', 'plan': 'FILE', 'points': 'X,Y;X,Y|FILE', 'selection': 'KEY=VALUE'}
_MAP_SETTINGS = (*specs(HeightSettings), 'start')
OUTPUTS = {
    'out': 'write the plan as JSON',
    'plot': 'draw it as PNG, SVG or PDF',
    'geojson': "export it in the map's own coordinates",
    'dxf': "export it for CAD, in the map's coordinates",
    'csv': 'export it as a table',
    'waypoints': "export YAML for Nav2's RViz panel, one for each route",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # No flag starts with a digit, so -3,4 is a value. Before Python 3.14, only -3 is.
        self._negative_number_matcher = re.compile(r'-\.?\d')

    def error(self, message: str) -> NoReturn:
        raise InputError(f'{message}; see {self.prog} --help')

    def _print_message(self, message: str, file: Any = None) -> None:
        say(message, file, end='')  # on Python 3.10, argparse fails on a closed pipe


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog='landmark-cover', description='Place few sensors so that they see nearly everything.'
    )
    parser.add_argument('--version', action='version', version=__version__)
    commands = parser.add_subparsers(dest='command', required=True)
    _add_plan_command(commands, 'plan', 'plan sensors for a map')
    _add_plan_command(commands, 'patrol', 'plan routes on which a few robots see a whole map')
    _add_plan_command(commands, 'check', 'report what given sensors achieve, without changing them')
    _add_map_command(commands)
    commands.add_parser('compile', help='compile all kernels now, so that no plan has to wait')
    return parser


def _add_plan_command(commands: Any, verb: str, summary: str) -> None:
    statuses = '0 met, 3 partial (the result is still written), 2 bad input'
    command = _add_command(commands, verb, summary, statuses)
    if verb == 'check':
        command.add_argument(
            'sensors', metavar='SENSORS', help='a plan file, GeoJSON points or CSV'
        )
    for name, text in OUTPUTS.items():
        if name != 'waypoints' or verb == 'patrol':
            command.add_argument(f'--{name}', metavar='FILE', help=text)
    _add_settings(command, tuple(specs(Settings)))


def _add_map_command(commands: Any) -> None:
    summary = 'show how a map is read, and plan nothing'
    command = _add_command(commands, 'map', summary, '0 read, 2 bad input')
    command.add_argument(
        '--out', metavar='FILE', help='write the map as it was read: .yaml for Nav2, or .geojson'
    )
    command.add_argument(
        '--cell-size',
        metavar='N',
        help='metres a cell, where --out makes a Nav2 map of polygons or a drawing. Default: 0.05.',
    )
    command.add_argument('--plot', metavar='FILE', help='draw the whole file as PNG, SVG or PDF')
    _add_settings(command, _MAP_SETTINGS)


def _add_command(commands: Any, verb: str, summary: str, statuses: str) -> argparse.ArgumentParser:
    command = commands.add_parser(
        verb, help=summary, allow_abbrev=False, epilog=f'Exit status: {statuses}.'
    )
    command.add_argument(
        'map',
        metavar='MAP',
        help='map_server YAML, image, GeoJSON, WKT, Shapefile, GeoPackage, IMDF or DXF; or demo',
    )
    command.add_argument(
        '--known-length',
        metavar='UNITS=METRES',
        help='set scale from one length, in pixels or drawing units and in metres, such as '
        '412=8.5; or from its two ends, as X1,Y1,X2,Y2=METRES',
    )
    return command


def _add_settings(command: argparse.ArgumentParser, names: tuple[str, ...]) -> None:
    group = command.add_argument_group('settings')
    for name in names:
        spec, flag = specs(Settings)[name], f'--{name.replace("_", "-")}'
        text = spec.description + f' Default: {spec.shown_default}.'
        if spec.kind == 'flag':
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        elif spec.kind == 'point':
            group.add_argument(flag, nargs=2, metavar=('X', 'Y'), help=text)
        else:
            metavar = '|'.join(spec.choices) or _METAVARS.get(spec.kind, 'N')
            group.add_argument(flag, metavar=metavar, help=text)


def settings_of(args: argparse.Namespace) -> Settings:
    given = {name: getattr(args, name, None) for name in specs(Settings)}
    if args.known_length is not None:
        if given['scale'] or given['resolution']:
            raise InputError('--known-length sets the scale; leave out --scale and --resolution')
        given['scale'] = _scale_from(args.known_length)
    return Settings(**{name: value for name, value in given.items() if value is not None})


def _scale_from(known_length: str) -> float:
    try:
        drawn, metres = known_length.split('=')
        numbers = [float(number) for number in drawn.split(',')]
        (units,) = [math.dist(numbers[:2], numbers[2:])] if len(numbers) == 4 else numbers
        return float(f'{float(metres.strip().removesuffix("m")) / units:.6g}')
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f'--known-length is {known_length!r:.60}; give a length in the drawing and in metres, '
            'such as 412=8.5, or its two ends, such as 10,20,422,20=8.5'
        ) from None
