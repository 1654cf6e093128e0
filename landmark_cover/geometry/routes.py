"""Driving distances and routes on a floor.

Dijkstra's algorithm over three points on each passable edge picks which way round the obstacles
to go, and the funnel algorithm then pulls the route tight. Edges are shortened by the robot's
radius at both ends, so a distance allows for going round corners.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from landmark_cover.common.arrays import Array
from landmark_cover.common.compiler.intrinsics import take_ticket
from landmark_cover.common.compiler.jit import at, inner, kernel
from landmark_cover.common.compiler.threads import on_all_cores

from .floor import POINT_CLEARANCE, Floor, passable
from .mesh import after, locate_all, owner, segments_of
from .sight import clearances

_DIRECT, _NO_WAY = -1, -2  # in place of the last node of a route


class _Gates(NamedTuple):
    """Node `3 * e + i` is the i-th point of half-edge e, crossed outwards."""

    points: Array  # (node, 2)
    beyond: Array  # (half-edge,): its twin if a robot fits through, else -1
    tolls: Array  # (triangle,): what a metre across it costs


class _Tree(NamedTuple):
    """One thread's shortest-path tree, and room to work."""

    far: Array  # (node,)
    parents: Array  # (node,): -1 for those next to the origin
    keys: Array  # a binary heap of distances...
    nodes: Array  # ...and of the nodes that they belong to
    gates: Array  # (n, 4): both ends of each edge of one route
    corners: Array  # (n, 2)


class Roadmap:
    """Routes between sites of one floor."""

    def __init__(self, floor: Floor) -> None:
        self._mesh = mesh = floor.mesh
        self._radius = floor.radius
        edges = np.arange(3 * mesh.free)
        ends = segments_of(mesh.xy, edges)
        along = ends[:, 1] - ends[:, 0]
        inset = along * floor.radius / np.maximum(np.hypot(*along.T), floor.radius)[:, None]
        points = np.stack([ends[:, 0] + inset, ends.mean(1), ends[:, 1] - inset], 1)
        beyond = np.where(passable(mesh, floor.radius), mesh.door, -1)[edges]
        self._gates = _Gates(points.reshape(-1, 2), beyond, np.ones(mesh.free))

    def distances(self, origins: Array, targets: Array) -> Array:
        """The length of the route from each origin to each target; inf where there is none."""
        starts, ends, found = (
            self._placed(origins),
            self._placed(targets),
            np.empty((len(origins), len(targets))),
        )
        on_all_cores(
            lambda tickets: _lengths(self._gates, starts, ends, self._tree(), found, tickets),
            len(origins),
        )
        return found

    def route(self, origin: Array, target: Array, tolls: Array | None = None) -> Array:
        """The corners of the route, both ends included; empty where there is none.

        `tolls`, of 1 or more for each triangle, make it go round the dear ones.
        """
        tree, gates = (
            self._tree(),
            self._gates if tolls is None else self._gates._replace(tolls=tolls),
        )
        count = _route(gates, self._placed(origin[None])[0], self._placed(target[None])[0], tree)
        corners = tree.corners[:count][::-1].copy()
        return self._eased(corners) if count and self._radius > POINT_CLEARANCE else corners

    def _eased(self, corners: Array) -> Array:
        """Push the route out to the robot's radius where it cuts a corner."""
        mesh, radius, line = self._mesh, self._radius, shapely.linestrings(corners)
        points = shapely.get_coordinates(
            shapely.segmentize(line, max(radius / 2, line.length / 1e4)) if line.length else line
        )
        room = clearances(mesh, points, radius)
        tight = np.flatnonzero((room > 0) & (room < 0.95 * radius))
        away = np.column_stack(
            [
                clearances(mesh, points[tight] + step, radius) - room[tight]
                for step in np.eye(2) * radius / 1e3
            ]
        )
        moved = (
            points[tight] + away * ((radius - room[tight]) / (np.hypot(*away.T) + 1e-12))[:, None]
        )
        better = clearances(mesh, moved, radius) > room[tight]
        points[tight[better]] = moved[better]
        return shapely.get_coordinates(
            shapely.simplify(shapely.linestrings(points), radius / 20, preserve_topology=False)
        )

    def _placed(self, points: Array) -> Array:
        """x, y and triangle."""
        return np.column_stack([points[:, :2], locate_all(self._mesh, points)])

    def _tree(self) -> _Tree:
        n = len(self._gates.points)
        return _Tree(
            np.empty(n),
            np.empty(n, np.int32),
            np.empty(6 * n + 9),
            np.empty(6 * n + 9, np.int32),
            np.empty((n + 2, 4)),
            np.empty((n + 3, 2)),
        )


@inner
def _relax(
    gates: _Gates, tree: _Tree, edge: int, parent: int, x: float, y: float, far: float, size: int
) -> int:
    """Offer the three nodes of an edge from a point. Returns the new size of the heap."""
    keys, nodes = tree.keys, tree.nodes
    for node in range(3 * edge, 3 * edge + 3 if gates.beyond[edge] >= 0 else 0):
        key = far + gates.tolls[owner(edge)] * math.sqrt(
            (gates.points[at(node), 0] - x) ** 2 + (gates.points[at(node), 1] - y) ** 2
        )
        if key < tree.far[at(node)]:
            tree.far[at(node)], tree.parents[at(node)] = key, parent
            slot, size = size, size + 1
            while slot and keys[at((slot - 1) >> 1)] > key:
                above = at((slot - 1) >> 1)
                keys[at(slot)], nodes[at(slot)], slot = keys[above], nodes[above], (slot - 1) >> 1
            keys[at(slot)], nodes[at(slot)] = key, node
    return size


