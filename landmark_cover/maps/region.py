"""The region: the one connected piece of a map's free space that is to be covered."""

import dataclasses
import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.errors import InputError
from landmark_cover.geometry import mesh as meshes
from landmark_cover.geometry.floor import off_the_wall
from landmark_cover.geometry.mesh import Mesh, Triangles
from landmark_cover.geometry.polygons import NOTHING, edges_of
from landmark_cover.maps.formats.image import Picture
from landmark_cover.maps.formats.shapes import Shapes
from landmark_cover.settings import Point, Settings
from landmark_cover.settings.advice import Advice

from .crs import Coordinates
from .frame import Origin, Projection, yaw_warning
from .grid import Grid, find_specks, free_cells, trace
from .load import Map, cached, floor_of_picture
from .reading import MapReading
from .region_warnings import (
    is_margin,
    margin_warning,
    pieces_by_area,
    size_warning,
    unreachable_warning,
)


class MapError(InputError):
    """A map cannot be used. `warnings` has what was noticed before that, which may show why."""

    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Heights:
    """How sight differs from driving. The areas are polygons in the local frame."""

    mesh: Mesh  # of what is open to sight; it may be in several pieces
    counted: shapely.Geometry  # the floor that is to be covered
    seen_over: shapely.Geometry  # obstacles that do not block sight
    overhung: shapely.Geometry  # floor that does not count, or where sight is blocked
    no_parking: shapely.Geometry  # floor that robots may only drive across
    floor_z: float | None  # in the cloud


@dataclass(frozen=True, eq=False)
class Region:
    mesh: Mesh  # in the local frame
    origin: Origin
    frame: str
    other_floor: Array  # the pieces that are left out, as (n, 3, 2) triangles in the local frame
    specks: int
    warnings: tuple[str, ...]
    reading: MapReading
    only: str = ''  # the setting with which the map was read
    memo: Memo = field(default_factory=Memo)
    heights: Heights | None = None

    @property
    def sight_mesh(self) -> Mesh:
        return self.heights.mesh if self.heights else self.mesh

    @functools.cached_property
    def area(self) -> float:
        return float(meshes.areas(meshes.corners(self.mesh)).sum())

    @functools.cached_property
    def left_out(self) -> float:
        """The area of floor that is not joined to the region. The page round a building is none."""
        return float(meshes.areas(self.other_floor).sum())

    @property
    def coordinates(self) -> Coordinates:
        return self.reading.coordinates

    @property
    def projection(self) -> Projection | None:
        return self.coordinates.projection

    @property
    def crs(self) -> str:
        """The CRS in which the map came, if it named one, or else its unit."""
        return self.coordinates.crs

    @property
    def span(self) -> float:
        """No two points of the region are farther apart than this."""
        return self.mesh.pitch * float(np.hypot(*self.mesh.hints.shape))

    @functools.cached_property
    def polygon(self) -> shapely.Geometry:
        """In the local frame."""
        faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(meshes.walls(self.mesh))))
        corners = meshes.corners(self.mesh)
        x, y = meshes.centroids(corners)[np.argmax(meshes.areas(corners))]
        return faces[shapely.contains_xy(faces, x, y)][0]

    def counts(self, points: Array) -> Array:
        """Which points of the local frame are on floor that is to be covered."""
        if self.heights is None:
            return meshes.locate_all(self.mesh, points) >= 0
        return shapely.contains_xy(self.heights.counted, *points.T)

    def walls(self) -> Array:
        """The boundary as (n, 2, 2) segments in the map's frame."""
        return self.origin.to_map(meshes.walls(self.mesh))

    def triangles(self) -> Array:
        """The region as (n, 3, 2) triangles in the map's frame."""
        return self.origin.to_map(meshes.corners(self.mesh))

    def seen_over_triangles(self) -> Array:
        """The obstacles that do not block sight, as (n, 3, 2) triangles in the map's frame."""
        return self._triangles_of(self.heights.seen_over if self.heights else NOTHING)

    def overhung_triangles(self) -> Array:
        """The floor that has something over it, likewise."""
        return self._triangles_of(self.heights.overhung if self.heights else NOTHING)

    def _triangles_of(self, area: shapely.Geometry) -> Array:
        if area.is_empty:
            return np.empty((0, 3, 2))
        found = meshes.triangulate(edges_of(area))
        return self.origin.to_map(found.xy.reshape(-1, 3, 2)[found.free])

    def left_out_triangles(self) -> Array:
        """The floor that is left out, as (n, 3, 2) triangles in the map's frame."""
        return self.origin.to_map(self.other_floor)


def region_of(source: Map, settings: Settings) -> Region:
    """The largest piece of free space, or the one that holds `settings.start`."""
    notes = _unused_settings(source, settings)
    try:
        return cached(source, 'region', settings, lambda: _read(source, settings, notes))
    except InputError as cause:
        error = MapError(str(cause))
        error.warnings = tuple(notes)
        raise error from None


def _unused_settings(source: Map, settings: Settings) -> list[str]:
    uses = {
        'a bare image': (Picture, ('resolution', 'min_wall_thickness')),
        'polygon maps': (Shapes, ('obstacles', 'only')),
        'drawings and bare images': (Picture | Shapes, ('scale',)),
    }
    return [
        f'{name} is ignored{" for the map" if name == "only" else ""}: it is for {maps}'
        for maps, (kind, names) in uses.items()
        for name in names
        if getattr(settings, name) and not isinstance(source, kind)
    ]


