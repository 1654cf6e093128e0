"""Opens a map file of any supported kind."""

from __future__ import annotations

import os
from pathlib import Path

from landmark_cover.common.text_files import about, read_input
from landmark_cover.maps.formats.gis import GIS_FORMATS, read_gis
from landmark_cover.maps.formats.image import IMAGE_SUFFIXES, Picture, read_picture
from landmark_cover.maps.formats.map_yaml import read_grid
from landmark_cover.maps.formats.shapes import Shapes, parse_shapes
from landmark_cover.maps.formats.unsupported import refuse_foreign_file
from landmark_cover.settings import Settings

from .grid import Grid

Map = Grid | Shapes | Picture

_DEMO = Path(__file__).resolve().parent / 'demo' / 'demo.yaml'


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
