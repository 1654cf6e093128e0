"""Turns the entities of a DXF drawing into lines and polygons, with its blocks expanded."""

import functools
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import path as paths
from ezdxf.render import TraceBuilder

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import NOTHING, repaired, union

from .features import too_many_vertices

_CURVES = ('ARC', 'CIRCLE', 'ELLIPSE', 'SPLINE', 'HELIX', 'LWPOLYLINE', 'POLYLINE')
_CHORDS_PER_CURVE = 6  # at least; ezdxf splits an arc into curves of up to a quarter turn
_FINEST_CHORD_ERROR = 3e-4  # as a share of a curve's size


class Figure(NamedTuple):
    """One line, filled area or point of the drawing."""

    layer: str
    linetype: str
    xy: Array  # the vertices of a line, or one for a point, or none for an area
    area: shapely.Geometry = NOTHING  # of a hatch, or of a line that has a width
    block: str = ''  # the innermost block that it is part of
    hidden: bool = False
    handle: str = ''


class EntityReader:
    """Reads model space. Afterwards, `skipped` counts what was not read, by entity type."""

    def __init__(self, document: Any) -> None:
        self.skipped = Counter[str]()
        self._document = document
        self._blocks: dict[str, list[Figure] | None] = {}  # None while a block is being read
        self._frozen = {one.dxf.name.lower() for one in document.layers if one.is_frozen()}
        self._off = {one.dxf.name.lower() for one in document.layers if one.is_off()}
        self._linetypes = {one.dxf.name.lower(): one.dxf.linetype for one in document.layers}
        self._chord_error = _size_of(document.modelspace()) / 20_000

    def figures(self) -> Iterator[Figure]:
        for figure in self._figures_in(self._document.modelspace()):
            layer = figure.layer.lower()
            if layer in self._off or layer in self._frozen:
                figure = figure._replace(hidden=True)
            if not figure.linetype:
                figure = figure._replace(linetype=self._linetypes.get(layer, ''))
            yield figure

    def _figures_in(self, entities: Iterable[Any]) -> list[Figure]:
        figures, vertices = [], 0
        for entity in entities:
            try:
                for figure in self._figures_of(entity):
                    figures.append(figure)
                    vertices += len(figure.xy) or shapely.get_num_coordinates(figure.area)
                    if vertices > limits.MAX_VERTICES:
                        raise too_many_vertices()
            except InputError:
                raise
            except Exception:  # ezdxf raises errors of many kinds for a damaged entity
                self.skipped[f'damaged {entity.dxftype()}'] += 1
        return figures

    def _figures_of(self, entity: Any) -> Iterator[Figure]:
        if entity.dxftype() == 'INSERT':
            yield from self._inserted(entity)
            return
        outlines = self._outlines(entity)
        if outlines is None:
            self.skipped[entity.dxftype()] += 1
            return
        own = entity.dxf
        linetype = '' if own.linetype.upper() in ('BYLAYER', 'BYBLOCK') else own.linetype
        for xy, area in outlines:
            yield Figure(own.layer, linetype, xy, area, '', bool(own.invisible), own.handle or '')

    def _inserted(self, insert: Any) -> Iterator[Figure]:
        """As in CAD, what a block has on layer 0 takes the layer on which the block is inserted."""
        name, layer = insert.dxf.name, insert.dxf.layer
        hidden = layer.lower() in self._frozen - {'0'} or bool(insert.dxf.invisible)
        figures = self._block(name)
        if not figures:
            return
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            move = functools.partial(_moved, matrix=np.reshape(list(copy.matrix44()), (4, 4)))
            for one in figures:
                yield Figure(
                    layer if one.layer == '0' else one.layer,
                    one.linetype,
                    move(one.xy),
                    one.area if one.area is NOTHING else shapely.transform(one.area, move),
                    one.block or name,
                    hidden or one.hidden,
                    insert.dxf.handle or '',
                )

    def _block(self, name: str) -> list[Figure]:
        if name not in self._blocks:
            block = self._document.blocks.get(name)
            if block is None or (block.block.is_xref and not len(block)):
                self.skipped[f'INSERT of the missing or external block {name:.40}'] += 1
                return []
            self._blocks[name] = None
            self._blocks[name] = self._figures_in(block)
        if (figures := self._blocks[name]) is None:
            raise InputError(f'the block {name:.40} contains itself; run AUDIT on it in CAD')
        return figures

    def _outlines(self, entity: Any) -> list[tuple[Array, shapely.Geometry]] | None:
        """The line and the area of each of its parts. None for a type that is not read."""
        kind = entity.dxftype()
        if kind == 'LINE':
            return [(_xy([entity.dxf.start, entity.dxf.end]), NOTHING)]
        if kind == 'POINT':
            return [(_xy([entity.dxf.location]), NOTHING)]
        if kind == 'MLINE' or (kind == 'POLYLINE' and entity.is_poly_face_mesh):
            parts = entity.virtual_entities()
            return [outline for part in parts for outline in self._outlines(part) or []]
        if kind in _CURVES and not (kind == 'POLYLINE' and entity.is_polygon_mesh):
            xy = self._vertices(entity)
            return [(xy, self._stroke(entity, xy))] if len(xy) > 1 else []
        if kind in ('HATCH', 'MPOLYGON'):
            loops = [loop for path in paths.from_hatch(entity) for loop in path.sub_paths()]
            areas = [_filled(self._flattened(loop)) for loop in loops]
            return [(_xy([]), functools.reduce(shapely.symmetric_difference, areas, NOTHING))]
        if kind in ('SOLID', 'TRACE', '3DFACE'):
            xy = _xy(entity.wcs_vertices())
            area = _filled(xy)
            return [(_xy([]), area) if area.area else (xy, NOTHING)]  # an upright face is a line
        return None

    def _vertices(self, entity: Any) -> Array:
        if entity.dxftype() == 'LWPOLYLINE' and not entity.has_arc:  # the commonest, done quickly
            points = list(entity.vertices_in_wcs())
            return _xy(points + points[:1] if entity.closed else points)
        return self._flattened(paths.make_path(entity))

    def _flattened(self, path: Any) -> Array:
        corners = _xy(path.control_vertices())
        if not path.has_curves:
            return corners
        size = float(np.ptp(corners, axis=0).max())
        if not 0 < size <= limits.MAX_COORDINATE:
            return corners[:0]
        error = max(self._chord_error, size * _FINEST_CHORD_ERROR)
        return _xy(path.flattening(error, _CHORDS_PER_CURVE))

    def _stroke(self, entity: Any, xy: Array) -> shapely.Geometry:
        """The area that a polyline with a width covers."""
        if not getattr(entity, 'has_width', False):
            return NOTHING
        ocs, height = entity.ocs(), 0.0
        faces = TraceBuilder.from_polyline(entity, 8 * _CHORDS_PER_CURVE).faces_wcs(ocs, height)
        return union([_filled(_xy(face)) for face in faces]).simplify(1e-9 * np.ptp(xy))


def _xy(points: Iterable[Any]) -> Array:
    return np.array([(point.x, point.y) for point in points], float).reshape(-1, 2)


def _moved(xy: Array, matrix: Array) -> Array:
    return xy[:, :1] * matrix[0, :2] + xy[:, 1:] * matrix[1, :2] + matrix[3, :2]


def _filled(ring: Array) -> shapely.Geometry:
    return repaired(shapely.Polygon(ring)) if len(ring) >= 3 else NOTHING


def _size_of(entities: Iterable[Any]) -> float:
    """Roughly how wide the drawing is, whatever lies far off by itself; 0 if it has few lines."""
    starts = _xy(entity.dxf.start for entity in entities if entity.dxftype() == 'LINE')
    if len(starts) < 100 or not np.isfinite(starts).all():
        return 0.0
    return float(np.ptp(np.percentile(starts, [10, 90], axis=0), axis=0).max())
