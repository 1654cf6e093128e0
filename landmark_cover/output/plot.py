"""A plan as a picture for a report."""

import io
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from landmark_cover.common.arrays import Array
from landmark_cover.common.files import write_atomically
from landmark_cover.errors import InputError
from landmark_cover.model.plan import Plan
from landmark_cover.output.drawing.legend import legend, sensor_groups, sensor_names
from landmark_cover.output.drawing.links import link_groups, trip_groups
from landmark_cover.output.drawing.shapes import top_left
from landmark_cover.output.drawing.style import Colour, Entry

from .drawing import style
from .patrol_plot import draw_patrol
from .remarks import much_left_out, remarks
from .summary import headline

_HALO = [patheffects.withStroke(linewidth=2.2, foreground='white')]
_LEAST_BADGE = 40  # square points
_BLOCKED = (0.79, 0.80, 0.82)
_MOST_NUMBERED = 60
_TITLE: tuple[float, dict[str, Any]] = 15, {'fontweight': 'bold'}
_NOTE: tuple[float, dict[str, Any]] = 9.5, {'color': '0.25'}
_LETTER_WIDTH, _LINE_SPACING = 0.62, 1.45  # of a font's size
_BELOW_THE_HEADING = 0.12  # inches
_POINTS_TO_AN_INCH = 72
_MARKERS = {
    'disc': 'o',
    'square': 's',
    'ring': 'o',
    'base': '*',
    'diamond': 'D',
    'badge': '^',
    'cone': '<',
}
_LINES: dict[str, Any] = {'line': '-', 'dashes': (0, (3, 2)), 'route': ':', 'zone': '--'}
_HATCHED: dict[str, Any] = {'facecolor': 'none', 'hatch': '////'}


def picture_format(path: str | Path) -> str:
    suffix = Path(path).suffix.lower().lstrip('.')
    if suffix not in ('png', 'svg', 'pdf', 'jpg', 'jpeg'):
        raise InputError(f'cannot draw to {path}; end its name in .png, .svg, .pdf or .jpg')
    return suffix


def save_plot(plan: Plan, path: str | Path, routes: Mapping[str, Array] | None = None) -> None:
    """Draw the plan, its coverage curve and, if given, the way that each robot went."""
    kind, picture = picture_format(path), plan.picture()
    walls = picture.walls()
    left_out = picture.scene.region.left_out_triangles()
    shown = np.vstack(
        [walls.reshape(-1, 2), left_out.reshape(-1, 2) if much_left_out(plan) else walls[0]]
    )
    low, high = shown.min(0), shown.max(0)
    width, height = 9 * (high - low) / (high - low).max()
    figure = _titled_figure(plan, max(width, 5.5) + 3.6, max(height, 5.6) + 0.6)
    axes = figure.subplot_mosaic(
        [['map', 'key'], ['map', 'curve']],
        height_ratios=[3, 2],
        width_ratios=[max(width, 5.5), 2.5],
    )
    _fill(axes['map'], left_out, facecolor=style.LEFT_OUT)
    _draw_floor(axes['map'], plan, walls)
    _draw_lines(axes['map'], plan, routes or {})
    _draw_nodes(axes['map'], plan)
    margin = (high - low).max() * 0.02
    axes['map'].set(
        xlim=(low[0] - margin, high[0] + margin),
        xlabel='x (m)',
        aspect='equal',
        ylim=(low[1] - margin, high[1] + margin),
        ylabel='y (m)',
        facecolor=_BLOCKED,
    )
    axes['map'].ticklabel_format(useOffset=False, style='plain')
    axes['key'].axis('off')
    key = [*legend(plan, bool(routes)), Entry('area', _BLOCKED, 'blocked or unknown')]
    key += [Entry('area', style.LEFT_OUT, 'floor that is left out')] * bool(len(left_out))
    handles = list(map(_handle, key))
    drawn = axes['key'].legend(handles=handles, loc='upper left', frameon=False, borderaxespad=0)
    for text in drawn.get_texts():
        text.set_parse_math(False)
    if plan.routes:
        draw_patrol(axes['map'], axes['curve'], plan)
    else:
        _draw_curve(axes['curve'], plan)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    write_atomically(path, buffer.getvalue())


def _titled_figure(plan: Plan, width: float, height: float) -> Figure:
    """With that many inches left below its heading."""
    notes = [f'Partial: {plan.reason}' if plan.reason else '', *remarks(plan)]
    lines = [
        (line, size, looks)
        for text, size, looks in [(headline(plan), *_TITLE), *((note, *_NOTE) for note in notes)]
        for line in textwrap.wrap(text, int(width * _POINTS_TO_AN_INCH / (_LETTER_WIDTH * size)))
    ]
    depths = np.cumsum([_LINE_SPACING * size / _POINTS_TO_AN_INCH for _, size, _ in lines])
    whole = height + depths[-1] + _BELOW_THE_HEADING
    figure = Figure((width, whole), layout=ConstrainedLayoutEngine(rect=(0, 0, 1, height / whole)))
    for (line, size, looks), depth in zip(lines, depths, strict=True):
        figure.text(0.01, 1 - depth / whole, line, fontsize=size, parse_math=False, **looks)
    return figure


def _handle(entry: Entry) -> Any:
    symbol, colour, label = entry
    if symbol in _LINES:
        return Line2D([], [], color=colour, linestyle=_LINES[symbol], label=label)
    if symbol in _MARKERS:
        looks: dict[str, Any] = {'marker': _MARKERS[symbol], 'markersize': 9, 'linestyle': ''}
        face = 'none' if symbol == 'ring' else colour
        return Line2D([], [], color=colour, markerfacecolor=face, label=label, **looks)
    if symbol == 'blank':
        return Patch(label=label, facecolor='white', edgecolor=colour)
    return Patch(
        label=label,
        **({**_HATCHED, 'edgecolor': colour} if symbol == 'keepout' else {'color': colour}),
    )


