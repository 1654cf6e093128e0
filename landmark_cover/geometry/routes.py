"""Driving distances and routes on a floor.

Dijkstra's algorithm over three points on each passable edge picks which way round the obstacles
to go, and the funnel algorithm then pulls the route tight. Edges are shortened by the robot's
radius at both ends, so a route keeps about that far from corners.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from .floor import Floor, passable
from .jit import Array, kernel
from .mesh import locate_all, segments_of


class Roadmap:
    """Routes from some sites to others. A node is one of three points on a gate, crossed outwards."""

    def __init__(self, floor: Floor, origins: Array, targets: Array) -> None:
        mesh = floor.mesh
        edges = np.flatnonzero(passable(mesh, floor.radius))
        edges = edges[floor.member[edges // 3]]
        ends = segments_of(mesh.xy, edges)
        inset = (ends[:, 1] - ends[:, 0]) * floor.radius / _norm(ends[:, 1] - ends[:, 0])[:, None]
        self._points = np.stack([ends[:, 0] + inset, ends.mean(1), ends[:, 1] - inset], 1)
        gate = np.full(len(mesh.door), -1)
        gate[edges] = np.arange(len(edges))
        # For each triangle, the nine nodes that lead out of it, and the nine that lead in.
        exits, entrances = (
            np.where(g[:, None] < 0, -1, 3 * g[:, None] + np.arange(3)).reshape(-1, 9)
            for g in (gate, np.where(gate >= 0, gate[mesh.door], -1))
        )
        self.origins, self.targets = origins[:, :2].copy(), targets[:, :2].copy()
        self._homes, self._ends = locate_all(mesh, origins), locate_all(mesh, targets)
        self._arrivals = entrances[self._ends]
        places = np.vstack([self._points.reshape(-1, 2), self.origins])
        entered = mesh.door[edges]
        onward = exits[entered // 3]
        onward[np.arange(9) // 3 == entered[:, None] % 3] = -1
        onward = np.vstack([np.repeat(onward, 3, 0), exits[self._homes]])
        source, slot = np.nonzero(onward >= 0)
        target = onward[source, slot]
        self._places = places
        self._graph = csr_matrix(
            (_norm(places[source] - places[target]) + 1e-9, (source, target)), (len(places),) * 2
        )

    def distances(self) -> Iterator[Array]:
        """For each origin in turn, the length of the route to each target; inf where none is."""
        for origin in range(len(self.origins)):
            found = np.empty(len(self.targets))
            parents, lasts = self._tree(origin)
            _lengths(
                self._points,
                parents,
                lasts,
                self.origins[origin],
                self.targets,
                *self._buffers(),
                found,
            )
            yield found

    def route(self, origin: int, target: int) -> Array:
        """The corners of the route, both ends included; empty where there is none."""
        parents, lasts = self._tree(origin)
        gates, corners = self._buffers()
        count = _pull(
            self._points,
            parents,
            lasts[target],
            self.origins[origin],
            self.targets[target],
            gates,
            corners,
        )
        return corners[:count][::-1].copy()

    def _buffers(self) -> tuple[Array, Array]:
        return np.empty((len(self._points) + 2, 4)), np.empty((len(self._points) + 3, 2))

    def _tree(self, origin: int) -> tuple[Array, Array]:
        """Each node's parent, and the last node on the way to each target: -1 none, -2 no way."""
        far, parents = dijkstra(
            self._graph, indices=3 * len(self._points) + origin, return_predecessors=True
        )
        total = np.where(
            self._arrivals < 0,
            np.inf,
            far[self._arrivals] + _norm(self._places[self._arrivals] - self.targets[:, None]),
        )
        best = np.arange(len(total)), total.argmin(1)
        lasts = np.where(total[best] < np.inf, self._arrivals[best], -2)
        return parents, np.where(self._ends == self._homes[origin], -1, lasts)


def _norm(vectors: Array) -> Array:
    return np.hypot(vectors[..., 0], vectors[..., 1])


@kernel
def _pull(
    points: Array,
    parents: Array,
    node: int,
    origin: Array,
    target: Array,
    gates: Array,
    corners: Array,
) -> int:
    """Write the corners of the tight route, from the target back to the origin."""
    if node == -2:
        return 0
    count = 0
    while 0 <= node < 3 * len(points) and count < len(gates) - 1:
        for axis in range(2):  # going backwards, the end of an edge is on the right
            gates[count, axis] = points[node // 3, 2, axis]
            gates[count, 2 + axis] = points[node // 3, 0, axis]
        node, count = parents[node], count + 1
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
def _lengths(
    points: Array,
    parents: Array,
    lasts: Array,
    origin: Array,
    targets: Array,
    gates: Array,
    corners: Array,
    found: Array,
) -> None:
    for target in range(len(targets)):
        count = _pull(points, parents, lasts[target], origin, targets[target], gates, corners)
        found[target] = 0.0 if count else np.inf
        for i in range(1, count):
            found[target] += np.sqrt(
                (corners[i, 0] - corners[i - 1, 0]) ** 2 + (corners[i, 1] - corners[i - 1, 1]) ** 2
            )
