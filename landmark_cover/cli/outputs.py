"""Checks the files that a command is to write, before it does any work."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from landmark_cover.common.files import check_writable, overwriting, same_file
from landmark_cover.settings import Settings, specs

from .arguments import OUTPUTS

_UPDATED_IN_PLACE = {'fixed', 'previous', 'hot_spots'}  # the plans that --out may replace


def check_outputs(args: argparse.Namespace, settings: Settings, more: Sequence[Path] = ()) -> None:
    """No output may replace another, or an input, except that --out may update an earlier plan."""
    taken: dict[str, str | Path | None] = {
        name: getattr(settings, name)
        for name, spec in specs(Settings).items()
        if spec.kind in ('path', 'plan', 'points') and isinstance(getattr(settings, name), str)
    }
    taken.update(map=args.map, sensors=getattr(args, 'sensors', None))
    for output, path in (_outputs(args) | {str(path): path for path in more}).items():
        check_writable(path)
        clashes = {name for name, other in taken.items() if other and same_file(path, other)}
        if clashes - (_UPDATED_IN_PLACE if output == 'out' else set()):
            raise overwriting(path)
        taken[output] = path
    if args.plot:
        from landmark_cover.output.plot import picture_format

        picture_format(args.plot)


def _outputs(args: argparse.Namespace) -> dict[str, str | Path]:
    outputs = {name: path for name in OUTPUTS if (path := getattr(args, name, None))}
    if args.command == 'map' and args.out:
        from landmark_cover.output.map_view.export import map_files

        outputs.update(zip(('out', 'image'), map_files(args.out), strict=False))
    return outputs
