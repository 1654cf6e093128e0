"""A picture of a whole map file, with each part in the colour of the role that it was given."""

import io
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from landmark_cover.common.arrays import Array
from landmark_cover.common.files import write_atomically
from landmark_cover.geometry.polygons import rings_of, segments_in
from landmark_cover.maps.drawings.inked_swings import swing_ink
from landmark_cover.maps.grid import OCCUPIED, Grid, coarsened
from landmark_cover.maps.region import Region
from landmark_cover.output.drawing import style
from landmark_cover.output.plot import picture_format
from landmark_cover.settings import Settings

from .export import occupancy_of
from .summary import map_headline

COLOURS = {
    'floor': (0.78, 0.89, 0.98),
    'floor that is left out': (1.0, 0.72, 0.42),
    'walls and obstacles': (0.1, 0.1, 0.12),
    'doors': (0.0, 0.62, 0.25),
    'ignored': (0.74, 0.45, 0.80),
    'outside or unknown': (1.0, 1.0, 1.0),
}
_INCHES, _MOST_PIXELS = 11.0, 3000
_KEY_ROW = 0.21  # inches


def save_map_plot(region: Region, settings: Settings, path: str | Path) -> None:
    kind, reading = picture_format(path), region.reading
    figure = Figure()
    axes = figure.subplots()
    for name, triangles in (
        ('floor', region.triangles()),
        ('floor that is left out', region.left_out_triangles()),
    ):
        _fill(axes, triangles, COLOURS[name], 0)
    if isinstance(reading.free, Grid):
        walls = occupancy_of(region, settings).values == OCCUPIED
        _draw_cells(axes, reading.free, reading.ignored_cells, 'ignored')
        if (ignored := reading.ignored_cells) is not None:
            swings = ignored & swing_ink(ignored | walls, reading.free.resolution)
            _draw_cells(axes, reading.free, swings, 'doors')
        _draw_cells(axes, reading.free, walls, 'walls and obstacles')
    else:
        _draw(axes, reading.ignored, 'ignored', 0.7, filled=False)
        _draw(axes, [reading.free], 'walls and obstacles', 0.3, filled=False)
        _draw(axes, reading.walls, 'walls and obstacles', 0.5, filled=True)
        _draw(axes, reading.doors, 'doors', 1.1, filled=False)
    colours = dict(COLOURS)
    for name, triangles, colour in (
        ('seen over', region.seen_over_triangles(), style.SEEN_OVER),
        ('under an overhang', region.overhung_triangles(), style.OVERHUNG),
    ):
        if len(triangles):
            colours[name] = colour
            _fill(axes, triangles, colour, 3)
    _frame(figure, axes)
    axes.set_title(map_headline(region), loc='left', fontweight='bold')
    key = [Patch(facecolor=colour, edgecolor='0.6', label=name) for name, colour in colours.items()]
    columns = len(key) if len(key) <= len(COLOURS) else (len(key) + 1) // 2
    figure.set_figheight(figure.get_figheight() + 0.4 * (columns < len(key)))
    # Before matplotlib 3.7, a layout leaves no room for a figure's legend by itself.
    below = _KEY_ROW * (0.7 + math.ceil(len(key) / columns)) / figure.get_figheight()
    figure.set_layout_engine('constrained', rect=(0, below, 1, 1 - below))
    figure.legend(handles=key, loc='lower center', ncols=columns, frameon=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150)
    write_atomically(path, buffer.getvalue())


def _fill(axes: Axes, triangles: Array, colour: style.Colour, zorder: int) -> None:
    looks: dict[str, Any] = {'linewidth': 0, 'antialiased': False, 'rasterized': True}
    axes.add_collection(PolyCollection(list(triangles), color=colour, zorder=zorder, **looks))


def _draw(
    axes: Axes, geometries: Sequence[shapely.Geometry], role: str, width: float, filled: bool
) -> None:
    parts = shapely.get_parts(shapely.get_parts(np.array(geometries, object)))
    parts = parts[np.isfinite(shapely.bounds(parts)).all(1)]
    lines, points = (parts[shapely.get_dimensions(parts) == n] for n in (1, 0))
    rings, colour = rings_of(parts), COLOURS[role]
    if filled and len(rings):
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        codes = np.where(np.diff(ring, prepend=-1), Outline.MOVETO, Outline.LINETO)
        axes.add_artist(PathPatch(Outline(xy, codes), facecolor=colour, linewidth=0, zorder=2))
    segments = segments_in(np.concatenate([lines, rings]))
    # One line that is broken by NaN draws far faster than a line for each segment.
    broken = np.pad(segments, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    axes.plot(*broken.T, color=colour, linewidth=width)
    axes.plot(*shapely.get_coordinates(points).T, '.', color=colour, markersize=6 * width)


def _draw_cells(axes: Axes, grid: Grid, cells: Array | None, role: str) -> None:
    if cells is None:
        return
    rows, columns = cells.shape
    cells = coarsened(cells, math.ceil(max(rows, columns) / _MOST_PIXELS))
    pixels = np.full((*cells.shape, 4), np.rint(np.multiply((*COLOURS[role], 1), 255)), np.uint8)
    pixels[..., 3] *= cells
    size = np.array([columns, rows]) * grid.resolution
    place = Affine2D().rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    image = AxesImage(axes, origin='lower', extent=(0, size[0], 0, size[1]), zorder=1)
    image.set_data(pixels)
    image.set_transform(place + axes.transData)
    axes.add_image(image)
    image.set_clip_path(axes.patch)
    axes.update_datalim(place.transform(size * [[0, 0], [0, 1], [1, 0], [1, 1]]))


def _frame(figure: Figure, axes: Axes) -> None:
    """Show all that was drawn, with a scale bar below it."""
    low, high = axes.dataLim.get_points()
    span = (high - low).max()
    low, high = low - span * np.array([0.02, 0.07]), high + span * 0.02
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect='equal')
    axes.set(xlabel='x (m)', ylabel='y (m)')
    axes.ticklabel_format(useOffset=False, style='plain')
    width, height = high - low
    figure.set_size_inches(_INCHES, min((_INCHES - 0.8) * height / width, 9) + 1.3)
    power = 10.0 ** math.floor(math.log10(width / 4))
    length = max(step * power for step in (1, 2, 5) if step * power <= width / 4)
    bar = AnchoredSizeBar(
        axes.transData,
        length,
        f'{length:g} m',
        'lower right',
        borderpad=0.8,
        frameon=False,
        size_vertical=span / 250,
    )
    axes.add_artist(bar)
