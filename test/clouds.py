"""A furnished room as a map and as a point cloud, and sight lines through its boxes."""

import numpy as np
import shapely

from landmark_cover import Grid

WIDTH, DEPTH, CEILING = 10.0, 6.0, 2.6
# Boxes: x0, y0, z0, x1, y1, z1.
WALLS = [
    (-0.1, -0.1, 0, WIDTH + 0.1, 0, CEILING),
    (-0.1, DEPTH, 0, WIDTH + 0.1, DEPTH + 0.1, CEILING),
    (-0.1, 0, 0, 0, DEPTH, CEILING),
    (WIDTH, 0, 0, WIDTH + 0.1, DEPTH, CEILING),
]
COUNTER = (2, 1, 0, 2.6, 5, 0.7)
SHELF = (7, 0, 0.6, 8, 4, 1.9)  # with nothing under it, so the map does not show it
PARTITION = (5, 2, 0, 5.1, DEPTH, CEILING)
ROOM = [*WALLS, COUNTER, SHELF, PARTITION]
_LASER = 0.2


def footprint(box):
    return shapely.box(box[0], box[1], box[3], box[4])


def grid_of(boxes):
    """What a laser at ankle height maps."""
    cells = np.zeros((round(DEPTH * 20), round(WIDTH * 20)), np.int8)
    for x0, y0, z0, x1, y1, z1 in np.clip(boxes, 0, None):
        if z0 < _LASER < z1:
            cells[round(y0 * 20) : round(y1 * 20), round(x0 * 20) : round(x1 * 20)] = 100
    return Grid(cells, 0.05)


def points_of(boxes, spacing=0.05):
    """On the floor and on every face, a hair inside the box."""
    faces = []
    for box in [(0, 0, -0.002, WIDTH, DEPTH, 0.002), *boxes]:
        low, high = np.add(box[:3], 1e-3), np.subtract(box[3:], 1e-3)
        steps = [
            np.linspace(a, b, int((b - a) / spacing) + 2) for a, b in zip(low, high, strict=True)
        ]
        for axis in range(3):
            lines = [one[[0, -1]] if n == axis else one for n, one in enumerate(steps)]
            faces.append(np.stack(np.meshgrid(*lines), -1).reshape(-1, 3))
    return np.concatenate(faces)


def roughened(points, seed, voxel=0.1, strays=0.005, lidar_height=0.6):
    """As lidar SLAM leaves it: thinned, noisy, with stray points, and z = 0 at the lidar."""
    rng = np.random.default_rng(seed)
    points = rng.permutation(points)
    points = points[np.unique(np.floor(points / voxel) @ (1, 1e3, 1e6), return_index=True)[1]]
    stray = rng.uniform(points.min(0), points.max(0), (int(strays * len(points)), 3))
    return np.vstack([points + rng.normal(0, 0.02, points.shape), stray]) - (0, 0, lidar_height)


def in_sight(boxes, eye, targets):
    """Which straight lines in space pass through no box."""
    clear = np.ones(len(targets), bool)
    for box in boxes:
        with np.errstate(divide='ignore', invalid='ignore'):
            crossings = (np.reshape(box, (2, 1, 3)) - eye) / (targets - eye)
        enters, leaves = crossings.min(0).max(1), crossings.max(0).min(1)
        clear &= np.maximum(enters, 0) >= np.minimum(leaves, 1)
    return clear


def true_coverage(boxes, plan):
    """Of the places where a target fits, by lines in three dimensions."""
    height, target, radius = (
        plan.settings[n] for n in ('sensor_height', 'target_height', 'target_radius')
    )
    points = np.random.default_rng(0).uniform(0, (WIDTH, DEPTH), (20_000, 2))
    taken = shapely.union_all([footprint(box) for box in boxes if box[2] < target])
    points = points[~shapely.contains_xy(taken.buffer(radius), *points.T)]
    targets = np.column_stack([points, np.full(len(points), min(height, target))])
    seen = np.zeros(len(points), bool)
    for x, y, _ in plan.sensors:
        is_near = np.hypot(*(points - (x, y)).T) <= plan.settings['sensing_radius']
        seen |= is_near & in_sight(boxes, np.array([x, y, height]), targets)
    return seen.mean()


def write_pcd(path, points, encoding='binary'):
    """With a further field before x, as a lidar's intensity."""
    import pypcd4

    table = np.column_stack([np.ones(len(points)), points]).astype(np.float32)
    cloud = pypcd4.PointCloud.from_points(table, ('intensity', 'x', 'y', 'z'), [np.float32] * 4)
    cloud.save(path, pypcd4.Encoding(encoding))
    return str(path)
