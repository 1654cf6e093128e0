import dataclasses
import itertools
import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from landmark_cover import Plan, Pose
from landmark_cover.model.plan_parts import Field
from landmark_cover.output.drawing.links import drawn_links


def network(count, reach):
    places = np.random.default_rng(1).uniform(0, 10, (count, 2))
    pairs = itertools.combinations(range(count), 2)
    links = tuple(pair for pair in pairs if math.dist(*places[list(pair)]) < reach)
    return Plan(status='met', coverage=1, sensors=tuple(Pose(*at) for at in places), links=links)


def pieces(links, count):
    graph = coo_array((np.ones(len(links)), np.transpose(links)), (count, count))
    return connected_components(graph, directed=False)[1].tolist()


def test_a_few_links_are_all_drawn():
    plan = network(6, math.inf)
    robust, fragile = drawn_links(plan)
    assert (set(robust), fragile) == (set(plan.links), [])


def test_a_thicket_is_thinned_and_joins_the_same_nodes():
    for reach in (1, 3, math.inf):
        plan = network(120, reach)
        drawn, _ = drawn_links(plan)
        assert set(drawn) < set(plan.links)
        assert len(drawn) < 1.5 * 120
        assert pieces(drawn, 120) == pieces(plan.links, 120)


def test_what_sound_links_join_is_drawn_joined_by_sound_links():
    plan = network(120, 2)
    weak, strong = plan.links[::2], plan.links[1::2]
    field = Field(0.25, 15, 10, 1, 1, 1, 1, fragile_links=weak)
    robust, fragile = drawn_links(dataclasses.replace(plan, field=field))
    assert set(robust) < set(strong)
    assert set(fragile) < set(weak)
    assert pieces(robust, 120) == pieces(strong, 120)
    assert pieces(robust + fragile, 120) == pieces(plan.links, 120)
