"""Runs the commands."""

from __future__ import annotations

import argparse
import gc
import json
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from landmark_cover.common.files import write_atomically
from landmark_cover.errors import InputError
from landmark_cover.settings import Settings, specs

from .arguments import check_outputs, make_parser
from .terminal import ProgressLine, say

MET, BAD_INPUT, PARTIAL, INTERRUPTED = 0, 2, 3, 130


def _plan(args: argparse.Namespace, progress: ProgressLine) -> int:
    settings = Settings(
        **{name: getattr(args, name) for name in specs(Settings) if getattr(args, name) is not None}
    )
    check_outputs(args, settings)
    # Imported late, so that --help and a mistyped flag answer at once.
    from landmark_cover import load_map, plan, to_geojson
    from landmark_cover.output.summary import summary

    source = load_map(args.map)
    check_outputs(args, settings)  # again, as reading shows which other files an input names
    if args.command == 'check':
        from landmark_cover import check

        result = check(source, args.sensors, settings, progress=progress)
    else:
        result = plan(source, settings, progress=progress)
    check_outputs(args, settings)
    if args.out:
        result.save(args.out)
    if args.geojson:
        write_atomically(args.geojson, json.dumps(to_geojson(result)).encode())
    if args.plot:
        from landmark_cover.output.plot import save_plot

        progress('drawing', 0.0)
        save_plot(result, args.plot)
    progress.clear()
    for warning in result.warnings:
        say(f'warning: {warning}', sys.stderr)
    say(summary(result), sys.stdout)
    return MET if result.met else PARTIAL


def _compile(progress: ProgressLine) -> int:
    from landmark_cover.common.compiler.jit import CACHE_FOLDER
    from landmark_cover.common.compiler.precompile import precompile

    if CACHE_FOLDER is None:
        raise InputError('no folder for compiled kernels is writable; set NUMBA_CACHE_DIR to one')
    precompile(progress=progress)
    progress.clear()
    say(f'the kernels are ready, in {CACHE_FOLDER}', sys.stdout)
    return MET


def main(argv: Sequence[str] | None = None) -> int:
    progress = ProgressLine()
    try:
        args = make_parser().parse_args(argv)
        return _compile(progress) if args.command == 'compile' else _plan(args, progress)
    except InputError as error:
        progress.clear()
        say(f'error: {error}', sys.stderr)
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
        say('', sys.stdout, end='')  # what --help has left in the buffer
    gc.freeze()  # or the interpreter walks them all on its way out
    sys.exit(status)
