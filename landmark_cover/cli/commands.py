"""Runs the commands. Imports are late, so that --help and a mistyped flag answer at once."""

from __future__ import annotations

import argparse
import gc
import json
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

import landmark_cover
from landmark_cover.common.files import write_atomically
from landmark_cover.errors import InputError
from landmark_cover.settings import Settings, specs

from .arguments import make_parser, settings_of
from .outputs import check_outputs
from .terminal import ProgressLine, say

if TYPE_CHECKING:
    from landmark_cover.maps.load import Map

MET, BAD_INPUT, PARTIAL, INTERRUPTED = 0, 2, 3, 130


def _with_map(args: argparse.Namespace, progress: ProgressLine) -> int:
    settings = settings_of(args)
    check_outputs(args, settings)
    source = landmark_cover.load_map(args.map)
    check_outputs(args, settings)  # again, as reading shows which other files an input names
    if args.known_length:
        _warn([f'--known-length {args.known_length} is --scale {settings.scale:g}'])
    try:
        return (_show_map if args.command == 'map' else _plan)(args, source, settings, progress)
    except InputError as error:
        progress.clear()
        _warn(_warnings_so_far(error, source, settings))
        raise


def _plan(args: argparse.Namespace, source: Map, settings: Settings, progress: ProgressLine) -> int:
    from landmark_cover.output.route_files import routes_csv, waypoint_files
    from landmark_cover.output.summary import summary

    if args.command == 'check':
        result = landmark_cover.check(source, args.sensors, settings, progress=progress)
    else:
        result = getattr(landmark_cover, args.command)(source, settings, progress=progress)
    waypoints = waypoint_files(result, args.waypoints) if getattr(args, 'waypoints', '') else {}
    check_outputs(args, settings, list(waypoints)[1:])
    for path, content in waypoints.items():
        write_atomically(path, content)
    if args.out:
        result.save(args.out)
    if args.geojson:
        write_atomically(args.geojson, json.dumps(landmark_cover.to_geojson(result)).encode())
    if args.csv:
        from landmark_cover.output.sensor_table import to_csv

        write_atomically(args.csv, (routes_csv if result.routes else to_csv)(result))
    if args.dxf:
        from landmark_cover.output.dxf import to_dxf

        write_atomically(args.dxf, to_dxf(result))
    if args.plot:
        progress('drawing', 0.0)
        landmark_cover.save_plot(result, args.plot)
    progress.clear()
    _warn(result.warnings)
    say(summary(result), sys.stdout)
    return MET if result.met else PARTIAL


def _show_map(
    args: argparse.Namespace, source: Map, settings: Settings, progress: ProgressLine
) -> int:
    from landmark_cover.maps.heights.sight_region import with_heights
    from landmark_cover.maps.region import region_of
    from landmark_cover.output.map_view.export import CELL_SIZE, save_map
    from landmark_cover.output.map_view.summary import map_summary

    cell_size = specs(Settings)['resolution'].read('--cell-size', args.cell_size) or CELL_SIZE
    progress('reading', 0.0)
    region = with_heights(region_of(source, settings), settings)
    if args.out:
        save_map(region, settings, args.out, cell_size)
    if args.plot:
        from landmark_cover.output.map_view.plot import save_map_plot

        progress('drawing', 0.0)
        save_map_plot(region, settings, args.plot)
    progress.clear()
    _warn(region.warnings)
    say(map_summary(region), sys.stdout)
    return MET


def _warnings_so_far(error: InputError, source: Map, settings: Settings) -> Sequence[str]:
    """What was said of the map before the error, which often shows its cause."""
    from landmark_cover.maps.region import MapError, region_of

    try:
        return (error if isinstance(error, MapError) else region_of(source, settings)).warnings
    except MapError as other:
        return other.warnings


def _warn(warnings: Sequence[str]) -> None:
    for warning in warnings:
        say(f'warning: {warning}', sys.stderr)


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
        return _compile(progress) if args.command == 'compile' else _with_map(args, progress)
    except InputError as error:
        progress.clear()
        say(f'error: {error}', sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        progress.clear()
        return INTERRUPTED


def run() -> NoReturn:
    """The entry point. It owns the process, so it may tune it for a single short run."""
    os.environ.setdefault('OPENBLAS_NUM_THREADS', '1')
    gc.set_threshold(200_000)  # importing numba makes many objects, and next to no garbage
    status = main()
    gc.freeze()  # or the interpreter walks them all on its way out
    sys.exit(status)
