"""The commands and flags, and the checks that need no map."""

from __future__ import annotations

import argparse
from typing import Any, NoReturn

from landmark_cover import __version__
from landmark_cover.common.files import check_writable, overwriting, same_file
from landmark_cover.errors import InputError
from landmark_cover.settings import Settings, specs

_METAVARS = {'path': 'FILE', 'selection': 'KEY=VALUE'}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f'{message}; see {self.prog} --help')


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog='landmark-cover', description='Place few sensors that see nearly all.')
    parser.add_argument('--version', action='version', version=__version__)
    commands = parser.add_subparsers(dest='command', required=True)
    _add_command(commands, 'plan', 'plan sensors for a map')
    _add_command(commands, 'check', 'report what given sensors achieve, adding and moving none')
    commands.add_parser('compile', help='compile all kernels now, so that no plan has to wait')
    return parser


def _add_command(commands: Any, verb: str, summary: str) -> None:
    command = commands.add_parser(
        verb,
        help=summary,
        allow_abbrev=False,
        epilog='Exit status: 0 met, 3 partial (the result is still written), 2 bad input.',
    )
    command.add_argument(
        'map',
        metavar='MAP',
        help='map_server YAML, image, GeoJSON, WKT, Shapefile, GeoPackage or DXF; or demo',
    )
    if verb == 'check':
        command.add_argument(
            'sensors', metavar='SENSORS', help='a plan file, GeoJSON points or CSV'
        )
    command.add_argument('--out', metavar='FILE', help='write the plan as JSON')
    command.add_argument('--plot', metavar='FILE', help='draw it as PNG, SVG or PDF')
    command.add_argument('--geojson', metavar='FILE', help="export it in the map's own coordinates")
    group = command.add_argument_group('settings')
    for name, spec in specs(Settings).items():
        flag = f'--{name.replace("_", "-")}'
        text = spec.description + f' Default: {spec.shown_default}.'
        if spec.kind == 'flag':
            group.add_argument(flag, action=argparse.BooleanOptionalAction, help=text)
        elif spec.kind == 'point':
            group.add_argument(flag, nargs=2, metavar=('X', 'Y'), help=text)
        else:
            metavar = '|'.join(spec.choices) or _METAVARS.get(spec.kind, 'N')
            group.add_argument(flag, metavar=metavar, help=text)


def check_outputs(args: argparse.Namespace, settings: Settings) -> None:
    """No output may replace another, or an input, except that --out may update a fixed plan."""
    paths = [name for name, spec in specs(Settings).items() if spec.kind == 'path']
    taken = {'map': args.map, **{name: getattr(settings, name) for name in paths}}
    taken['sensors'] = getattr(args, 'sensors', None)
    for output in ('out', 'plot', 'geojson'):
        if path := getattr(args, output):
            check_writable(path)
            clashes = [name for name, other in taken.items() if other and same_file(path, other)]
            if clashes and (output, clashes) != ('out', ['fixed']):
                raise overwriting(path)
            taken[output] = path
    if args.plot:
        from landmark_cover.output.plot import picture_format

        picture_format(args.plot)
