"""How long `landmark-cover map` takes to read a DXF drawing with many entities."""

from __future__ import annotations

import argparse
import itertools
import math
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from ezdxf.filemanagement import new as new_drawing

from benchmarks.common import header, row

ROOM, WALL, DOOR = 6000, 200, 900  # millimetres
_ENTITIES_PER_ROOM = 50


def write_offices(path: Path, entities: int, has_layers: bool) -> int:
    """A square block of furnished rooms, with double-line walls. Returns the count of entities."""
    drawing = new_drawing('R2010', units=4)
    chair = drawing.blocks.new('chair')
    chair.add_circle((0, 0), 220)
    side = max(round(math.sqrt(entities / _ENTITIES_PER_ROOM)), 1)
    space = drawing.modelspace()
    for column, line in itertools.product(range(side), repeat=2):
        _draw_room(space, complex(column, line) * ROOM, has_layers)
    corners = [(0, 0), (side * ROOM, 0), (side * ROOM, side * ROOM), (0, side * ROOM)]
    space.add_lwpolyline(corners, close=True, dxfattribs={'layer': 'A-WALL' if has_layers else '0'})
    drawing.saveas(path)
    return len(space)


def _draw_room(space: Any, corner: complex, has_layers: bool) -> None:
    def at(point: complex) -> tuple[float, float]:
        return (corner + point).real, (corner + point).imag

    def on(layer: str) -> dict[str, str]:
        return {'layer': layer if has_layers else '0'}

    def lines(layer: str, *points: complex) -> None:
        for start, end in itertools.pairwise(points):
            space.add_line(at(start), at(end), on(layer))

    middle, half = ROOM / 2 * (1 + 1j), ROOM / 2
    for quarter in range(4):  # a corner of the walls, from one doorway to the next
        face, jamb, turn = half - WALL / 2, DOOR / 2, 1j**quarter
        outline = (
            half + jamb * 1j,
            face + jamb * 1j,
            face * (1 + 1j),
            jamb + face * 1j,
            jamb + half * 1j,
        )
        lines('A-WALL', *(middle + turn * point for point in outline))
        if quarter < 2:
            hinge = middle + turn * (face - jamb * 1j)
            space.add_arc(at(hinge), DOOR, 90 * quarter + 90, 90 * quarter + 180, on('A-DOOR'))
            lines('A-DOOR', hinge, hinge - turn * DOOR)
        desk = (0, 1400, 1400 + 700j, 700j, 0)
        lines('A-FURN', *(middle + turn * (900 + 1500j + point) for point in desk))
        space.add_blockref('chair', at(middle + turn * (1600 + 1100j)), on('A-FURN'))
        space.add_text('Desk', dxfattribs={**on('A-ANNO'), 'insert': at(middle + turn * 1700j)})
        space.add_point(at(middle + turn * 1000), on('E-POWER'))
    space.add_text('Office', dxfattribs={**on('A-ANNO'), 'insert': at(middle)})
    space.add_point(at(middle), on('E-LIGHT'))


def _map_command(path: Path | str) -> tuple[str, float, float, int]:
    """The floor that the command finds, its seconds of wall and CPU time, and its peak in MB."""
    began, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, '-m', 'landmark_cover', 'map', str(path)]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return said.split()[0], seconds, processor, after.ru_maxrss // 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('entities', nargs='?', type=int, default=100_000)
    entities = parser.parse_args().entities
    _map_command('demo')  # compiles the kernels, if they are not cached
    header('layers', 'entities', 'floor m²', 'seconds', 'CPU s', 'peak MB')
    for has_layers in (True, False):
        with tempfile.TemporaryDirectory() as folder:
            count = write_offices(path := Path(folder, 'offices.dxf'), entities, has_layers)
            area, seconds, processor, peak = _map_command(path)
        layers = 'named' if has_layers else 'all 0'
        row(layers, f'{count:,}', area, f'{seconds:.1f}', f'{processor:.1f}', peak)


if __name__ == '__main__':
    main()
