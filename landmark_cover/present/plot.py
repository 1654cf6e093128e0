"""A plan as a picture for a report."""

from __future__ import annotations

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
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator

from ..arrays import Array
from ..errors import InputError
from ..files import write_atomically
from ..result import Plan
from . import drawing as style
from .summary import headline

_HALO = [patheffects.withStroke(linewidth=2.2, foreground='white')]
_BLOCKED = '#c9ccd1'


def picture_format(path: str | Path) -> str:
    suffix = Path(path).suffix.lower().lstrip('.')
    if suffix not in ('png', 'svg', 'pdf', 'jpg', 'jpeg'):
        raise InputError(f'cannot draw to {path}; end its name in .png, .svg, .pdf or .jpg')
    return suffix


def save_plot(plan: Plan, path: str | Path, routes: Mapping[str, Array] | None = None) -> None:
    """Draw the plan, its coverage curve and, if given, the way that each robot went."""
    kind, picture = picture_format(path), plan.picture()
    walls = picture.walls()
    low, high = walls.min((0, 1)), walls.max((0, 1))
    width, height = 9 * (high - low) / (high - low).max()
    figure = Figure((max(width, 5.5) + 3.6, max(height, 4.6) + 1.3), layout='constrained')
    axes = figure.subplot_mosaic(
        [['map', 'key'], ['map', 'curve']],
        height_ratios=[3, 2],
        width_ratios=[max(width, 5.5), 2.5],
    )
    key = _draw_floor(axes['map'], plan, walls) + _draw_network(axes['map'], plan, routes or {})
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
    axes['key'].legend(
        handles=key, loc='upper left', frameon=False, markerscale=0.7, borderaxespad=0
    )
    _draw_curve(axes['curve'], plan)
    figure.suptitle(headline(plan), x=0.01, ha='left', fontsize=15, fontweight='bold')
    axes['map'].set_title(_subtitle(plan), loc='left', fontsize=9.5, color='0.25', parse_math=False)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    write_atomically(path, buffer.getvalue())


def _subtitle(plan: Plan) -> str:
    given = plan.settings
    parts = [
        f'target {100 - 100 * given["epsilon"]:g}%',
        f'sensing radius {given["sensing_radius"]:g} m',
    ]
    if given['fov_deg'] < 360:
        parts.append(f'{given["fov_deg"]:g}° view')
    if given['redundancy'] > 1:
        parts.append(f'redundancy {given["redundancy"]}')
    if given['comm_range'] < np.inf:
        parts.append(f'links up to {given["comm_range"]:g} m')
    reason = textwrap.wrap(f'Partial: {plan.reason}', 85) if plan.reason else []
    return '\n'.join([', '.join(parts).replace('inf m', 'unlimited'), *reason])


def _fill(axes: Axes, triangles: Array, **looks: Any) -> None:
    """As one path, so that no seams show between the triangles."""
    if len(triangles):
        path = Outline.make_compound_path_from_polys(triangles)
        axes.add_artist(PathPatch(path, linewidth=0, **looks))


def _draw_floor(axes: Axes, plan: Plan, walls: Array) -> list[Any]:
    picture = plan.picture()
    _fill(axes, picture.floor(), facecolor='white')
    colours = [style.VIEWS[i % len(style.VIEWS)] for i in range(len(plan.sensors))]
    axes.add_collection(
        PolyCollection(picture.views(), facecolors=colours, alpha=0.17, linewidths=0)
    )
    _fill(axes, picture.gaps(), facecolor=style.GAP, alpha=0.6)
    axes.add_collection(
        LineCollection(list(walls), colors='0.15', linewidths=0.6, capstyle='round')
    )
    key: list[Any] = [
        Patch(color=style.VIEWS[0], alpha=0.3, label='seen'),
        Patch(color=style.GAP, alpha=0.6, label='not covered'),
        Patch(color=_BLOCKED, label='blocked or unknown'),
    ]
    if len(picture.barred()):
        looks: dict[str, Any] = {'facecolor': 'none', 'edgecolor': style.BARRED, 'hatch': '////'}
        _fill(axes, picture.barred(), **looks)
        key.append(Patch(label='keep out', **looks))
    for name, rings in picture.zones(hot=False) + picture.zones(hot=True):
        x, y = style.top_left(rings[0])
        axes.add_collection(LineCollection(rings, colors=[style.ZONE], linestyles='--'))
        axes.text(
            x,
            y,
            f' {name}',
            color=style.ZONE,
            va='bottom',
            zorder=6,
            path_effects=_HALO,
            parse_math=False,
            clip_on=True,
        )
    if plan.zones:
        key.append(Line2D([], [], color=style.ZONE, linestyle='--', label='zone'))
    return key


def _draw_network(axes: Axes, plan: Plan, routes: Mapping[str, Array]) -> list[Any]:
    nodes, picture, count = plan.nodes, plan.picture(), len(plan.sensors)
    dot = float(np.clip(700 / np.sqrt(len(nodes) + 1), 6, 190))
    numbered, key = count <= 60, []
    if routes:
        key.append(
            axes.add_collection(
                LineCollection(
                    list(routes.values()),
                    colors='0.35',
                    linewidths=0.8,
                    linestyles=':',
                    label='route driven',
                )
            )
        )
    if plan.links:
        key.append(
            axes.add_collection(
                LineCollection(
                    list(style.link_lines(plan)),
                    colors=[style.LINK],
                    label='link',
                    alpha=0.8,
                    linewidths=1.0 if len(plan.links) < 300 else 0.5,
                )
            )
        )
    if picture.has_cones:
        axes.add_collection(
            PolyCollection(picture.cones(), color=style.SENSOR, alpha=0.45, linewidths=0)
        )
    dot = dot if numbered else dot / 2.5
    groups = (
        ('fixed sensor', nodes[: plan.fixed], style.FIXED, 's'),
        ('sensor', nodes[plan.fixed : count], style.SENSOR, 'o'),
        ('relay', nodes[count:], style.RELAY, 'D'),
    )
    for label, poses, colour, marker in groups:
        if len(poses):
            key.append(
                axes.scatter(
                    poses[:, 0],
                    poses[:, 1],
                    s=dot * (0.5 if marker == 'D' else 1),
                    color=colour,
                    marker=marker,
                    zorder=4,
                    label=label,
                    linewidths=0,
                )
            )
    if len(critical := nodes[list(plan.critical)]):
        key.append(
            axes.scatter(
                critical[:, 0],
                critical[:, 1],
                s=dot * 1.5,
                facecolors='none',
                zorder=3,
                edgecolors=[style.CRITICAL],
                label='its loss splits the network',
            )
        )
    if (base := picture.base()) is not None:
        key.append(
            axes.scatter(
                base[0], base[1], s=220, marker='*', color='black', zorder=5, label='base station'
            )
        )
    for number, pose in enumerate(plan.sensors if numbered else ()):
        axes.text(
            pose.x,
            pose.y,
            str(number),
            color='white',
            fontsize=np.sqrt(dot) * 0.58,
            zorder=5,
            ha='center',
            va='center_baseline',
        )
    return key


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
