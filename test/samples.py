"""Small maps, and a way to reach the stages of the planner."""

import json

import numpy as np
import shapely

from landmark_cover import Grid, Inputs, Origin, Settings
from landmark_cover.planning.build_scene import build_scene

HALL = shapely.box(0, 0, 20, 12).difference(
    shapely.union_all(
        [shapely.box(4, 3, 7, 9), shapely.box(11, 0, 11.4, 8), shapely.box(15, 5, 17, 7)]
    )
)


def two_rooms(door):
    """Rooms of 6 x 4 m and 4 x 4 m, with a door of that width in the wall between them."""
    wall = shapely.box(6, 0, 6.2, 4).difference(shapely.box(5, 2 - door / 2, 7, 2 + door / 2))
    return shapely.box(0, 0, 10.2, 4).difference(wall)


def office(origin=Origin()):  # noqa: B008
    cells = np.zeros((100, 160), np.int8)
    cells[:70, 50:52] = cells[30:, 105:107] = cells[40:55, 70:85] = 100
    cells[80:, :20] = -1
    return Grid(cells, 0.1, origin)


def ragged(seed):
    """A hall with laser streaks behind its wall, each seen only from a thin line across it."""
    rng, cells = np.random.default_rng(seed), np.full((200, 240), -1, np.int8)
    cells[:120] = 0
    cells[:90, 80:82] = cells[30:120, 160:162] = 100
    for column, slope in zip(range(4, 236, 5), rng.uniform(-0.3, 0.3, 50), strict=False):
        for row in range(120, 120 + rng.integers(30, 78)):
            at = int(column + slope * (row - 120))
            cells[row, max(at, 0) : at + 2] = 0
    return Grid(cells, 0.05)


def awkward(seed):
    """Degenerate geometry, of a kind that depends on the seed."""
    rng, kind = np.random.default_rng(seed), seed % 6
    if kind == 0:  # noise: one-cell corridors, and cells that touch at corners
        return Grid((rng.random((14, 14)) < 0.3).astype(np.int8) * 100, 0.5)
    if kind == 1:  # diagonal walls one cell thick
        y, x = np.indices((16, 16))
        return Grid(
            (((x + y) % 6 == 0) & (rng.random((16, 16)) < 0.85)).astype(np.int8) * 100,
            0.5,
            Origin(3, -2, rng.uniform(-3, 3)),
        )
    if kind == 2:  # long collinear runs
        return HALL.segmentize(rng.uniform(0.3, 1))
    if kind == 3:  # slivers of wall
        tips = rng.uniform(1, 9, (8, 2, 2))
        return shapely.box(0, 0, 10, 10).difference(
            shapely.union_all([shapely.Polygon([a, b, b + 1e-4]) for a, b in tips])
        )
    if kind == 4:  # holes that touch one another, and the middle of an outer wall
        holes = [[(x, 0), (x + 1, 1), (x, 2), (x - 1, 1)] for x in (3, 5 + 2 * rng.integers(2))]
        return shapely.box(0, 0, 10, 6).difference(shapely.union_all(shapely.polygons(holes)))
    angles = np.sort(rng.uniform(0, 2 * np.pi, 40))  # spikes
    return shapely.Polygon(
        rng.uniform(0.5, 8, (40, 1)) * np.stack([np.cos(angles), np.sin(angles)], 1)
    )


def scene_of(source, inputs=None, **settings):
    return build_scene(source, Settings(**{'robot_radius': 0, **settings}), inputs or Inputs())


def write_zones(path, *zones):
    """Each zone is (bounds, properties)."""
    features = [
        {
            'type': 'Feature',
            'properties': properties,
            'geometry': shapely.box(*bounds).__geo_interface__,
        }
        for bounds, properties in zones
    ]
    path.write_text(json.dumps({'type': 'FeatureCollection', 'features': features}))
    return path


def within(bounds, points):
    return shapely.contains_xy(shapely.box(*bounds), *np.asarray(points)[:, :2].T)
