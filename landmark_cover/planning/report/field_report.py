"""Tries a finished plan under the errors that it assumes, and names what is fragile."""

from collections.abc import Sequence

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.wording import listed
from landmark_cover.model.parking import blocking
from landmark_cover.model.plan_parts import Field, PlaceCoverage
from landmark_cover.model.scene import Scene
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.network.error_trials import whole_in_trials
from landmark_cover.visibility.network.network import Network

# A share of trials below these earns a warning: for the whole map, and for a place.
_RELIABLE, _RELIABLE_PLACE = 0.85, 0.7


def try_in_the_field(
    scene: Scene, found: Assessment, network: Network, ids: Sequence[int]
) -> tuple[Field | None, list[str]]:
    """The plan's `field`, and warnings. The trials draw from a stream that no solver has seen."""
    problem, settings, nodes, coverage = scene.problem, scene.settings, found.nodes, found.coverage
    if not problem.world.has_errors or not len(nodes):
        return None, []
    shares, trials = np.clip(coverage - found.losses, 0, 1), len(found.losses)
    rng, progress = found.trials.new_rng(), found.trials.progress
    links, margins, tree = network.node[network.links], network.margins, network.tree
    whole = whole_in_trials(network, trials, rng, progress)
    mounted = set(map(tuple, problem.world.mounted.tolist()))
    robots = np.flatnonzero([point not in mounted for point in map(tuple, nodes[:, :2].tolist())])
    blocked = robots[blocking(problem.world, scene.chokepoints, nodes[robots], nodes[robots]) > 0]
    field = Field(
        float(settings.pose_error),
        float(settings.yaw_error_deg),
        trials,
        round(float(shares.mean()), 4),
        round(float(shares.min()), 4),
        round(found.met_in_trials, 4),
        round(float(whole.mean()), 4),
        tuple(sorted(map(tuple, links[(margins < 1) & (links[:, 0] >= 0)].tolist()))),
        tuple(blocked.tolist()),
    )
    is_whole = settings.connect and len(tree) == len(network) - 1
    weakest = links[tree[margins[tree] < 1][::-1]] if is_whole else None
    return field, _warnings(scene, field, coverage, weakest, ids)


def fragile_places(scene: Scene, places: Sequence[PlaceCoverage]) -> list[str]:
    return [
        f'with robots {scene.settings.pose_error:g} m off their goals, {place.title} has its share '
        f'in only {place.field_met:.0%} of trials; replan, or lower pose_error if they stop nearer'
        for place in places
        if place.met and place.field_met is not None and place.field_met < _RELIABLE_PLACE
    ]


def _warnings(
    scene: Scene, field: Field, coverage: float, weakest: Array | None, ids: Sequence[int]
) -> list[str]:
    settings, warnings = scene.settings, []
    off = f'with robots {field.pose_error:g} m off their goals'
    mend = 'lower pose_error if they stop nearer'
    if scene.inputs.standing is not None:  # its budget may leave out the spares
        mend = f'replan, with more robots if none is spare, or {mend}'
    elif len(ids) >= scene.problem.budget:
        mend = f'no robot is left over for margins, so allow more, or {mend}'
    if weakest is not None and field.whole < 1:
        pairs = [f'{ids[a] if a >= 0 else "access point"}-{ids[b]}' for a, b in weakest.tolist()]
        unnamed = 'through walls' if settings.base_station is None else 'to the base station'
        names = listed(pairs) or unnamed
        warnings.append(
            f'{off}, the network is whole in {field.whole:.0%} of trials: the links {names} '
            f'are fragile; {mend}'
        )
    if coverage >= 1 - settings.epsilon and field.met < _RELIABLE:
        warnings.append(
            f'{off}, coverage is fragile: it is {field.coverage:.1%} on average, and meets the '
            f'target in {field.met:.0%} of trials; {mend}, or raise epsilon'
        )
    if blocking_ids := [ids[node] for node in field.blocking]:
        warnings.append(
            f'parked robots may close a doorway or chokepoint at nodes {listed(blocking_ids)}; '
            'keep them out with a keepout zone, or see that nothing has to pass'
        )
    return warnings
