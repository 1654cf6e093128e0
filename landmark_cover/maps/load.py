"""Opens a map file of any supported kind."""

from __future__ import annotations

from pathlib import Path

from ..errors import InputError
from .grid import Grid
from .grid_file import read_grid
from .shapes import Shapes, parse_shapes
from .text import about, read_input

Map = Grid | Shapes

_DEMO = Path(__file__).resolve().parents[1] / 'data' / 'demo.yaml'
_IMAGES = ('.pgm', '.png', '.bmp', '.ppm', '.pbm', '.jpg', '.jpeg', '.tif', '.tiff')


def load_map(path: str | Path) -> Map:
    """Read a map_server YAML, GeoJSON or WKT file. `'demo'` is the building that ships with us."""
    path = _DEMO if path == 'demo' else Path(path)
    if path.suffix.lower() in ('.yaml', '.yml'):
        return read_grid(path)
    with about(path):
        if path.suffix.lower() in _IMAGES:
            raise InputError('an image has no scale or origin; give the map YAML that names it')
        return parse_shapes(read_input(path))
