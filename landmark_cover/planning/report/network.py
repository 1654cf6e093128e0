"""Writes up the network of a placement, and says why it falls short."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from landmark_cover.common.wording import listed
from landmark_cover.geometry.mesh import areas
from landmark_cover.geometry.walls_crossed import walls_between
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import AccessLink
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.visibility.assessment import Assessment
from landmark_cover.visibility.network.dead_zones import best_new_access_point, dead_zones
from landmark_cover.visibility.network.network import Network
from landmark_cover.visibility.requirements import Shortfall

_NO_RELAYS = 'a check adds no relays'


def with_network(plan: Plan, scene: Scene, network: Network) -> Plan:
    world, radios, base = network.world, network.radios, scene.problem.base

    def walls_to(these: np.ndarray, those: np.ndarray) -> list[int]:
        if not world.radio.passes_walls:
            return [0] * len(these)
        return walls_between(world.mesh, these, those).astype(int).tolist()

    order = np.lexsort((network.lengths, -network.margins))
    order = order[network.links[order, 1] >= network.access_points]  # not the cables
    walls = walls_to(*radios[network.links[order].T])
    among_nodes, best = {}, dict[int, AccessLink]()
    for (one, node), count in zip(network.node[network.links[order]].tolist(), walls, strict=True):
        if one >= 0:
            among_nodes[one, node] = count
        else:
            best.setdefault(node, AccessLink(node, -1 - one, count))
    to_base = {int(network.node[radio]): radios[radio, :2] for radio in network.base_links}
    if not plan.access_points:  # the base station stands in for them
        to_base |= {node: radios[network.node == node][0, :2] for node in sorted(best)}
    ends = np.reshape([(point, base) for point in to_base.values()], (-1, 2, 2))
    return dataclasses.replace(
        plan,
        links=tuple(sorted(among_nodes)),
        link_walls=tuple(walls for _, walls in sorted(among_nodes.items())),
        base_links=tuple(to_base),
        base_link_walls=tuple(walls_to(ends[:, 0], ends[:, 1])),
        access_links=tuple(sorted(best.values())) if plan.access_points else (),
        critical=tuple(network.critical_nodes()),
    )


def with_next_access_point(plan: Plan, scene: Scene, found: Assessment) -> tuple[Plan, list[str]]:
    """With the point at which one more would help most, and a reason that names it."""
    problem, rng = scene.problem, random_stream(scene.settings, 'report')
    is_short = plan.coverage < 1 - problem.epsilon or not all(one.met for one in plan.places)
    if not is_short or (best := best_new_access_point(problem, found.exact, rng)) is None:
        return plan, []
    x, y = scene.region.origin.to_map(best[0]).round(2).tolist()
    dead = min(areas(dead_zones(problem.world)).sum() / scene.region.area, 1)
    return dataclasses.replace(plan, next_access_point=(x, y)), [
        f'robots stand only where an access point reaches, and {dead:.0%} of the floor is a dead '
        f'zone; one more would help most at ({x:g}, {y:g}), where it would reach an unseen '
        f'{best[1]:.0%} of the floor'
    ]


def why_apart(
    scene: Scene, found: Assessment, short: Shortfall, ids: Sequence[int], audit: bool
) -> list[str]:
    settings, network, is_spent = scene.settings, found.network, len(ids) >= scene.problem.budget
    sight = 'in reach' if network.world.radio.passes_walls else 'in sight'
    within = f' within comm_range {settings.comm_range:g} m' if settings.comm_range < np.inf else ''
    cause = (
        'the budget leaves no robot to relay'
        if is_spent
        else f'no chain of allowed sites, each {sight} of the next{within}, was found'
    )
    if scene.region.heights and not is_spent:
        cause += '; links run at the height of the sensors, where a lintel may close a doorway'
    cause, reasons = _NO_RELAYS if audit else cause, []
    if not settings.multi_hop:
        cause = 'no access point reaches them; add one, or mark sensors on a cable as wired'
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
