"""Checks that a drawing's unit makes a building of it, and finds the likely unit if not."""

import math

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import lengths_of, lines_between, turned_left, unit_vectors
from landmark_cover.maps.units import unit_length
from landmark_cover.settings.advice import Advice
from landmark_cover.settings.reading import UNITS

from .door_swings import DOOR_LEAVES, find_swings

_POSSIBLE_SIZES = 1.0, 3000.0  # metres across
_USUAL_SIZE = 30.0
_LARGE_SITE = 400.0
_USUAL_DOOR = 0.85
_DOORWAYS, _FEWEST_DOORWAYS = (0.65, 1.3), 4
_USUAL_WALL = 0.2
_THINNEST_WALL = 0.035
_METRIC = ('metres', 'centimetres', 'millimetres')
_SAMPLES = 300


def checked_unit(named: str, walls: Array, doors: Array, notes: list[str]) -> str:
    """The unit to read a drawing in, given (n, 2, 2) segments and the unit that it names, or ''.

    A unit that the drawing names is never overruled: it earns a warning or an error.
    """
    unit = named or 'metres'
    size = np.ptp(walls.reshape(-1, 2), axis=0)
    doubt, scale = _doubt(unit_length(unit) or 1.0, walls, doors, float(size.max()))
    if not doubt:
        if not named:
            notes.append('the drawing names no unit, so it is in metres unless you set coordinates')
        return unit
    likely = next((name for name in UNITS if UNITS[name] == scale), '')
    setting, value = ('coordinates', likely) if likely else ('scale', scale)
    said = f'says that it is in {named} ($INSUNITS)' if named else 'names no unit'
    cause = f'the drawing {said}, but in {unit} {doubt}'
    if likely and not named:
        notes.append(f'{cause}, so it is taken to be in {likely}; if not, set coordinates or scale')
        return likely
    width, height = size * scale
    shown = likely or f'{scale:.3g}'
    message = f'{cause}; set {setting} to {shown}, which makes it {width:,.1f} x {height:,.1f} m'
    if not _POSSIBLE_SIZES[0] <= size.max() * (unit_length(unit) or 1.0) <= _POSSIBLE_SIZES[1]:
        raise InputError(f'{message}; or set coordinates to the unit that is right')
    notes.append(Advice(message, setting, value))
    return unit


def _doubt(metres: float, walls: Array, doors: Array, size: float) -> tuple[str, float]:
    """What is odd about the drawing if its unit is so many metres, and a likelier figure."""
    is_possible = _POSSIBLE_SIZES[0] <= size * metres <= _POSSIBLE_SIZES[1]
    across = f'it is {_shown(size * metres)} across'
    if door := _door_width(walls, doors, size):
        if DOOR_LEAVES[0] <= door * metres <= DOOR_LEAVES[1]:
            return '', metres
        scale = _nearest_unit(_USUAL_DOOR / door, tuple(UNITS))
        fits = DOOR_LEAVES[0] <= door * scale <= DOOR_LEAVES[1]
        return (
            f'{across} and its doors are {_shown(door * metres)} wide',
            scale if fits else float(f'{_USUAL_DOOR / door:.2g}'),
        )
    if metres == UNITS['inches'] and (scale := _metric_unit_of_doorways(walls, size)):
        narrowest = _shown(_DOORWAYS[0] * metres / scale)
        return f'{across} and its doorways are over {narrowest} wide', scale
    spacing = _wall_spacing(walls, size)
    is_double = spacing < size / 25  # so the spacing is the thickness of walls, not of rooms
    too_thin = is_double and spacing * metres < _THINNEST_WALL and size * metres < _USUAL_SIZE
    too_thick = is_double and spacing * metres > 4 and size * metres > _LARGE_SITE
    if is_possible and not (too_thin or too_thick):
        return '', metres
    wanted = _USUAL_WALL / spacing if is_double else _USUAL_SIZE / size
    possible = tuple(name for name in _METRIC if UNITS[name] * size > _POSSIBLE_SIZES[0])
    scale = _nearest_unit(wanted, possible or _METRIC)
    walls_are = f' and its walls are {_shown(spacing * metres)} thick' if is_possible else ''
    return across + walls_are, float(f'{wanted:.2g}') if scale == metres else scale


def _shown(metres: float) -> str:
    return f'{metres:,.0f} m' if metres >= 10 else f'{metres:.2g} m'


def _nearest_unit(scale: float, names: tuple[str, ...]) -> float:
    return min((UNITS[name] for name in names), key=lambda metres: abs(math.log(metres / scale)))


def _door_width(walls: Array, doors: Array, size: float) -> float:
    """The median radius of the door swings, or 0 if there are too few to go by."""
    segments = doors if len(doors) else walls
    on_door_layer = np.full(len(segments), len(doors) > 0)
    swings = find_swings(segments, on_door_layer, (size / 2000, size / 4))
    radii = swings.radii[swings.has_leaf.any(1)]
    return float(np.median(radii)) if len(radii) >= 3 else 0.0


def _metric_unit_of_doorways(walls: Array, size: float) -> float:
    """The unit in which the gaps in the walls are doorways, if in inches they are not; or 0.

    CAD programs start in inches, and a metric drawing often keeps that in its header.
    """
    gaps = _gaps_in_line(walls, size)
    counts = {
        scale: int(np.sum((_DOORWAYS[0] < gaps * scale) & (gaps * scale < _DOORWAYS[1])))
        for scale in (UNITS['inches'], UNITS['centimetres'], UNITS['millimetres'])
    }
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] >= max(_FEWEST_DOORWAYS, 5 * counts[UNITS['inches']]) else 0.0


def _gaps_in_line(walls: Array, size: float) -> Array:
    """The width of each gap between segments that lie on one straight line."""
    steps = walls[:, 1] - walls[:, 0]
    degrees = np.degrees(np.arctan2(steps[:, 1], steps[:, 0])).round(1) % 180
    turned = ((walls - walls[0, 0]) @ (1, 1j)) * np.exp(-1j * np.radians(degrees))[:, None]
    offsets, along = np.rint(turned.imag.mean(1) / size * 2000), np.sort(turned.real, 1)
    line = np.unique(np.stack([degrees.round(1), offsets], 1), axis=0, return_inverse=True)[1]
    along += 4 * size * line.reshape(-1, 1)  # so that the lines follow one another, far apart
    along = along[np.argsort(along[:, 0])]
    gaps = along[1:, 0] - np.maximum.accumulate(along[:-1, 1])
    return gaps[(gaps > 0) & (gaps < size)]


def _wall_spacing(walls: Array, size: float) -> float:
    """The median distance from a wall line to the next one beside it."""
    steps = walls[:, 1] - walls[:, 0]
    along = np.cumsum(lengths_of(steps))
    chosen = np.searchsorted(along, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * along[-1])
    middles, normals = walls[chosen].mean(1), turned_left(unit_vectors(steps[chosen]))
    probes = lines_between(middles - normals * size / 20, middles + normals * size / 20)
    lines = shapely.linestrings(walls)
    probe, line = shapely.STRtree(lines).query(probes, 'intersects')
    distances = shapely.distance(shapely.points(middles[probe]), lines[line])
    nearest, apart = np.full(_SAMPLES, size), distances > size * 1e-5
    np.minimum.at(nearest, probe[apart], distances[apart])
    return float(np.median(nearest))
