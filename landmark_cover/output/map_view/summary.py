"""How a map was read, in a few lines."""

import numpy as np

from landmark_cover.common.wording import square_metres
from landmark_cover.maps.crs import is_geographic, metres_per_unit
from landmark_cover.maps.floor_plans.feature_filters import listed
from landmark_cover.maps.grid import Grid
from landmark_cover.maps.region import Region
from landmark_cover.maps.units import unit_length
from landmark_cover.output.remarks import heights

_MOST_LAYERS = 200


def map_headline(region: Region) -> str:
    left_out = f', and {square_metres(region.left_out)} more is left out' if region.left_out else ''
    return f'{square_metres(region.area)} of floor would be planned{left_out}'


def map_summary(region: Region) -> str:
    floor = np.concatenate(
        [region.walls().reshape(-1, 2), region.left_out_triangles().reshape(-1, 2)]
    )
    low, high = floor.min(0), floor.max(0)
    (width, height), (x, y) = high - low, low.round(1) + 0.0  # and so not -0.0
    rows = [
        ('unit', _unit(region)),
        ('size', f'{width:,.1f} x {height:,.1f} m, from ({x:.1f}, {y:.1f})'),
        ('storeys', _storeys(region)),
    ]
    if found := region.heights:
        text = heights(found.seen_over.area, found.overhung.area, found.floor_z)
        rows.append(('heights', text or 'sight is blocked by just what blocks wheels'))
    lines = [map_headline(region), *(f'  {label:8} {text}' for label, text in rows)]
    if layers := region.reading.layers:
        lines.append(f'  {"role":8} {"count":>7}  layer or kind')
        lines += [
            f'  {role:8} {count:7,}  {name or "(no properties)":.80}'
            for name, role, count in layers[:_MOST_LAYERS]
        ]
    if len(layers) > _MOST_LAYERS:
        lines.append(f'  and {len(layers) - _MOST_LAYERS:,} more kinds')
    return '\n'.join(lines)


def _unit(region: Region) -> str:
    if isinstance(grid := region.reading.free, Grid):
        rows, columns = grid.values.shape
        return f'{grid.resolution:.4g} m a cell, {columns:,} x {rows:,} cells'
    crs = region.coordinates.on_earth or region.crs or 'metres'
    if unit_length(crs):
        return crs
    unit = 'degrees' if is_geographic(crs) else f'units of {metres_per_unit(crs):.6g} m'
    return f'{unit.replace("units of 1 m", "metres")} ({crs:.60})'


def _storeys(region: Region) -> str:
    key = next(iter(region.reading.storeys), None)
    if key is None:
        return 'one'
    read = region.reading.storey.get(key, ())
    return f'{key} {listed(region.reading.storeys[key])}; read: {listed(read) or "none"}'