def _fill(axes: Axes, triangles: Array, **looks: Any) -> None:
    """As one path, so that no seams show between the triangles."""
    if len(triangles):
        path = Outline.make_compound_path_from_polys(triangles)
        axes.add_artist(PathPatch(path, linewidth=0, **looks))


def _label(axes: Axes, at: Array, text: str, colour: Colour, shift: tuple[float, float]) -> None:
    """`shift` is in points."""
    looks: dict[str, Any] = {'path_effects': _HALO, 'parse_math': False, 'clip_on': True}
    axes.annotate(
        text, tuple(at), shift, textcoords='offset points', color=colour, zorder=6, **looks
    )


def _draw_floor(axes: Axes, plan: Plan, walls: Array) -> None:
    picture = plan.picture()
    _fill(axes, picture.floor(), facecolor='white', zorder=0)
    axes.add_collection(
        PolyCollection(picture.views(), color=style.VIEW, alpha=style.VIEW_ALPHA, linewidths=0)
    )
    _fill(axes, picture.seen_over(), facecolor=style.SEEN_OVER)
    _fill(axes, picture.overhung(), facecolor=style.OVERHUNG)
    _fill(axes, picture.gaps(), facecolor=style.GAP)
    axes.add_collection(
        LineCollection(list(walls), colors='0.15', linewidths=0.6, capstyle='round')
    )
    for x, y, radius in plan.blind_spots:
        axes.add_artist(Circle((x, y), radius, color=style.BLIND, fill=False, lw=1.3, zorder=3))
    _fill(axes, picture.barred(), edgecolor=style.BARRED, **_HATCHED)
    _fill(axes, picture.dead_zones, edgecolor=style.DEAD_ZONE, **_HATCHED)
    for name, rings in picture.zones(hot=False) + picture.zones(hot=True):
        axes.add_collection(LineCollection(rings, colors=[style.ZONE], linestyles=_LINES['zone']))
        _label(axes, top_left(rings[0]), name, style.ZONE, (3, 3))


def _draw_lines(axes: Axes, plan: Plan, routes: Mapping[str, Array]) -> None:
    driven = Entry('route', style.ROUTE, ''), routes.values()
    for (symbol, colour, _), lines in (driven, *link_groups(plan), *trip_groups(plan)):
        axes.add_collection(
            LineCollection(list(lines), colors=[colour], linewidths=1, linestyles=_LINES[symbol])
        )


def _draw_nodes(axes: Axes, plan: Plan) -> None:
    nodes, picture, count = plan.nodes[:, :2], plan.picture(), len(plan.sensors)
    is_numbered = count <= _MOST_NUMBERED
    dot = float(np.clip(700 / np.sqrt(len(nodes) + 1), 6, 190)) / (1 if is_numbered else 2.5)

    def mark(symbol: str, places: Array, size: float, **looks: Any) -> None:
        x, y = places.reshape(-1, 2).T
        axes.scatter(x, y, s=size, marker=_MARKERS[symbol], zorder=4, **looks)

    if picture.has_cones:
        axes.add_collection(
            PolyCollection(picture.cones(), color=style.CONE, alpha=0.8, linewidths=0)
        )
    mark('ring', nodes[list(plan.critical)], 1.5 * dot, color='none', edgecolors=[style.CRITICAL])
    for entry, members in sensor_groups(plan):
        mark(entry.symbol, nodes[list(members)], dot, color=entry.colour, linewidths=0)
    mark('square', nodes[count:], dot / 2, color=style.RELAY, linewidths=0)
    if plan.field:
        aside = float(np.sqrt(max(dot, _LEAST_BADGE)) / 2 / _POINTS_TO_AN_INCH)
        corner = axes.transData + ScaledTranslation(aside, aside, axes.figure.dpi_scale_trans)
        badge: dict[str, Any] = {'color': style.BLOCKING, 'edgecolors': 'white', 'linewidths': 0.5}
        mark(
            'badge',
            nodes[list(plan.field.blocking)],
            max(dot / 2.5, _LEAST_BADGE),
            transform=corner,
            **badge,
        )
    if (base := picture.base()) is not None:
        mark('base', base, 220, color=style.INK)
    points = np.array([point[:2] for point in plan.access_points])
    mark('diamond', points, 90, color=style.ACCESS_POINT, edgecolors='white')
    mark(
        'diamond',
        np.array(plan.next_access_point or ()),
        90,
        color=style.ADVISED,
        edgecolors='white',
    )
    for number, name in sensor_names(plan).items():
        _label(axes, nodes[number], name, style.INK, (np.sqrt(dot) / 2 + 2, 0))
    for number, pose in enumerate(plan.sensors if is_numbered else ()):
        axes.text(
            pose.x,
            pose.y,
            str(plan.ids[number]),
            color='white',
            fontsize=np.sqrt(dot) * 0.58,
            zorder=5,
            ha='center',
            va='center_baseline',
        )


def _draw_curve(axes: Axes, plan: Plan) -> None:
    axes.plot(100 * np.array([0, *plan.curve]), color=style.SENSOR)
    axes.axhline(100 - 100 * plan.settings['epsilon'], color='0.5', linewidth=0.8, linestyle='--')
    axes.set(
        xlabel='the first n sensors',
        ylabel='coverage (%)',
        ylim=(0, 102),
        xlim=(0, max(len(plan.curve), 1)),
    )
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.spines[['top', 'right']].set_visible(False)
