"""The fewest sensors that any plan could have. docs/bound.md gives the argument."""

from typing import NamedTuple

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.geometry.floor import POINT_CLEARANCE
from landmark_cover.geometry.sight import TURN
from landmark_cover.model.problem import Problem, World

from .pricing import add_best_sites, improve_prices
from .proof import prove
from .relaxation import Relaxation
from .sample import Sample, draw_sample
from .wedges import ViewTooLargeError

STAGE = 'bounding'

_PILOT_LANDMARKS = 25_000
_PILOT_ROUNDS = 20
_LANDMARKS_PER_SENSOR = 10_000
_USUAL_LANDMARKS = 400_000  # at most, unless that leaves too few for each sensor
_FEWEST_PER_SENSOR = 1000
_MOST_LANDMARKS = 2**20
_GUESS_MARGIN = 1.03  # a proof is not expected to beat the pilot's estimate by more than this
_CONVERGENCE_STEPS = 60
_FIRST_ROUNDS, _LATER_ROUNDS = 6, 2
_PROOFS, _CAMERA_PROOFS = 5, 2


class Bound(NamedTuple):
    sensors: int | None  # fixed ones included; None if there is no bound
    note: str  # why there is no bound, or why it may be loose; else empty


def lower_bound(
    problem: Problem, gap: float, rng: np.random.Generator, progress: Progress
) -> Bound:
    """No plan that leaves at most `gap` of the demand uncovered has fewer sensors.

    It holds for every site in the plane, with a confidence of 99.9% over the draws of `rng`, which
    must be a stream of its own.
    """
    progress(STAGE, 0.0)
    world = _with_best_optics(problem.world)
    # The pilot only finds sites and sizes the real sample, so it costs no confidence.
    pilot = Relaxation(world, draw_sample(problem, gap, _PILOT_LANDMARKS, rng))
    if _highest_need(pilot.sample):
        improve_prices(pilot, _PILOT_ROUNDS, rng)
    guess = float(pilot.amounts.sum())
    sample = draw_sample(problem, gap, _landmarks_for(world, guess + len(problem.fixed)), rng)
    sensors = _highest_need(sample)
    if sensors and not 0 < guess * _GUESS_MARGIN <= sensors:
        try:
            sensors = _bound_from_prices(pilot, sample, sensors, rng, progress)
        except ViewTooLargeError:
            return Bound(None, 'one view crosses too many triangles; lower sensing_radius')
    return Bound(len(problem.fixed) + sensors, _why_loose(problem, sample, sensors))


def _bound_from_prices(
    pilot: Relaxation, sample: Sample, sensors: int, rng: np.random.Generator, progress: Progress
) -> int:
    """Improve the prices and prove a bound, in turns. Each proof finds sites for the next turn."""
    world = pilot.world
    relaxation = Relaxation(world, sample)
    relaxation.start_from(pilot)
    relaxation.improve(_CONVERGENCE_STEPS)
    proofs = _PROOFS if world.fov >= TURN else _CAMERA_PROOFS
    for number in range(proofs):
        progress(STAGE, (number + 1) / (_PROOFS + 1))
        improve_prices(relaxation, _LATER_ROUNDS if number else _FIRST_ROUNDS, rng)
        relaxation.improve(_CONVERGENCE_STEPS)
        proof = prove(world, sample, relaxation.prices)
        sensors = max(sensors, proof.sensors)
        if sensors >= proof.attainable or number == proofs - 1:
            break
        add_best_sites(relaxation, proof.poses, len(proof.poses))
    return sensors


def _with_best_optics(world: World) -> World:
    """Every sensor gets the longest reach and the widest view on offer, and no min_range."""
    return world._replace(optics=np.tile([world.reach, world.fov, 0.0], (len(world.optics), 1)))


def _landmarks_for(world: World, sensors: float) -> int:
    """Cameras get few, because their ceilings take many more pixels for each landmark."""
    ample = min(_LANDMARKS_PER_SENSOR * sensors, _USUAL_LANDMARKS) if world.fov >= TURN else 0
    wanted = max(ample, _FEWEST_PER_SENSOR * sensors)
    return int(np.clip(wanted, _PILOT_LANDMARKS, _MOST_LANDMARKS))


def _highest_need(sample: Sample) -> int:
    """The most sensors that one landmark needs, leaving out as many as a plan may miss."""
    needs = np.sort(sample.need)[: max(len(sample.need) - sample.misses, 0)]
    return int(needs.max(initial=0))


def _why_loose(problem: Problem, sample: Sample, sensors: int) -> str:
    notes = []
    offered = problem.world.optics[problem.catalogue.offered]
    if len(np.unique(offered[:, :2], axis=0)) > 1:
        notes.append('it gives every sensor the longest range and the widest view on offer')
    if offered[:, 2].any():
        notes.append('it ignores min_range')
    if problem.world.fov < TURN:
        notes.append('it is coarser for cameras')
    if sample.need.max(initial=0) > 1 and problem.world.floor.radius > POINT_CLEARANCE:
        notes.append('it lets redundant sensors share one spot')
    if problem.world.has_errors:
        notes.append('it allows nothing for pose errors')
    if sensors * _FEWEST_PER_SENSOR > _MOST_LANDMARKS:
        notes.append('it has few landmarks for so many sensors')
    return '; '.join(notes)
