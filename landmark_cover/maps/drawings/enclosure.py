"""Tells the inside of a building from the outside, given its walls as polygons in metres.

The gaps in the walls are bridged, which divides the plane into faces. Each face is then wall,
outside or floor: the outline of the building is the one that takes in the most wall for the least
bridge, which is found as a minimum cut.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage
from scipy.sparse import csgraph, csr_matrix

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.geometry.polygons import (
    NOTHING,
    Geometries,
    edges_of,
    grown,
    lengths_of,
    narrower_than,
    owners_of_edges,
    polygons_in,
    rings_of,
    segments_in,
    union,
    union_of_scattered,
)
from landmark_cover.maps.grid import outline_of

from .closed_spaces import CRACK, THICKEST_WALL
from .wall_gaps import DOOR_GAP, Gaps, overlapping

_WIDEST_GAP = 8.0
_WIDEST_FRONT = 20.0  # tried if the narrower gaps leave many walls outside
_MANY_WALLS, _SOME_WALLS = 0.25, 0.1  # shares of the length of all walls
# What a metre of outline costs along a bridge that continues a wall, and along any other; and what
# a metre of wall beside the floor gains. The gain is under 1 / sqrt(2), so that it does not pay to
# cut across a concave corner of the building.
_LIKELY_COST, _UNLIKELY_COST, _WALL_GAIN = 0.4, 1.0, 0.55
_MOST_OPEN = 0.2  # a separate piece with more of its perimeter open is a recess in the facade
_MANY_VERTICES = 20_000
_GRID = 2.0**-20  # metres; without snapping to it, polygonize drops faces where lines nearly meet
_ROUNDING = 10 * _GRID


class Enclosure(NamedTuple):
    inside: shapely.Geometry  # the floor together with its walls; empty if there is no floor
    openings: Array  # (n, 2, 2): where the inside ends at a bridge rather than at a wall
    walls_outside: float  # the share of the walls' length that is beside no floor

    @property
    def open_share(self) -> float:
        """How much of the building's outline is bridges."""
        return float(_lengths(self.openings).sum() / self.inside.length)

    def warnings(self) -> list[str]:
        warnings = []
        gaps = shapely.line_merge(shapely.multilinestrings(self.openings)).simplify(CRACK)
        if (widest := _lengths(segments_in(gaps)).max(initial=0)) > DOOR_GAP:
            warnings.append(
                f'the outer walls are open, so gaps of up to {widest:.1f} m were bridged'
            )
        if self.walls_outside > _SOME_WALLS:
            warnings.append(
                f'{self.walls_outside:.0%} of the walls enclose nothing, and are off the floor; '
                'if there is floor between them, draw the gaps in its outer wall shut'
            )
        return warnings


_NO_ENCLOSURE = Enclosure(NOTHING, np.empty((0, 2, 2)), 1.0)


def enclosure_of(walls: shapely.Geometry, doors: Geometries = ()) -> Enclosure:
    """What the walls enclose. `doors` are more lines at which the inside may end."""
    if shapely.get_num_coordinates(walls) > _MANY_VERTICES and (core := _deep_inside(walls)).area:
        # Only the gaps near the outside matter, so the middle is taken as one solid wall.
        pieces, lines = polygons_in(walls), np.array(doors, object)
        shapely.prepare(core)
        walls = union([union_of_scattered(pieces[~shapely.contains(core, pieces)]), core])
        doors = lines[~shapely.contains(core, lines)]
    gaps = Gaps(walls)

    def bridged(widest: float) -> Enclosure:
        likely, unlikely = map(overlapping, gaps.bridges(widest))
        return _enclosure(walls, np.array([*likely, *doors], object), unlikely)

    found = bridged(_WIDEST_GAP)
    if found.walls_outside > _MANY_WALLS:
        wider = bridged(_WIDEST_FRONT)
        if wider.walls_outside < found.walls_outside - _SOME_WALLS:
            return wider
    return found


def _deep_inside(walls: shapely.Geometry) -> shapely.Geometry:
    """The area that is well inside the building, however its gaps are bridged."""
    return union([_walled_in(walls, _WIDEST_GAP / 2, 3), _walled_in(walls, DOOR_GAP / 2, 2)])