@inner
def _grow(
    gates: _Gates, origin: Array, goal: int, x_goal: float, y_goal: float, tree: _Tree
) -> None:
    """Dijkstra's algorithm, until no better way is left to a point in triangle `goal`, if any."""
    keys, nodes, size, enough = tree.keys, tree.nodes, 0, np.inf
    for node in range(len(tree.far)):
        tree.far[node] = np.inf
    for edge in range(max(3 * int(origin[2]), 0), 3 * int(origin[2]) + 3):
        size = _relax(gates, tree, edge, -1, origin[0], origin[1], 0.0, size)
    while size and keys[0] <= enough:
        far, node, size, slot = keys[0], nodes[0], size - 1, 0
        while 2 * slot + 1 < size:
            child = 2 * slot + 1
            child += keys[at(child + 1)] < keys[at(child)]
            if keys[at(child)] >= keys[size]:
                break
            keys[at(slot)], nodes[at(slot)], slot = keys[at(child)], nodes[at(child)], child
        keys[slot], nodes[slot] = keys[size], nodes[size]
        if far == tree.far[node]:
            x, y, entry = gates.points[node, 0], gates.points[node, 1], gates.beyond[owner(node)]
            if owner(entry) == goal:
                enough = min(enough, far + math.hypot(x_goal - x, y_goal - y))
            size = _relax(gates, tree, after(entry), node, x, y, far, size)
            size = _relax(gates, tree, after(after(entry)), node, x, y, far, size)


@inner
def _last_node(gates: _Gates, origin: Array, target: Array, tree: _Tree) -> int:
    if origin[2] == target[2] >= 0:
        return _DIRECT
    best, last = np.inf, _NO_WAY
    for edge in range(max(3 * int(target[2]), 0), 3 * int(target[2]) + 3):
        for node in range(max(3 * gates.beyond[edge], 0), 3 * gates.beyond[edge] + 3):
            x, y = gates.points[node, 0], gates.points[node, 1]
            far = tree.far[node] + math.hypot(target[0] - x, target[1] - y)
            if far < best:
                best, last = far, node
    return last


@inner
def _pull(roadmap: _Gates, origin: Array, target: Array, tree: _Tree) -> int:
    """Write the corners of the tight route, from the target back to the origin."""
    node, count, gates, corners = (
        _last_node(roadmap, origin, target, tree),
        0,
        tree.gates,
        tree.corners,
    )
    if node == _NO_WAY:
        return 0
    while node >= 0:
        for axis in range(2):  # going backwards, the end of an edge is on the right
            gates[count, axis] = roadmap.points[3 * owner(node) + 2, axis]
            gates[count, 2 + axis] = roadmap.points[3 * owner(node), axis]
        node, count = tree.parents[node], count + 1
    for axis in range(2):
        gates[count, axis] = gates[count, 2 + axis] = origin[axis]
        corners[0, axis] = target[axis]
    made, first = 1, 0
    while first <= count:
        x, y = corners[made - 1, 0], corners[made - 1, 1]
        right = left = first
        bend, side = count, 0
        for i in range(first + 1, count + 1):
            rx, ry = gates[right, 0] - x, gates[right, 1] - y
            lx, ly = gates[left, 2] - x, gates[left, 3] - y
            ax, ay, bx, by = gates[i, 0] - x, gates[i, 1] - y, gates[i, 2] - x, gates[i, 3] - y
            if rx * ay >= ry * ax:
                if lx * ay > ly * ax:
                    bend, side = left, 2
                    break
                right, rx, ry = i, ax, ay
            if lx * by <= ly * bx:
                if rx * by < ry * bx:
                    bend, side = right, 0
                    break
                left = i
        corners[made, 0], corners[made, 1] = gates[bend, side], gates[bend, side + 1]
        made, first = made + 1, bend + 1
    return made


@kernel
def _route(gates: _Gates, origin: Array, target: Array, tree: _Tree) -> int:
    if origin[2] != target[2]:
        _grow(gates, origin, int(target[2]), target[0], target[1], tree)
    return _pull(gates, origin, target, tree)


@kernel
def _lengths(
    gates: _Gates, origins: Array, targets: Array, tree: _Tree, found: Array, tickets: Array
) -> None:
    corners = tree.corners
    while True:
        row = take_ticket(tickets)
        if row >= len(origins):
            return
        _grow(gates, origins[row], -1, 0.0, 0.0, tree)
        for column in range(len(targets)):
            count = _pull(gates, origins[row], targets[column], tree)
            found[row, column] = 0.0 if count else np.inf
            for i in range(1, count):
                dx, dy = corners[i, 0] - corners[i - 1, 0], corners[i, 1] - corners[i - 1, 1]
                found[row, column] += math.sqrt(dx * dx + dy * dy)
