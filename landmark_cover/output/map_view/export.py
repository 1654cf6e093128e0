"""Writes a map as it was read: as a Nav2 map for robots to localise in, or as GeoJSON."""

import io
import json
import os
from pathlib import Path

import numpy as np
import shapely
import yaml
from PIL import Image

from landmark_cover.common.files import write_atomically
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import polygons_in, rings_of
from landmark_cover.maps.formats.image import UNKNOWN_GREY
from landmark_cover.maps.frame import Origin
from landmark_cover.maps.grid import (
    FREE,
    OCCUPIED,
    UNKNOWN,
    Grid,
    cells_in,
    check_size,
    free_cells,
    outline_of,
)
from landmark_cover.maps.region import Region
from landmark_cover.output.geojson import collection, feature
from landmark_cover.settings import Settings

CELL_SIZE = 0.05  # metres; the usual resolution of a Nav2 map


def map_files(path: str | Path) -> list[Path]:
    """The files that `save_map` writes for this name."""
    path = Path(os.path.expanduser(path))
    if path.suffix.lower() in ('.yaml', '.yml'):
        return [path, path.with_suffix('.pgm')]
    if path.suffix.lower() in ('.geojson', '.json'):
        return [path]
    raise InputError(f'cannot write a map to {path}; end its name in .yaml or .geojson')


def save_map(
    region: Region, settings: Settings, path: str | Path, cell_size: float = CELL_SIZE
) -> None:
    """All pieces of floor are written. `cell_size` is for a map that has no cells of its own."""
    path, *images = map_files(path)
    if images:
        _save_grid(occupancy_of(region, settings, cell_size), path, images[0])
    else:
        write_atomically(path, json.dumps(_floor_features(region, settings)).encode())


def occupancy_of(region: Region, settings: Settings, cell_size: float = CELL_SIZE) -> Grid:
    """The map as a grid whose cells are free, occupied or unknown, and nothing in between."""
    source = region.reading.free
    if not isinstance(source, Grid):
        return _rasterised(source, list(region.reading.walls), cell_size)
    values = np.where(source.as_read(settings) < 0, np.int8(UNKNOWN), np.int8(OCCUPIED))
    values[free_cells(source, settings)] = FREE
    return Grid(values, source.resolution, source.origin)


def _rasterised(free: shapely.Geometry, walls: list[shapely.Geometry], cell_size: float) -> Grid:
    """Every cell that the edge of the floor passes through is occupied, so thin walls stay shut."""
    low, high = np.reshape(free.bounds, (2, 2))
    corner = (np.floor(low / cell_size) - 10) * cell_size
    columns, rows = (np.ceil((high - corner) / cell_size).astype(int) + 10).tolist()
    check_size(columns, rows)
    floor, *solids = shapely.transform([free, *walls], lambda xy: xy - corner)
    values = np.full((rows, columns), UNKNOWN, np.int8)
    values[cells_in(np.array(solids, object), values.shape, cell_size)] = OCCUPIED
    values[cells_in(floor, values.shape, cell_size)] = FREE
    # A hair outside the floor, so that a wall on a line of the grid takes no cell from it.
    edges = rings_of(shapely.buffer(polygons_in(floor), cell_size / 100, join_style='mitre'))
    along = shapely.get_coordinates(shapely.segmentize(edges, cell_size / 2))
    column, row = (along // cell_size).astype(int).T
    values[row, column] = OCCUPIED
    return Grid(values, cell_size, Origin(*corner.round(9).tolist()))


def _save_grid(grid: Grid, path: Path, image_path: Path) -> None:
    """With the greys and thresholds that Nav2's map saver uses."""
    pixels = np.full(grid.values.shape, UNKNOWN_GREY, np.uint8)
    pixels[grid.values == FREE], pixels[grid.values == OCCUPIED] = 254, 0
    image = io.BytesIO()
    Image.fromarray(pixels[::-1]).save(image, 'PPM')
    fields = {
        'image': image_path.name,
        'mode': 'trinary',
        'resolution': grid.resolution,
        'origin': [grid.origin.x, grid.origin.y, grid.origin.yaw],
        'negate': 0,
        'occupied_thresh': 0.65,
        'free_thresh': 0.196,
    }
    text = yaml.safe_dump(fields, default_flow_style=None, sort_keys=False, allow_unicode=True)
    write_atomically(image_path, image.getvalue())
    write_atomically(path, text.encode())


def _floor_features(region: Region, settings: Settings) -> dict[str, object]:
    """A polygon for each piece of floor, in the map's CRS or, if it has none, in metres."""
    floor, coordinates = region.reading.free, region.coordinates
    if isinstance(floor, Grid):
        outline = outline_of(free_cells(floor, settings), floor.resolution)
        floor = shapely.transform(outline, floor.origin.to_map)
    pieces = polygons_in(floor)
    pieces = pieces[np.argsort(-shapely.area(pieces))]
    if coordinates.on_earth:
        pieces = shapely.transform(pieces, coordinates.from_metres)
    rings = [piece.__geo_interface__['coordinates'] for piece in shapely.orient_polygons(pieces)]
    return collection([feature('Polygon', each, type='floor') for each in rings], coordinates)
