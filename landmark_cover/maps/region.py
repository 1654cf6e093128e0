"""The region: the one connected piece of a map's free space that is to be covered."""

from __future__ import annotations

import weakref
from dataclasses import dataclass, field

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.memo import Memo
from landmark_cover.errors import InputError
from landmark_cover.geometry import mesh as meshes
from landmark_cover.geometry.floor import off_the_wall
from landmark_cover.geometry.mesh import Mesh, Triangles
from landmark_cover.geometry.overlay import segments_in
from landmark_cover.maps.formats.image import Picture
from landmark_cover.maps.formats.shapes import Shapes
from landmark_cover.settings import Point, Settings, specs
from landmark_cover.settings.reading import MapSettings

from .crs import Coordinates
from .frame import Origin, Projection, yaw_warning
from .grid import Grid, find_specks, free_cells, trace
from .load import Map
from .page_border import margin_warning, pieces_by_area


@dataclass(frozen=True, eq=False)
class Region:
    mesh: Mesh  # in the local frame
    origin: Origin
    frame: str
    area: float
    left_out: float  # free area in other pieces
    specks: int
    projection: Projection | None
    warnings: tuple[str, ...]
    crs: str = ''  # of the coordinates in which the map came, if it named one; or their unit
    memo: Memo = field(default_factory=Memo)

    @property
    def coordinates(self) -> Coordinates:
        return Coordinates(self.crs, self.projection)

    @property
    def span(self) -> float:
        """No two points of the region are farther apart than this."""
        return self.mesh.pitch * float(np.hypot(*self.mesh.hints.shape))

    def walls(self) -> Array:
        """The boundary as (n, 2, 2) segments in the map's frame."""
        return self.origin.to_map(meshes.walls(self.mesh))

    def triangles(self) -> Array:
        """The region as (n, 3, 2) triangles in the map's frame."""
        return self.origin.to_map(meshes.corners(self.mesh))


_memos: weakref.WeakKeyDictionary[Map, Memo] = weakref.WeakKeyDictionary()


def region_of(source: Map, settings: Settings) -> Region:
    """The largest piece of free space, or the one that holds `settings.start`."""
    key = (settings.start, *(getattr(settings, name) for name in specs(MapSettings)))
    return _memos.setdefault(source, Memo()).get('region', key, lambda: _read(source, settings))


def _read(source: Map, settings: Settings) -> Region:
    uses = {'resolution': Picture, 'obstacles': Shapes, 'only': Shapes}
    notes = [
        f'{name} is ignored: it is for {"a bare image" if kind is Picture else "polygon maps"}'
        for name, kind in uses.items()
        if getattr(settings, name) and not isinstance(source, kind)
    ]
    if isinstance(source, Picture):
        return _from_grid(source.to_grid(settings.resolution), settings, notes, is_picture=True)
    notes += source.warnings
    if isinstance(source, Grid):
        return _from_grid(source, settings, notes, is_picture=False)
    return _from_shapes(source, settings, notes)


def _from_grid(grid: Grid, settings: Settings, notes: list[str], is_picture: bool) -> Region:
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
        notes.append(
            f'free_thresh makes {np.count_nonzero(grid.grey):,} grey (205) cells free, as '
            'in map_server; if they are unknown space, set grey_is_unknown'
        )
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
    mesh, area, left_out = _one_piece(triangles, grid.origin, settings.start)
    if settings.start is None and (left_out or is_picture):
        notes += margin_warning(grid, triangles, mesh, is_picture)
    beside_specks = (find_specks(free, segments) - 0.5) * grid.resolution
    specks = int((meshes.locate_all(mesh, beside_specks) >= 0).sum())
    return Region(mesh, grid.origin, grid.frame, area, left_out, specks, None, tuple(notes))


def _from_shapes(shapes: Shapes, settings: Settings, notes: list[str]) -> Region:
    from landmark_cover.maps.floor_plans.free_space import (  # late, so that a grid starts sooner
        check_extent,
        free_space,
    )

    try:
        free, coordinates = free_space(shapes, settings, notes)
    except shapely.errors.GEOSException as error:
        raise InputError(
            f'its features cannot be overlaid ({str(error).strip():.120}); snap them to a '
            'millimetre grid, or redraw those at that place'
        ) from None
    if not free.area:
        raise InputError('the map has no free space: its obstacles cover all of it')
    x0, y0, x1, y1 = free.bounds
    check_extent(max(x1 - x0, y1 - y0))
    origin = Origin(float(round(x0)), float(round(y0)))
    triangles = meshes.triangulate(segments_in(shapely.get_rings(shapely.get_parts(free))))
    mesh, area, left_out = _one_piece(
        triangles._replace(xy=triangles.xy - (origin.x, origin.y)), origin, settings.start
    )
    projection, crs = coordinates.projection, coordinates.crs
    return Region(mesh, origin, shapes.frame, area, left_out, 0, projection, tuple(notes), crs)


def _one_piece(
    triangles: Triangles,
    origin: Origin,
    start: Point | None,
) -> tuple[Mesh, float, float]:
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
    mesh = meshes.arrange(triangles._replace(free=labels == chosen))
    area = float(meshes.areas(meshes.corners(mesh)).sum())
    return mesh, area, max(float(areas.sum()) - area, 0.0) if len(areas) > 1 else 0.0