def _walled_in(walls: shapely.Geometry, size: float, depth: int) -> shapely.Geometry:
    """The cells of that size that lie `depth` cells inside a ring of cells with wall in them."""
    corner = np.array(walls.bounds[:2])
    if np.prod((walls.bounds[2:] - corner) / size) > limits.MAX_VERTICES:
        return NOTHING
    xy = shapely.get_coordinates(shapely.segmentize(rings_of(walls), size / 2))
    column, row = ((xy - corner) // size).astype(int).T
    walled = np.zeros((row.max() + 1, column.max() + 1), bool)
    walled[row, column] = True
    cells = ndimage.binary_erosion(ndimage.binary_fill_holes(walled), np.ones((3, 3)), depth)
    return outline_of(cells, size, corner)


def _enclosure(walls: shapely.Geometry, likely: Array, unlikely: Array) -> Enclosure:
    lines = shapely.multilinestrings([*rings_of(walls), *likely, *unlikely])
    faces = polygons_in(shapely.polygonize([shapely.union_all(lines, grid_size=_GRID)]))
    if not len(faces):
        return _NO_ENCLOSURE
    edges, face, neighbour = _sides_of(faces)
    lengths, middles = _lengths(edges), shapely.points(edges.mean(1))
    shapely.prepare(walls)
    is_wall = np.append(shapely.intersects(walls, shapely.point_on_surface(faces)), False)
    at_wall, is_bridge = ~is_wall[face] & is_wall[neighbour], ~is_wall[face] & ~is_wall[neighbour]
    costs = lengths[is_bridge] * _UNLIKELY_COST
    is_likely = shapely.STRtree(likely).query(middles[is_bridge], 'dwithin', _ROUNDING)[0]
    costs[is_likely] = lengths[is_bridge][is_likely] * _LIKELY_COST
    gains = _WALL_GAIN * np.bincount(face, lengths * at_wall, len(is_wall))
    outside = _minimum_cut(neighbour[is_bridge], face[is_bridge], costs, gains)

    is_open = is_bridge & outside[neighbour]
    pieces = _pieces(face[is_bridge & ~is_open], neighbour[is_bridge & ~is_open], len(is_wall))
    areas = np.bincount(pieces, np.append(shapely.area(faces), 0) * ~(outside | is_wall))
    open_length, wall_length = (
        np.bincount(pieces[face], lengths * m, len(areas)) for m in (is_open, at_wall)
    )
    is_recess = (open_length > _MOST_OPEN * (open_length + wall_length)) & (areas < areas.max() / 4)
    outside |= is_recess[pieces]
    is_floor = ~outside & ~is_wall

    floor = polygons_in(_merged(faces[is_floor[:-1]]))
    rooms = shapely.multipolygons(floor[~narrower_than(floor, THICKEST_WALL / 2)])
    if not is_floor.any() or not shapely.area(rooms) > 0:
        return _NO_ENCLOSURE
    shapely.prepare(rooms)
    beside_floor = is_floor[face] | ~at_wall
    beside_floor[~beside_floor] = shapely.dwithin(rooms, middles[~beside_floor], 2 * THICKEST_WALL)
    return Enclosure(
        grown(_merged(faces[~outside[:-1]]), -_ROUNDING),  # or slivers stick out past the walls
        edges[is_floor[face] & outside[neighbour]],
        float(lengths[~beside_floor].sum() / lengths[at_wall].sum()),
    )


def _merged(faces: Array) -> shapely.Geometry:
    """The union of faces that share their edges, which is quick unless rounding has spoilt that."""
    with suppress(shapely.errors.GEOSException):
        return shapely.make_valid(shapely.coverage_union_all(faces), method='structure')
    return union(shapely.make_valid(faces, method='structure'))


def _minimum_cut(sources: Array, targets: Array, costs: Array, gains: Array) -> Array:
    """Which faces are outside, as the last one is. A face that is inside earns its gain."""
    count, scale = len(gains), 1e9 / max(costs.sum(), gains.sum(), 1)  # the solver needs integers
    page, indoors = count - 1, count
    rows = np.concatenate([sources, np.arange(count)])
    columns = np.concatenate([targets, np.full(count, indoors)])
    capacities = np.ceil(scale * np.concatenate([costs, gains])).astype(np.int32)
    graph = csr_matrix((capacities, (rows, columns)), (count + 1, count + 1))
    spare = graph - csgraph.maximum_flow(graph, page, indoors).flow
    reached = csgraph.breadth_first_order(spare > 0, page, return_predecessors=False)
    return np.isin(np.arange(count), reached)


def _pieces(faces: Array, neighbours: Array, count: int) -> Array:
    """A label for each face, which is the same for those that are joined."""
    graph = csr_matrix((np.ones(len(faces), bool), (faces, neighbours)), (count, count))
    return csgraph.connected_components(graph, connection='strong')[1]


def _sides_of(faces: Array) -> tuple[Array, Array, Array]:
    """Each edge of each face, that face, and the face on its other side.

    The unbounded face is numbered after all the others.
    """
    edges, face = edges_of(faces), owners_of_edges(faces)
    ends = np.sort(edges[..., 0] + 1j * edges[..., 1], 1)
    order = np.lexsort((ends[:, 1], ends[:, 0]))
    twins = np.flatnonzero((ends[order[1:]] == ends[order[:-1]]).all(1))
    neighbour = np.full(len(edges), len(faces))
    one, other = order[twins], order[twins + 1]
    neighbour[one], neighbour[other] = face[other], face[one]
    return edges, face, neighbour


def _lengths(edges: Array) -> Array:
    return lengths_of(edges[:, 1] - edges[:, 0])
