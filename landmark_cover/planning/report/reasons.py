"""Says why a plan falls short of what was asked."""

from collections.abc import Sequence

import numpy as np

from landmark_cover.common.wording import listed
from landmark_cover.model.scene import Scene
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.requirements import Shortfall

_NO_RELAYS = 'a check adds no relays'


def why_no_more(scene: Scene, solution: Solution) -> str:
    """Why no robot can be added; empty if one can."""
    problem, settings, reasons = scene.problem, scene.settings, []
    if len(solution.sensors) - len(problem.fixed) >= problem.catalogue.stock.sum():
        reasons.append('the stock of every sensor type is used up')
    if len(solution.nodes) >= problem.budget:
        by_setting = problem.budget == settings.max_sensors
        reasons.append(
            f'the budget of {problem.budget} (max_sensors) is spent'
            if by_setting
            else 'there is only 1 robot to place'
            if problem.budget == len(problem.fixed) + 1
            else f'there are only {problem.budget - len(problem.fixed)} robots to place'
        )
    return '; '.join(reasons)


def why_short(scene: Scene, solution: Solution) -> list[str]:
    problem, settings = scene.problem, scene.settings
    reasons = [spent] if (spent := why_no_more(scene, solution)) else []
    if problem.allowed > problem.epsilon:
        if problem.hidden > problem.unseen / 10:
            reasons.append(
                f'about {problem.hidden:.1%} cannot be seen from anywhere that a robot may stand'
            )
        if problem.cramped > problem.unseen / 10:
            reasons.append(
                f'for about {problem.cramped:.1%}, fewer robots fit within sight than its '
                'redundancy needs'
            )
        reasons += scene.short_zones
    return reasons or [
        f'{settings.solver} found no room for a sensor that would add more than a sliver; '
        'raise epsilon, or lower redundancy, robot_radius or the weight of what is hard to see'
    ]


def why_apart(
    scene: Scene, found: Assessment, short: Shortfall, ids: Sequence[int], audit: bool
) -> list[str]:
    settings, network, is_spent = scene.settings, found.network, len(ids) >= scene.problem.budget
    within = f' within comm_range {settings.comm_range:g} m' if settings.comm_range < np.inf else ''
    cause = (
        'the budget leaves no robot to relay'
        if is_spent
        else f'no chain of allowed sites, each in sight of the next{within}, was found'
    )
    if scene.region.heights and not is_spent:
        cause += '; links run at the height of the sensors, where a lintel may close a doorway'
    cause, reasons = _NO_RELAYS if audit else cause, []
    if short.pieces:
        piece = network.piece()
        groups = [network.node[piece == name] for name in np.unique(piece)]
        cut_off = (
            sorted(groups[1:], key=len) if network.access_points else sorted(groups, key=len)[:-1]
        )
        named = ', '.join(f'[{listed([ids[node] for node in group])}]' for group in cut_off[:6])
        reasons.append(
            f'the network is in {len(groups)} pieces: nodes {named} are cut off, because {cause}'
        )
    if short.base_link:
        reasons.append(f'no node links to the base station, because {cause}')
    return reasons


def why_critical(scene: Scene, critical: Sequence[int], nodes: int, audit: bool) -> str:
    cause = _NO_RELAYS if audit else 'the map leaves no room for a second way'
    if nodes >= scene.problem.budget and not audit:
        cause = 'no robot is left over; allow more'
    return f'nodes {listed(critical)} remain critical despite survive_loss, because {cause}'
