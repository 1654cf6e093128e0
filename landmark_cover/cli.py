"""The command line. It needs no ROS."""

from __future__ import annotations

import argparse
import gc
import json
import os
import sys
import time
from collections.abc import Sequence
from typing import Any, NoReturn, TextIO

from . import __version__
from .errors import InputError
from .files import check_writable, overwriting, same_file, write_atomically
from .settings import Settings, specs

MET, BAD_INPUT, PARTIAL, INTERRUPTED = 0, 2, 3, 130
_METAVARS = {'path': 'FILE', 'selection': 'KEY=VALUE'}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f'{message}; see {self.prog} --help')


class _ProgressLine:
    """Shows long work on stderr: a line that rewrites itself or, in a log, one now and then."""

    def __init__(self) -> None:
        self._live, self._shown = sys.stderr.isatty(), False
        self._next = time.monotonic() + (1 if self._live else 5)

    def __call__(self, stage: str, done: float) -> None:
        if time.monotonic() >= self._next or (stage.startswith('compiling') and not self._shown):
            self._next, self._shown = time.monotonic() + (0.1 if self._live else 5), True
            text = f'{stage} [{"#" * round(20 * min(done, 1)):20}]' if done > 0 else f'{stage} ...'
            if self._live:
                _say(f'\r\x1b[K{text}', sys.stderr, end='')
            else:
                _say(text, sys.stderr)

    def clear(self) -> None:
        if self._live and self._shown:
            _say('\r\x1b[K', sys.stderr, end='')


def _parser() -> argparse.ArgumentParser:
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


def _check_outputs(args: argparse.Namespace, settings: Settings) -> None:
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
        from .present.plot import picture_format

        picture_format(args.plot)


def _say(text: str, stream: TextIO | None, end: str = '\n') -> None:
    """Print, even to a stream whose encoding lacks some of the letters, or that nobody reads."""
    if stream is None:
        return
    encoding = stream.encoding or 'utf-8'
    if not '²'.encode(encoding, 'ignore'):
        text = text.replace('²', '2')
    try:
        print(text.encode(encoding, 'replace').decode(encoding), end=end, file=stream, flush=True)
    except BrokenPipeError:
        with open(os.devnull, 'w') as nowhere:  # or Python tries again as it exits
            os.dup2(nowhere.fileno(), stream.fileno())


def _plan(args: argparse.Namespace, progress: _ProgressLine) -> int:
    settings = Settings(
        **{name: getattr(args, name) for name in specs(Settings) if getattr(args, name) is not None}
    )
    _check_outputs(args, settings)
    # Imported late, so that --help and a mistyped flag answer at once.
    from . import load_map, plan, to_geojson
    from .present.summary import summary

    source = load_map(args.map)
    _check_outputs(args, settings)  # again, as reading shows which other files an input names
    if args.command == 'check':
        from . import check

        result = check(source, args.sensors, settings, progress=progress)
    else:
        result = plan(source, settings, progress=progress)
    _check_outputs(args, settings)
    if args.out:
        result.save(args.out)
    if args.geojson:
        write_atomically(args.geojson, json.dumps(to_geojson(result)).encode())
    if args.plot:
        from .present.plot import save_plot

        progress('drawing', 0.0)
        save_plot(result, args.plot)
    progress.clear()
    for warning in result.warnings:
        _say(f'warning: {warning}', sys.stderr)
    _say(summary(result), sys.stdout)
    return MET if result.met else PARTIAL


def _compile(progress: _ProgressLine) -> int:
    from .compiler.ahead import get_ready
    from .compiler.jit import CACHE_FOLDER

    if CACHE_FOLDER is None:
        raise InputError('no folder for compiled kernels is writable; set NUMBA_CACHE_DIR to one')
    get_ready(progress=progress)
    progress.clear()
    _say(f'the kernels are ready, in {CACHE_FOLDER}', sys.stdout)
    return MET


def main(argv: Sequence[str] | None = None) -> int:
    progress = _ProgressLine()
    try:
        args = _parser().parse_args(argv)
        return _compile(progress) if args.command == 'compile' else _plan(args, progress)
    except InputError as error:
        progress.clear()
        _say(f'error: {error}', sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        progress.clear()
        return INTERRUPTED


def run() -> NoReturn:
    """Be the whole process, and so skip start-up work that one plan has no use for."""
    os.environ.setdefault('OPENBLAS_NUM_THREADS', '1')
    gc.set_threshold(200_000)  # importing numba makes many objects, and next to no garbage
    try:
        status = main()
    finally:
        _say('', sys.stdout, end='')  # what --help has left in the buffer
    gc.freeze()  # or the interpreter walks them all on its way out
    sys.exit(status)
