"""The sites at which a route may bend, and the landmarks that each sees all round."""

import math
from typing import NamedTuple

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.jit import inner, wide
from landmark_cover.geometry.clear_floor import Hubs, outer_corners, with_hubs
from landmark_cover.geometry.mesh import Mesh, areas, corners
from landmark_cover.geometry.sight import clearances
from landmark_cover.model.problem import Problem
from landmark_cover.visibility.landmarks.targets import Targets
from landmark_cover.visibility.landmarks.views import packed_views

_SITES, _FINEST, _COARSEST = 20_000, 1 / 60, 1 / 4  # the last two are pitches, in sensing radii
_MOST_CELLS = 20_000_000


class Sites(NamedTuple):
    hubs: Hubs  # its points are the sites
    pitch: float  # of a grid, which has a site in the middle of each cell that has room there
    columns: int
    cell_starts: Array  # (cell + 1,): where each cell's sites begin in `by_cell`
    by_cell: Array  # the site nearest to the middle comes first
    is_open: Array  # (site,) bool: it can be driven to from anywhere in its cell
    view_starts: Array  # (site + 1,)
    views: Array  # (entry, 2): word and bits


def lay_sites(problem: Problem, floor: Mesh, targets: Targets) -> Sites:
    """On a clear floor: its hubs, a grid, and a corner in each cell that has one."""
    reach, origin = problem.world.reach, np.array([floor.x0, floor.y0])
    extent = np.ptp(floor.xy[: 3 * floor.free], axis=0)
    pitch = math.sqrt(areas(corners(floor)).sum() / _SITES)
    pitch = max(min(max(pitch, _FINEST * min(reach, *extent)), _COARSEST * reach), 1e-3)
    pitch = max(pitch, math.sqrt(extent.prod() / _MOST_CELLS))
    columns, rows = (extent // pitch).astype(int) + 1

    def cells_of(points: Array) -> Array:
        column, row = ((points - origin) // pitch).astype(int).T
        return row * columns + column

    middles = origin + pitch * (np.indices((rows, columns)).reshape(2, -1)[::-1].T + 0.5)
    tips = outer_corners(floor)
    tips = tips[np.unique(cells_of(tips), return_index=True)[1]]
    hubs = with_hubs(floor, np.vstack([middles, tips]))
    cells = cells_of(hubs.xy)
    by_cell = np.lexsort((np.abs(hubs.xy - middles[cells]).sum(1), cells))
    all_round = problem.world.all_round(reach, problem.blind)
    parts = packed_views(all_round, targets.marks, hubs.xy)
    _, sizes, views = map(np.concatenate, zip(*parts, strict=True))
    return Sites(
        hubs,
        float(pitch),
        int(columns),
        np.searchsorted(cells[by_cell], np.arange(rows * columns + 1)).astype(np.int32),
        by_cell,
        clearances(floor, hubs.xy, pitch * 1.5) >= pitch * 1.5,
        np.append(0, sizes.cumsum()),
        views,
    )


def unseen_shares(sites: Sites, targets: Targets) -> Array:
    """Of each group, the share that neither a site nor a fixed sensor sees."""
    seen = np.zeros(len(targets.marks.points), '<u4')
    np.bitwise_or.at(seen, sites.views[:, 0], sites.views[:, 1])
    is_seen = np.unpackbits(seen.view(np.uint8), count=len(targets.group), bitorder='little')
    unseen = np.bincount(targets.group[is_seen == 0], minlength=len(targets.sizes))
    return unseen / np.maximum(targets.sizes, 1)


@inner
def sites_near(sites: Sites, x: float, y: float) -> tuple[int, int]:
    """The span in `by_cell` of the sites in the point's cell."""
    mesh = sites.hubs.mesh
    column, row = math.floor((x - mesh.x0) / sites.pitch), math.floor((y - mesh.y0) / sites.pitch)
    cell = row * sites.columns + column
    if not (0 <= column < sites.columns and 0 <= cell < len(sites.cell_starts) - 1):
        return 0, 0
    return wide(sites.cell_starts[cell]), wide(sites.cell_starts[cell + 1])