def _read(source: Map, settings: Settings, notes: list[str]) -> Region:
    if isinstance(source, Picture):
        if settings.scale and settings.resolution not in (None, settings.scale):
            raise InputError('scale and resolution both give the size of a pixel; set only one')
        grid, ignored, warnings = floor_of_picture(source, settings)
        notes += warnings
        notes += size_warning(max(grid.values.shape) * grid.resolution, 'check resolution')
        return _from_grid(grid, settings, notes, ignored)
    notes += source.warnings
    if isinstance(source, Grid):
        return _from_grid(source, settings, notes)
    return _from_shapes(source, settings, notes)


def _from_grid(
    grid: Grid, settings: Settings, notes: list[str], ignored: Array | None = None
) -> Region:
    """`ignored` is given for a picture of a floor plan, and holds the ink that is no wall."""
    free = free_cells(grid, settings)
    if not free.any() and grid.transparent:
        raise InputError(
            f'the map has no free space: {grid.transparent:,} of its pixels are transparent, or '
            'partly so, which makes them unknown; flatten the image onto white'
        )
    if not free.any():
        raise InputError(
            f'the map has no free space: no cell is from 0 to free_threshold '
            f'({settings.free_threshold}); check that, or negate and free_thresh'
        )
    if grid.grey is not None and not settings.grey_is_unknown:
        note = (
            f'free_thresh makes {np.count_nonzero(grid.grey):,} grey (205) cells free, as '
            'in map_server; if they are unknown space, set grey_is_unknown'
        )
        notes.append(Advice(note, 'grey_is_unknown', True))
    if abs(grid.origin.yaw) > 1e-6:
        notes.append(
            f'the origin has a yaw of {grid.origin.yaw:.3f}, which is applied here but '
            "which Nav2's costmaps ignore"
        )
    notes += yaw_warning([grid.origin.yaw])
    if settings.despeckle:
        notes.append(f'coverage and clearance ignore obstacles of up to {settings.despeckle} cells')
    segments = trace(free)
    triangles = meshes.triangulate(segments)  # in whole cells, so straight lines are exactly so
    triangles = triangles._replace(xy=triangles.xy * grid.resolution)
    mesh, others = _one_piece(triangles, grid.origin, settings.start, grid)
    if settings.start is None and len(others):
        notes += margin_warning(grid, triangles, mesh)
    if settings.start is None and ignored is not None:
        cause = 'door swings, lettering or furniture that are as thick as walls may close them'
        advice = 'erase those, or raise min_wall_thickness'
        notes += unreachable_warning(triangles, grid.origin, f'{cause}; {advice}')
    beside_specks = (find_specks(free, segments) - 0.5) * grid.resolution
    specks = int((meshes.locate_all(mesh, beside_specks) >= 0).sum())
    # A copy, which the caller cannot edit, and by which the cache does not keep its own key alive.
    own = dataclasses.replace(grid, values=grid.values.copy())
    reading = MapReading(own, ignored_cells=ignored)
    return Region(
        mesh, grid.origin, grid.frame, others, specks, tuple(notes), reading, settings.only or ''
    )


def _from_shapes(shapes: Shapes, settings: Settings, notes: list[str]) -> Region:
    from .floor_plans.free_space import check_extent, read_floor_plan  # late, for a grid's sake

    try:
        reading = read_floor_plan(shapes, settings, notes)
    except shapely.errors.GEOSException as error:
        raise InputError(
            f'its features cannot be overlaid ({str(error).strip():.120}); snap them to a '
            'millimetre grid, or redraw those at that place'
        ) from None
    free: Any = reading.free
    if not free.area:
        raise InputError('the map has no free space: its obstacles cover all of it')
    x0, y0, x1, y1 = free.bounds
    check_extent(max(x1 - x0, y1 - y0))
    if not (reading.coordinates.on_earth or settings.scale or settings.coordinates != 'auto'):
        notes += size_warning(
            max(x1 - x0, y1 - y0), 'if its unit is wrong, give coordinates or scale'
        )
    origin = Origin(float(round(x0)), float(round(y0)))
    triangles = meshes.triangulate(edges_of(free))
    triangles = triangles._replace(xy=triangles.xy - (origin.x, origin.y))
    mesh, others = _one_piece(triangles, origin, settings.start)
    if settings.start is None and shapes.is_drawing:
        cause = 'no door or gap was found in the lines round them'
        advice = 'if some of those lines do not block, set obstacles to the layers that do'
        notes += unreachable_warning(triangles, origin, f'{cause}; {advice}')
    return Region(mesh, origin, shapes.frame, others, 0, tuple(notes), reading, settings.only or '')


def _one_piece(
    triangles: Triangles, origin: Origin, start: Point | None, grid: Grid | None = None
) -> tuple[Mesh, Array]:
    """The mesh of the chosen piece, and the triangles of the other pieces of floor."""
    labels, areas = pieces_by_area(triangles)
    if areas.max(initial=0) < 1e-8:
        raise InputError('the map has no free space wider than a line; check its coordinates')
    chosen = areas.argmax()
    if start is not None:
        whole = meshes.arrange(triangles)
        spot = off_the_wall(whole, origin.to_local(np.array(start)))
        if spot is None:
            raise InputError(f'start {start} is not in free space; move it onto the floor')
        triangles = meshes.unarranged(whole)
        here = meshes.locate_all(whole, spot[None])[0]
        labels = meshes.pieces(whole.twin, triangles.free, whole.door >= 0)
        chosen = labels[here]
    corners = triangles.xy.reshape(-1, 3, 2)
    is_other = (labels >= 0) & (labels != chosen)
    if grid is not None and is_other.any():
        is_other &= ~is_margin(grid, triangles, labels)
    return meshes.arrange(triangles._replace(free=labels == chosen)), corners[is_other]
