"""Runs the commands that the manual shows, and rewrites their output and their pictures.

    python docs/make_pictures.py [PAGE.md ...]

Each page runs in an empty folder of its own, from top to bottom:

- A code block that follows a line ending in "`NAME.EXT`:" is saved there as that file.
- In a `console` block, a line that starts with "$ " is run by bash. The lines below it are replaced
  by its warnings and its output.
- A picture that the page shows as pictures/NAME.png is the NAME.png that one of its commands drew.
"""

from __future__ import annotations

import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

DOCS = Path(__file__).resolve().parent
PAGES = (
    'adjusting.md',
    'bound.md',
    'examples.md',
    'heights.md',
    'margins.md',
    'network.md',
    'patrol.md',
    'places.md',
    'plan-file.md',
    'trips.md',
)

INPUT_FILE = re.compile(r'`([\w-]+\.\w+)`:\n\n```(?!console)\w+\n(.*?)```', re.S)
CONSOLE_BLOCK = re.compile(r'(?<=```console\n).*?(?=```)', re.S)
COMMAND = re.compile(r'^\$ (.*)', re.M)
PICTURE = re.compile(r'\]\(pictures/([\w-]+\.png)\)')

_MET, _PARTIAL = 0, 3  # exit statuses
_WIDTH, _COMMON_COLOURS, _RARE_COLOURS = 1200, 64, 192  # which keep a picture under 100 kB


def write_input_files(text: str, folder: Path) -> None:
    for name, content in INPUT_FILE.findall(text):
        (folder / name).write_text(content, encoding='utf-8')


def run(command: str, folder: Path) -> str:
    """What a terminal would show, without the progress lines. It runs this checkout's code."""
    program = f'landmark-cover() {{ {shlex.quote(sys.executable)} -m landmark_cover "$@"; }}'
    done = subprocess.run(
        ['bash', '-o', 'pipefail', '-c', f'{program}; {command}'],
        cwd=folder,
        env={**os.environ, 'PYTHONPATH': str(DOCS.parent), 'PYTHONIOENCODING': 'utf-8'},
        capture_output=True,
        encoding='utf-8',
    )
    if done.returncode not in (_MET, _PARTIAL):
        sys.exit(f'{command}\n{done.stderr}')
    return ''.join(re.findall(r'^warning: .*\n', done.stderr, re.M)) + done.stdout


def save_smaller(source: Path, target: Path) -> None:
    """The palette has the colours of large areas exactly, and a spread of others for the rest."""
    picture = Image.open(source).convert('RGB')
    picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    pixels = np.asarray(picture)
    colours, index, counts = np.unique(
        pixels.reshape(-1, 3), axis=0, return_inverse=True, return_counts=True
    )
    spread = picture.quantize(_RARE_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette()
    palette = np.vstack(
        [colours[np.argsort(-counts)[:_COMMON_COLOURS]], np.array(spread).reshape(-1, 3)]
    )
    nearest = KDTree(palette).query(colours)[1].astype(np.uint8)
    small = Image.fromarray(nearest[index].reshape(pixels.shape[:2]))
    small.putpalette(palette.ravel().tolist())
    target.parent.mkdir(exist_ok=True)
    small.save(target, optimize=True)


def refresh(page: Path, folder: Path) -> None:
    def rerun(block: re.Match[str]) -> str:
        return ''.join(f'$ {line}\n{run(line, folder)}' for line in COMMAND.findall(block[0]))

    text = page.read_text(encoding='utf-8')
    write_input_files(text, folder)
    page.write_text(CONSOLE_BLOCK.sub(rerun, text), encoding='utf-8')
    for name in PICTURE.findall(text):
        save_smaller(folder / name, DOCS / 'pictures' / name)


def main() -> None:
    for name in sys.argv[1:] or PAGES:
        page = DOCS / Path(name).name
        print(page.name, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            refresh(page, Path(folder))


if __name__ == '__main__':
    main()
