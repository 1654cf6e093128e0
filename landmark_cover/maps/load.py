"""Opens a map file of any supported kind."""

from __future__ import annotations

import dataclasses
import os
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import shapely

from landmark_cover.common.memo import Memo, Value
from landmark_cover.common.text_files import about, read_input
from landmark_cover.errors import InputError
from landmark_cover.maps.formats.dxf import read_dxf
from landmark_cover.maps.formats.gis import GIS_FORMATS, read_gis
from landmark_cover.maps.formats.image import IMAGE_SUFFIXES, Picture, read_picture
from landmark_cover.maps.formats.imdf import read_imdf
from landmark_cover.maps.formats.map_yaml import read_grid
from landmark_cover.maps.formats.shapes import Feature, Shapes, parse_shapes
from landmark_cover.maps.formats.unsupported import refuse_foreign_file
from landmark_cover.settings import Settings, specs
from landmark_cover.settings.reading import MapSettings

from .grid import Grid, checksum_of

if TYPE_CHECKING:
    from .drawings.picture_floor import PictureFloor

Map = Grid | Shapes | Picture

_DEMO = Path(__file__).resolve().parent / 'demo' / 'demo.yaml'
_memos: weakref.WeakKeyDictionary[Map, Memo] = weakref.WeakKeyDictionary()


def load_map(path: str | Path) -> Map:
    """Read a map_server YAML, an image, GeoJSON, WKT, Shapefile, GeoPackage, IMDF or DXF.

    `'demo'` is the building that ships with the package.
    """
    path = _DEMO if path == 'demo' else Path(os.path.expanduser(path))
    if path.suffix.lower() in ('.yaml', '.yml'):
        return read_grid(path)
    with about(path):
        return read_picture(path) if path.suffix.lower() in IMAGE_SUFFIXES else read_features(path)


def read_features(path: Path) -> Shapes:
    """The features of a vector file in any format."""
    if venue := read_imdf(path):
        return venue
    refuse_foreign_file(path)
    if path.suffix.lower() == '.dxf':
        return read_dxf(path)
    return read_gis(path) if path.suffix.lower() in GIS_FORMATS else parse_shapes(read_input(path))


def read_shapes(path: Path) -> Shapes:
    """The features of a file of areas, such as zones. In CAD, a closed line is an area."""
    shapes = read_features(path)
    if not shapes.is_drawing:
        return shapes
    shown = [feature for feature in shapes.features if not feature.properties.get('hidden')]
    areas = tuple(area for area in map(_as_area, shown) if area.geometry.area)
    if not areas:
        raise InputError('it has no area; draw each as a closed polyline, a circle or a hatch')
    others = len(shown) - len(areas)
    notes = [f'ignored {others} line(s) or point(s) that are not closed areas'] if others else []
    return dataclasses.replace(shapes, features=areas, warnings=(*shapes.warnings, *notes))


def _as_area(feature: Feature) -> Feature:
    """The area that a closed line goes round, named after its layer."""
    inside = shapely.build_area(shapely.node(feature.lines))
    properties = {'name': feature.properties.get('layer'), **feature.properties}
    return Feature(inside if inside.area else feature.geometry, properties)


def grid_of(source: Map, settings: Settings) -> Grid | None:
    """The map as a grid. Polygons have none, nor has an image without a usable scale."""
    if isinstance(source, Picture) and (settings.resolution or settings.scale):
        with suppress(InputError):  # planning reports it
            return floor_of_picture(source, settings).grid
    return source if isinstance(source, Grid) else None


def floor_of_picture(picture: Picture, settings: Settings) -> PictureFloor:
    from .drawings.picture_floor import read_floor  # late, so that a grid starts sooner

    resolution = settings.resolution or settings.scale
    if resolution is None:
        raise InputError(
            'an image has no scale; set resolution to its metres a pixel, or give the map YAML '
            'that names it. On the command line, --known-length PIXELS=METRES works it out'
        )
    try:
        return cached(picture, 'floor', settings, lambda: read_floor(picture, resolution, settings))
    except shapely.errors.GEOSException as error:
        raise InputError(
            f'the outlines of its walls cannot be overlaid ({str(error).strip():.120}); change '
            'the scale slightly, or give a map YAML that names the image'
        ) from None


def cached(source: Map, name: str, settings: Settings, make: Callable[[], Value]) -> Value:
    """What was last made of this map, unless it or a setting for reading it has changed."""
    key = (settings.start, *(getattr(settings, setting) for setting in specs(MapSettings)))
    return _memos.setdefault(source, Memo()).get(name, (checksum_of(source), key), make)
