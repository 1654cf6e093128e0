import itertools

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, awkward, scene_of, two_rooms

from landmark_cover import Inputs, Settings, Zone, load_map, plan
from landmark_cover.common.progress import quiet
from landmark_cover.solvers.relays.candidate_sites import relay_sites
from landmark_cover.solvers.relays.placement import RelayPlacer
from landmark_cover.visibility.network import links as link_module
from landmark_cover.visibility.network.graph import Graph
from landmark_cover.visibility.network.links import find_links, listing_range


@pytest.mark.parametrize('seed', range(12))
def test_links_and_cut_nodes_match_their_twins(seed):
    scene, polygon = scene_of(awkward(seed), comm_range=4), naive.polygon_of(awkward(seed))
    nodes = naive.points_in(polygon, 25, seed)
    count, local, world = len(nodes), scene.region.origin.to_local(nodes), scene.problem.world
    expected = {
        (a, b)
        for a, b in itertools.combinations(range(count), 2)
        if naive.sees(polygon, np.append(nodes[a], 0), nodes[b : b + 1], 4)[0]
    }
    links = find_links(world, local, world.comm_range)
    assert sorted(map(tuple, links)) == sorted(expected)
    pieces = naive.pieces(count, expected)
    assert naive.pieces(count, find_links(world, local, 1.0)) == pieces
    assert Graph(count, links).cut_nodes().tolist() == [
        node
        for node in range(count)
        if naive.pieces(count, [link for link in expected if node not in link]) > pieces + 1
    ]


def test_a_thicket_of_links_is_thinned_but_stays_whole(monkeypatch):
    monkeypatch.setattr(link_module, 'MOST_LINKS', 300)
    nodes = np.vstack([naive.points_in(shapely.box(1, 1, 5, 5), 80), [(90, 3)]])
    world = scene_of(shapely.box(0, 0, 100, 6)).problem.world
    links = find_links(world, nodes, listing_range(world, nodes))
    assert len(links) < 400
    assert naive.pieces(len(nodes), links) == 1


def test_a_long_gap_takes_the_fewest_relays():
    middle = Zone('ignored', shapely.box(2, -1, 42, 3), weight=0)
    plans = [
        plan(
            shapely.box(0, 0, 44, 2),
            Settings(sensing_radius=2, comm_range=10, seed=seed),
            Inputs(zones=(middle,)),
        )
        for seed in range(5)
    ]
    result = sorted(plans, key=lambda one: len(one.nodes))[2]  # the median
    assert (len(result.sensors), len(result.relays), result.pieces) == (2, 4, 1)
    assert result.critical == (2, 3, 4, 5)


def test_one_relay_joins_three_pieces():
    ends = np.array([(10 * np.cos(turn), 10 * np.sin(turn), 0) for turn in (0, 2.1, 4.2)])
    star = shapely.MultiLineString([[(0, 0), end[:2]] for end in ends]).buffer(0.6)
    result = plan(star, Settings(sensing_radius=12), Inputs(fixed=ends))
    assert (len(result.nodes), result.pieces, result.critical) == (4, 1, (3,))


def test_fewer_robots_are_added_than_by_joining_afterwards():
    demo, settings = load_map('demo'), {'sensing_radius': 4, 'comm_range': 5}
    apart, linked = (plan(demo, Settings(connect=flag, **settings)) for flag in (False, True))
    scene = scene_of(demo, robot_radius=0.22, **settings)
    world, nodes = scene.problem.world, scene.local_nodes(apart)
    placer = RelayPlacer(
        world, nodes, relay_sites(world, len(nodes), 4, np.random.default_rng(0)), 5.0
    )
    placer.add_chains(quiet)
    assert linked.pieces == 1
    assert len(linked.nodes) - len(nodes) <= 0.75 * (len(placer.nodes) - len(nodes))


@pytest.mark.parametrize('budget', [0, 3])
def test_the_network_is_rooted_at_the_base_station(budget):
    result = plan(
        HALL, Settings(sensing_radius=9, comm_range=4, base_station=(20, 0), max_sensors=budget)
    )
    naive.check(result, HALL)
    assert result.pieces == 1
    assert (
        0
        < max(np.hypot(*(result.nodes[node, :2] - (20, 0))) for node in result.base_links)
        <= 4.0001
    )


def test_what_cannot_be_connected_is_named():
    result = plan(two_rooms(0.1), Settings(epsilon=0.3, comm_range=3), Inputs(fixed=[(10, 0.1, 0)]))
    assert (result.status, result.pieces) == ('partial', 2)
    assert 'nodes [0] are cut off, because no chain of allowed sites' in result.reason


def test_a_budget_too_small_to_join_fixed_sensors_is_kept():
    result = plan(
        shapely.box(0, 0, 40, 2),
        Settings(comm_range=4, max_sensors=4),
        Inputs(fixed=[(0, 1, 0), (40, 1, 0)]),
    )
    assert len(result.nodes) == 4
    assert 'the budget leaves no robot to relay' in result.reason
