"""Routes that go round nodes, and keep within reach of the radios that are in place."""

from collections.abc import Iterable

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.geometry.clear_floor import clear_floor
from landmark_cover.geometry.floor import POINT_CLEARANCE, Floor, discs, with_outlines
from landmark_cover.geometry.mesh import centroids, corners, locate_all, pieces
from landmark_cover.geometry.mesh_refinement import with_small_triangles
from landmark_cover.geometry.routes import Roadmap
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.scene import Scene
from landmark_cover.visibility.network.links import lengths, likely_links
from landmark_cover.visibility.network.network import Network

STEP = 0.25  # metres between the points of a path at which contact is tested
SHORT_GAP = 0.5  # metres without contact that are worth no relay and no warning

_TRIANGLES = 5000  # into which an open floor is cut
# Times what a metre costs: for each corner of a triangle that is out of reach, and on a node.
_UNHEARD, _ON_A_NODE = 20.0, 300.0


class Router:
    """In the local frame. `radios` are the `sources`, which are wired to the base, then the nodes.

    Routes keep `robot_radius` from walls, to within 2%.
    """

    def __init__(self, scene: Scene, nodes: Array) -> None:
        self.problem, floor = scene.problem, scene.driving_floor
        world, network, base = self.problem.world, Network(self.problem, nodes), self.problem.base
        self.radios, self.node = network.radios[:, :2], network.node
        if base is not None and not network.access_points:
            self.radios, self.node = np.vstack([base, self.radios]), np.append(-1, self.node)
        self.sources = self.node < 0
        self.is_robot = self.node >= len(self.problem.fixed)
        self.links = self.hear(self.radios)
        key = floor.radius, floor.mesh.xy.tobytes()
        clear = scene.region.memo.get('clear', key, lambda: clear_floor(floor, key[0], exact=True))
        if clear is None:
            raise InputError('no robot has room to drive; lower robot_radius')
        bodies = discs(self.radios[~self.sources], world.spacing)
        self.mesh = with_small_triangles(
            with_outlines(clear, bodies), scene.region.area / _TRIANGLES
        )
        self._roadmap, self._without_nodes = (
            Roadmap(Floor(mesh, np.ones(mesh.free, bool), POINT_CLEARANCE))
            for mesh in (self.mesh, clear)
        )
        self.centres = centroids(corners(self.mesh))
        self.start = self.on_floor(self.radios[0] if base is None else base)
        self.triangles = locate_all(self.mesh, np.array([*map(self.on_floor, self.radios)]))
        self._on_a_node = self.nodes_at(self.centres).sum(0) > 0
        points, of_corner = np.unique(
            corners(self.mesh).reshape(-1, 2), axis=0, return_inverse=True
        )
        self._heard, self._of_corner = self.hear(points), of_corner.reshape(-1, 3)

    def hear(self, points: Array) -> Array:
        """(radio, point): whether a robot at the point could reach the base by that radio."""
        world, found = self.problem.world, np.zeros((len(self.radios), len(points)), bool)
        radios = self.radios if world.radio.multi_hop else self.radios[self.sources]
        found[: len(radios)] = lengths(radios[:, None], points[None]) < 1e-6  # which no ray finds
        found[tuple(likely_links(world, radios, points, world.comm_range).T)] = True
        return found

    def nodes_at(self, points: Array) -> Array:
        """(radio, point): whether a robot at the point would touch a node that stood there."""
        near = lengths(self.radios[:, None], points[None]) < 0.97 * self.problem.world.spacing
        return near & ~self.sources[:, None]

    def on_floor(self, point: Array) -> Array:
        """The point or, if a robot does not fit there, the nearest one in sight of it."""
        if locate_all(self.mesh, point[None])[0] >= 0:
            return point[:2]
        near = self.centres[np.argsort(lengths(self.centres, point))[:64]]
        in_sight = free_runs(self.problem.world.mesh, near, point[:2] - near) > 0.999
        return near[in_sight.argmax()]

    def route(self, origin: Array, target: Array, in_place: Array | None = None) -> Array:
        """The shortest way that goes round nodes and, if it can, stays near radios `in_place`."""
        # A toll on the very end would have the search try the whole floor first.
        is_at_end = lengths(self.centres, target) < self.problem.world.spacing
        tolls = 1 + _ON_A_NODE * (self._on_a_node & ~is_at_end)
        if in_place is not None:
            tolls += _UNHEARD * self._corners_unheard(in_place)
        return self._roadmap.route(self.on_floor(origin), self.on_floor(target), tolls)

    def distances(self, points: Array) -> Array:
        """To drive between every two points of the floor, if no node is in the way."""
        return self._without_nodes.distances(points, points)

    def reach(self, origins: Iterable[Array], in_place: Array | None = None) -> Array:
        """Flags for the triangles that a robot can drive to in contact, or else past no node."""
        if in_place is None:  # a node may stand at the very base
            at_base = lengths(self.centres, self.start) < 2 * self.problem.world.spacing
            is_open = ~self._on_a_node | at_base
        else:
            is_open = self._corners_unheard(in_place) < 2
        first = locate_all(self.mesh, np.array([*map(self.on_floor, origins)]))
        is_open[first] = True
        piece = pieces(self.mesh.door, is_open, self.mesh.door >= 0)
        return np.isin(piece, piece[first])

    def unheard(self, path: Array, in_place: Array) -> Array:
        """Those of the `points_along` a path that none of these radios reaches."""
        points = points_along(path)[0]
        return points[~self.hear(points)[in_place].any(0)]

    def _corners_unheard(self, in_place: Array) -> Array:
        return np.logical_not(self._heard[in_place].any(0))[self._of_corner].sum(1)


def points_along(path: Array) -> tuple[Array, Array]:
    """Points at equal steps, and how many metres along the path each is."""
    metres = np.append(0, lengths(path[1:], path[:-1]).cumsum())
    along = np.arange(0, metres[-1] + 1e-9, STEP)
    return np.column_stack([np.interp(along, metres, axis) for axis in path.T]), along
