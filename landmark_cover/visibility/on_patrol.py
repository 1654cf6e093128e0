"""What robots see as they drive: in a whole round, and cell by cell over time."""

import math
from collections.abc import Sequence

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.geometry.floor import are_sites
from landmark_cover.geometry.mesh import areas, corners, locate_all
from landmark_cover.geometry.polygons import unit_vectors
from landmark_cover.geometry.sight import free_runs
from landmark_cover.model.driving import poses_along, sensors_along, step_along, times_at, timetable
from landmark_cover.model.problem import Problem, World

from .assessment import Assessment, TrialCounts, Trials
from .coverage.exact import ExactCoverage
from .landmarks.lattice import from_points
from .landmarks.views import depth_at, pairs_in, views_from

_TRIALS = TrialCounts(fewest=8, most=24, of_places=24, most_sensors=100)
_CUT, _STRAY = 0.8, 0.6  # pose errors: into a turn that goes right back, and to any side
_COARSER = 4
_CELLS, _MOST_CELLS = 60_000, 2_000_000  # on the floor, and in the box round it


def assess_routes(
    problem: Problem,
    paths: Sequence[Array],
    rng: np.random.Generator,
    progress: Progress = quiet,
    exact: ExactCoverage | None = None,
) -> Assessment:
    trials = _RouteTrials(problem, paths, rng, progress)
    return Assessment(problem, sensors_along(problem, paths), None, trials, exact)


class _RouteTrials(Trials):
    """Robots cut their turns short and stray from their lines, as Nav2's do.

    A trial only compares, so fewer poses will do than coverage is measured from.
    """

    def __init__(
        self, problem: Problem, paths: Sequence[Array], rng: np.random.Generator, progress: Progress
    ) -> None:
        super().__init__(problem, rng, progress, _TRIALS)
        self._paths, self._step = paths, _COARSER * step_along(problem, paths)
        self._poses = sensors_along(problem, paths, self._step)

    def losses(self, sensors: Array, nodes: int, share: slice = slice(None)) -> Array:
        return super().losses(self._poses, nodes, share)

    def place_losses(self, sensors: Array) -> Array:
        return super().place_losses(self._poses)

    def stops(self, goals: Array, trials: int, rng: np.random.Generator) -> Array:
        world, found = self._problem.world, np.tile(goals, (trials, 1, 1))
        for moving in found[:, len(self._problem.fixed) :]:
            offsets = np.vstack([_offsets(path, self._step, rng) for path in self._paths])
            offsets *= world.pose_error
            fits = are_sites(world.floor, moving[:, :2] + offsets)
            fits &= free_runs(world.mesh, moving, offsets) >= 1
            moving[:, :2] += offsets * fits[:, None]
            moving[:, 2] += world.yaw_error * rng.uniform(-1, 1, len(offsets))
        return found


def _offsets(path: Array, step: float, rng: np.random.Generator) -> Array:
    legs = unit_vectors(np.diff(path, axis=0))
    at_corners = _CUT * (legs - np.roll(legs, 1, 0)) / 2
    at_corners += _STRAY * unit_vectors(rng.normal(size=legs.shape))
    along, closed = poses_along(path, step)[1], np.vstack([at_corners, at_corners[:1]])
    return np.column_stack([np.interp(along, np.arange(len(path)), axis) for axis in closed.T])


class Cells:
    """A grid over the floor, in the local frame. Arrays of its cells leave out the rest."""

    def __init__(self, world: World) -> None:
        mesh, self._world = world.mesh, world
        self.corner, extent = np.array([mesh.x0, mesh.y0]), np.ptp(mesh.xy[: 3 * mesh.free], axis=0)
        self.pitch = math.sqrt(
            max(areas(corners(mesh)).sum() / _CELLS, extent.prod() / _MOST_CELLS)
        )
        columns, rows = np.ceil(extent / self.pitch).astype(int)
        self._shape = rows, columns
        centres = self.corner + self.pitch * (np.indices(self._shape).reshape(2, -1)[::-1].T + 0.5)
        on_floor = np.flatnonzero(locate_all(mesh, centres) >= 0)
        self._marks, order = from_points(centres[on_floor], mesh)
        self._index = on_floor[order]
        self.centres = centres[self._index]

    def seen_from(self, poses: Array) -> tuple[Array, Array]:
        """Every pair of a pose and a cell whose centre it sees."""
        return pairs_in(views_from(self._world, self._marks, poses))

    def as_image(self, values: Array, off_the_floor: float) -> Array:
        """Row 0 is at the bottom."""
        image = np.full(self._shape, off_the_floor, values.dtype)
        image.flat[self._index] = values
        return image

    def waits(self, problem: Problem, routes: Sequence[tuple[Array, int]], speed: float) -> Array:
        """The longest that each cell goes unseen, if no robot is held up; inf if none sees it."""
        waits = np.where(depth_at(self._world, problem.fixed, self.centres) > 0, 0.0, np.inf)
        step = 2 * step_along(problem, [path for path, _ in routes])
        for path, robots in routes:
            poses, along = poses_along(path, step)
            period = max(timetable(path, speed)[-1, 1] / robots, 1e-9)
            times = times_at(path, speed, along) % period
            first, last, longest = np.full((3, len(waits)), np.nan)
            for some in np.array_split(np.argsort(times), len(times) // 64 + 1):
                pose, cell = self.seen_from(poses[some])
                views = np.split(cell, np.searchsorted(pose, range(1, len(some))))
                for time, seen in zip(times[some], views, strict=True):
                    longest[seen] = np.fmax(longest[seen], time - last[seen])
                    first[seen], last[seen] = np.fmin(first[seen], time), time
            waits = np.fmin(waits, np.fmax(longest, period - last + first))
        return waits
