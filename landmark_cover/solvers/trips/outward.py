"""Builds a network outward from the base, so that the way to each node is in contact."""

import itertools

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.model.parking import blocking
from landmark_cover.model.radio import are_reached, may_stand_at
from landmark_cover.model.scene import Scene
from landmark_cover.visibility.network.links import apart_from, lengths, likely_links

from .router import SHORT_GAP, STEP, Router

_SITES_TRIED = 1000  # for a relay


def outward(router: Router, scene: Scene, most_relays: int) -> tuple[list[Array], list[Array]]:
    """The nodes in groups, each of which can be driven to in contact once those before are there.

    Where none can, it goes on from the nearest, and gives a site for a relay on the way there.
    """
    joined, origins, groups, sites = router.sources.copy(), [router.start], [], list[Array]()
    while not joined.all():
        is_reached = router.reach(origins, joined)[router.triangles] | ~router.is_robot
        found = np.flatnonzero(~joined & is_reached & router.links[joined].any(0))
        if not len(found):
            these, those = np.flatnonzero(joined), np.flatnonzero(~joined)
            away = lengths(router.radios[these, None], router.radios[None, those])
            last, radio = np.unravel_index(away.argmin(), away.shape)
            found, target = those[radio, None], router.radios[those[radio]]
            if len(sites) < most_relays and router.is_robot[found[0]]:
                path = router.route(router.radios[these[last]], target, joined)
                sites += _relay_for(path, router, scene, joined, sites)
            origins.append(target)
        groups.append(found)
        joined[found] = True
    return groups, sites


def _relay_for(
    path: Array, router: Router, scene: Scene, joined: Array, others: list[Array]
) -> list[Array]:
    """The site, in contact, that reaches furthest along the rest of the path, if one is needed."""
    world, radios = router.problem.world, router.radios
    unheard = router.unheard(path, joined)
    unheard = unheard[~are_reached(world, unheard, np.array(others))]
    if len(unheard) * STEP <= SHORT_GAP:
        return []
    sites = router.centres[router.reach(path[:1], joined)]
    sites = sites[np.argsort(lengths(sites, unheard[0]))[:_SITES_TRIED]]
    sites = apart_from(
        sites[may_stand_at(world, sites)], np.vstack([radios, *others]), world.spacing
    )
    sites = sites[blocking(world, scene.chokepoints, radios[router.is_robot], sites) == 0]
    sites = sites[are_reached(world._replace(link_margin=1.0), sites, radios[joined])]
    heard = np.zeros((len(sites), len(unheard) + 1), bool)
    heard[tuple(likely_links(world, sites, unheard, world.comm_range).T)] = True
    furthest = heard.argmin(1)
    return [sites[furthest.argmax()]] if furthest.any() else []


def leaders_of(router: Router, groups: list[Array]) -> Array:
    """(radio, radio): whether the second can be driven to in contact once the first is in place.

    One that takes several radios to reach gets the nearest of the group before its own.
    """
    radios, count = router.radios, len(router.radios)
    spots = router.triangles
    leads, is_before = np.zeros((count, count), bool), ~router.is_robot
    leads[0] = router.reach([router.start], router.sources)[spots] & router.links[
        router.sources
    ].any(0)
    for radio in np.flatnonzero(router.is_robot):
        leads[radio] = (
            router.reach([radios[radio]], np.arange(count) == radio)[spots] & router.links[radio]
        )
    for before, group in itertools.pairwise([np.zeros(1, int), *groups]):
        for radio in group[~leads[is_before][:, group].any(0)]:
            leads[before[lengths(radios[before], radios[radio]).argmin()], radio] = True
        is_before[group] = True
    return leads
