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


def outward(
    router: Router, in_place: Array, scene: Scene | None = None
) -> tuple[list[Array], Array | None]:
    """The other radios in groups. Each can be driven to in contact, once those before are there.

    Given the `scene`, it stops at the first that cannot, if a relay would help, and gives its site.
    """
    joined, groups = in_place.copy(), list[Array]()
    while not joined.all():
        is_reached = router.reach(router.start, joined)[router.triangles] | ~router.is_robot
        found = np.flatnonzero(~joined & is_reached & router.links[joined].any(0))
        if not len(found):
            away = lengths(router.radios[:, None], router.radios[None, joined]).min(1)
            found = np.array([np.where(joined, np.inf, away).argmin()])
            site = _relay_towards(router, scene, joined, found[0]) if scene else None
            if site is not None:
                return groups, site
        groups.append(found)
        joined[found] = True
    return groups, None


def _relay_towards(router: Router, scene: Scene, joined: Array, radio: int) -> Array | None:
    """The site, in contact, that reaches furthest along the rest of the way to a radio."""
    world, radios = router.problem.world, router.radios
    unheard = router.unheard(router.route(router.start, radios[radio], joined), joined)
    if len(unheard) * STEP <= SHORT_GAP or not router.is_robot[radio]:
        return None
    sites = router.centres[router.reach(router.start, joined)]
    sites = sites[np.argsort(lengths(sites, unheard[0]))[:_SITES_TRIED]]
    sites = apart_from(sites[may_stand_at(world, sites)], radios, world.spacing)
    sites = sites[blocking(world, scene.chokepoints, radios[router.is_robot], sites) == 0]
    sites = sites[are_reached(world._replace(link_margin=1.0), sites, radios[joined])]
    heard = np.zeros((len(sites), len(unheard) + 1), bool)
    heard[tuple(likely_links(world, sites, unheard, world.comm_range).T)] = True
    furthest = heard.argmin(1)
    return sites[furthest.argmax()] if furthest.any() else None


def leaders_of(router: Router, groups: list[Array]) -> Array:
    """(radio, radio): whether the second can be driven to in contact once the first is in place.

    One that takes several radios to reach gets the nearest of the group before its own.
    """
    radios, count = router.radios, len(router.radios)
    spots = router.triangles
    leads, is_before = np.zeros((count, count), bool), ~router.is_robot
    leads[0] = router.reach(router.start, router.sources)[spots] & router.links[router.sources].any(
        0
    )
    for radio in np.flatnonzero(router.is_robot):
        leads[radio] = (
            router.reach(radios[radio], np.arange(count) == radio)[spots] & router.links[radio]
        )
    for before, group in itertools.pairwise([np.zeros(1, int), *groups]):
        for radio in group[~leads[is_before][:, group].any(0)]:
            leads[before[lengths(radios[before], radios[radio]).argmin()], radio] = True
        is_before[group] = True
    return leads
