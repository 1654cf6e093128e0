"""Slow and obvious twins of the kernels, on shapely alone."""

import heapq
import itertools

import numpy as np
import shapely

from landmark_cover import Grid


def polygon_of(source):
    """The largest piece of free space."""
    if isinstance(source, Grid):
        y, x = np.nonzero(source.values == 0)
        cells = shapely.union_all(shapely.box(x, y, x + 1, y + 1)).simplify(0)
        source = shapely.transform(cells, lambda xy: source.origin.to_map(xy * source.resolution))
    return max(shapely.get_parts(source), key=lambda part: part.area)


def points_in(polygon, count, seed=0):
    """A jittered grid of about that many points."""
    x0, y0, x1, y1 = polygon.bounds
    pitch = (polygon.area / count) ** 0.5
    grid = np.stack(np.meshgrid(np.arange(x0, x1, pitch), np.arange(y0, y1, pitch)), -1).reshape(
        -1, 2
    )
    points = grid + pitch * np.random.default_rng(seed).random(grid.shape)
    return points[shapely.contains_xy(polygon, *points.T)]


def in_sight(polygon, eye, points):
    shapely.prepare(polygon)
    ends = np.stack([np.broadcast_to(eye[:2], points.shape), points], 1)
    return shapely.covers(polygon, shapely.linestrings(ends))


def sees(polygon, pose, points, radius=np.inf, fov_deg=360, min_range=0):
    offset = points - pose[:2]
    turn = np.angle(np.exp(1j * (np.arctan2(offset[:, 1], offset[:, 0]) - pose[2])))
    seen = (np.hypot(*offset.T) <= radius) & (np.abs(turn) <= np.radians(fov_deg) / 2)
    seen &= np.hypot(*offset.T) >= min_range
    seen[seen] = in_sight(polygon, np.asarray(pose), points[seen])
    return seen


def depth(polygon, poses, points, radius=np.inf, fov_deg=360):
    return sum(sees(polygon, np.array(pose), points, radius, fov_deg).astype(int) for pose in poses)


def walls_between(polygon, a, b):
    """Each blocked stretch counts once for every started half metre."""
    blocked = shapely.line_merge(shapely.LineString([a[:2], b[:2]]) - polygon)
    return int(np.ceil(shapely.length(shapely.get_parts(blocked)) / 0.5 - 1e-6).sum())


def hears(polygon, a, b, given):
    walls = walls_between(polygon, a, b)
    loss = walls * given['wall_loss_db'] if walls else 0
    return np.hypot(*np.subtract(a[:2], b[:2])) <= given['comm_range'] * 10 ** (-loss / 20) + 1e-5


def in_picture(pose, points, height, tilt_deg, fov_deg, vertical_fov_deg, target=1.7):
    """Whether a pinhole camera has the tops of targets at these points in its picture."""
    (x, y, yaw), tilt = pose, np.radians(tilt_deg)
    level, left = np.array([np.cos(yaw), np.sin(yaw), 0]), np.array([-np.sin(yaw), np.cos(yaw), 0])
    axis = np.cos(tilt) * level - np.array([0, 0, np.sin(tilt)])
    rays = np.column_stack([points - (x, y), np.full(len(points), target - height)])
    depth, across, up = rays @ axis, rays @ left, rays @ np.cross(axis, left)
    wide, high = np.tan(np.radians([fov_deg, vertical_fov_deg]) / 2)
    return (np.abs(across) <= wide * depth) & (np.abs(up) <= high * depth)


def pieces(count, links):
    groups = [{node} for node in range(count)]
    for a, b in links:
        joined = [group for group in groups if a in group or b in group]
        groups = [group for group in groups if group not in joined] + [set().union(*joined)]
    return len(groups)


def shortest_path(polygon, start, end):
    """Dijkstra on the visibility graph of the corners."""
    nodes = np.vstack([start, end, np.unique(shapely.get_coordinates(polygon), axis=0)])
    heap, done = [(0.0, 0)], set()
    while True:
        far, node = heapq.heappop(heap)
        if node == 1:
            return far
        if node not in done:
            done.add(node)
            for other in np.flatnonzero(in_sight(polygon, nodes[node], nodes)):
                heapq.heappush(heap, (far + np.hypot(*(nodes[other] - nodes[node])), other))


def check(plan, source, weight=None, need=None):
    """Assert everything that a plan promises. `weight` and `need` are functions of the points."""
    polygon, given, nodes = polygon_of(source), plan.settings, plan.nodes
    points = points_in(polygon, 12_000)
    points = (
        points[shapely.distance(polygon.boundary, shapely.points(points)) >= given['target_radius']]
        if given['target_radius']
        else points
    )
    seen = sum(
        sees(polygon, np.array(pose), points, *optics[:3]).astype(int)
        for pose, optics in zip(plan.sensors, plan.optics, strict=True)
    )
    covered = seen >= (need(points) if need else given['redundancy'])
    measured = np.average(covered, weights=weight(points) if weight else None)
    assert abs(plan.coverage - measured) < 0.008
    assert not plan.met or plan.coverage >= 1 - given['epsilon']
    assert plan.met != bool(plan.reason)

    robots, radius = shapely.points(nodes[plan.fixed :, :2]), given['robot_radius']
    assert shapely.contains(polygon, robots).all()
    assert (shapely.distance(polygon.boundary, robots) >= radius - 1e-9).all()
    floors = shapely.get_parts(polygon.buffer(-0.99 * radius))
    assert any(shapely.contains(floor, robots).all() for floor in floors)
    for a, b in itertools.combinations(robots, 2):
        assert a.distance(b) >= max(2 * radius, 1e-4) - 1e-9

    roomy = polygon.buffer(1e-5)
    assert given['multi_hop'] or not plan.links
    for (a, b), walls in zip(plan.links, plan.link_walls, strict=True):
        assert walls == walls_between(roomy, nodes[a], nodes[b])
        assert hears(roomy, nodes[a], nodes[b], given)
    for node, point, walls in plan.access_links:
        assert walls == walls_between(roomy, nodes[node], plan.access_points[point])
        assert hears(roomy, nodes[node], plan.access_points[point], given)
    wired = sum(mount.wired for mount in plan.mounts)
    to_points = [(link.node, len(nodes)) for link in plan.access_links]
    count = pieces(len(nodes) + bool(plan.access_points), [*plan.links, *to_points]) - wired
    assert plan.pieces == count or (not given['multi_hop'] and not plan.access_points)
    assert plan.pieces == 1 or not (given['connect'] and plan.met)
