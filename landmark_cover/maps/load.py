"""Opens a map file of any supported kind."""

from __future__ import annotations

import os
from pathlib import Path

from ..settings import Settings
from .foreign import refuse_foreign_file
from .gis import GIS_FORMATS, read_gis
from .grid import Grid
from .grid_file import read_grid
from .image import IMAGE_SUFFIXES, Picture, read_picture
from .shapes import Shapes, parse_shapes
from .text import about, read_input

Map = Grid | Shapes | Picture

_DEMO = Path(__file__).resolve().parents[1] / 'data' / 'demo.yaml'


def load_map(path: str | Path) -> Map:
    """Read a map_server YAML, an image, GeoJSON, WKT, Shapefile, GeoPackage or DXF.

    `'demo'` is the building that ships with us.
    """
    path = _DEMO if path == 'demo' else Path(os.path.expanduser(path))
    if path.suffix.lower() in ('.yaml', '.yml'):
        return read_grid(path)
    with about(path):
        return read_picture(path) if path.suffix.lower() in IMAGE_SUFFIXES else read_shapes(path)


def read_shapes(path: Path) -> Shapes:
    refuse_foreign_file(path)
    return read_gis(path) if path.suffix.lower() in GIS_FORMATS else parse_shapes(read_input(path))


def grid_of(source: Map, settings: Settings) -> Grid | None:
    """The map as a grid. Polygons have none, nor has an image until `resolution` is set."""
    if isinstance(source, Picture) and settings.resolution is not None:
        return source.to_grid(settings.resolution)
    return source if isinstance(source, Grid) else None
