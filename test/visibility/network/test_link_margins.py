import itertools

import naive
import numpy as np
import pytest
import shapely
from samples import HALL, awkward, scene_of, two_rooms

from landmark_cover import Inputs, Settings, plan
from landmark_cover.common.progress import quiet
from landmark_cover.model.pose_errors import with_pose_errors
from landmark_cover.model.radio import margins_of
from landmark_cover.solvers.relays.backup_links import reinforcements
from landmark_cover.solvers.relays.candidate_sites import sites_along_the_floor
from landmark_cover.solvers.relays.placement import RelayPlacer
from landmark_cover.solvers.search.add_relays import reinforce
from landmark_cover.solvers.search.landmark_sampler import LandmarkSampler
from landmark_cover.solvers.search.search import Search
from landmark_cover.visibility.network.graph import Graph, backbone
from landmark_cover.visibility.network.network import Network


@pytest.mark.parametrize('seed', range(12))
def test_a_margin_is_the_distance_to_a_wall_or_the_range_to_spare(seed):
    scene = scene_of(awkward(seed), comm_range=4, pose_error=0.3)
    polygon = naive.polygon_of(awkward(seed))
    pairs = np.array(list(itertools.combinations(naive.points_in(polygon, 30, seed), 2)))
    lines = shapely.linestrings(pairs)
    expected = np.minimum(
        shapely.distance(polygon.boundary, lines), (4 - shapely.length(lines)) / 2
    )
    expected = np.where(expected > 0, np.minimum(expected / 0.3, 1), -1)
    found = margins_of(scene.problem.world, *scene.region.origin.to_local(pairs).transpose(1, 0, 2))
    assert found == pytest.approx(expected, abs=1e-6)


def test_a_sensor_on_a_wall_needs_no_margin_of_its_own():
    scene = scene_of(two_rooms(0.3), Inputs(fixed=[(0, 2, 0)]), pose_error=0.5)
    ends = np.array([(5, 2), (9.3, 2)])
    found = margins_of(scene.problem.world, scene.problem.fixed[[0, 0]], ends)
    assert found == pytest.approx([1, 0.15 / (0.5 * 6.2 / 9.3)], abs=1e-4)


@pytest.mark.parametrize('seed', range(30))
def test_a_backbone_has_few_links_and_the_same_weak_points(seed):
    rng, count = np.random.default_rng(seed), 14
    links = np.array(list(itertools.combinations(range(count), 2)))
    links = links[rng.random(len(links)) < rng.uniform(0.1, 0.6)]
    margins = np.minimum(rng.uniform(0, 3, len(links)), 1)
    kept = backbone(count, links, margins, rng.random(len(links)), survive_loss=True)
    for least in (0, 1):
        whole, few = links[margins >= least], links[kept][margins[kept] >= least]
        assert naive.pieces(count, few) == naive.pieces(count, whole)
        assert np.array_equal(Graph(count, few).cut_nodes(), Graph(count, whole).cut_nodes())
    assert len(kept) <= 2 * count
    gone = np.arange(count) == seed % count
    rest = links[~gone[links].any(1)]
    assert Graph(count, links).blocks(gone).pieces == naive.pieces(count, rest) - 1


def test_a_gap_too_narrow_for_a_sound_link_gets_several():
    problem = scene_of(two_rooms(0.45), robot_radius=0.22, pose_error=0.35).problem
    nodes, rng = np.array([(3, 2, 0), (9, 2, 0.0)]), np.random.default_rng(0)

    def whole(poses):
        return np.mean(
            [
                Network(problem, at).is_whole()
                for at in with_pose_errors(problem.world, poses, 300, rng)
            ]
        )

    relays, ends, _ = reinforcements(problem, nodes, rng, quiet)
    assert {0, 1} <= set(ends)
    assert whole(nodes) < 0.8
    assert whole(np.vstack([nodes, np.pad(relays, ((0, 0), (0, 1)))])) > 0.95


@pytest.mark.parametrize(('price', 'stays'), [(1.0, False), (1e-6, True)])
def test_a_pocket_that_no_relay_secures_is_left_if_that_is_cheap(price, stays):
    parts = [(0, 0, 6, 4), (6, 1.99, 8, 2.01), (8, 0, 10, 4)]  # two rooms, and a peephole
    rooms = shapely.union_all([shapely.box(*part) for part in parts])
    problem = scene_of(rooms, robot_radius=0, pose_error=0.3).problem
    sampler = LandmarkSampler(problem, rng := np.random.default_rng(0))
    search = Search(problem, sampler.coarse(), rng, sampler.view_size)
    search.add(np.array([(2, 1, 0), (4, 2, 0), (9, 2, 0.0)]))
    reinforce(problem, search, quiet, price)
    assert (search.poses[:, 0] > 8).any() == stays
    assert Network(problem, search.poses).is_whole()


def winding_passage(width):
    way = shapely.LineString([(2, 2), (8, 2), (8, 4), (6, 4), (6, 6), (9, 7), (9, 10), (16, 10)])
    rooms = [shapely.box(-40, -40, 4, 4), shapely.box(14, 8, 60, 50)]
    return shapely.union_all([*rooms, way.buffer(width / 2, join_style='mitre')])


@pytest.mark.parametrize(('radius', 'width'), [(0.22, 0.445), (0.22, 0.5), (0, 0.002)])
def test_the_way_along_the_floor_has_sites_for_a_chain_of_relays(radius, width):
    scene = scene_of(winding_passage(width), robot_radius=radius, comm_range=5)
    world, nodes = (
        scene.problem.world,
        scene.region.origin.to_local(np.array([(0, 0, 0), (20, 14, 0.0)])),
    )
    placer = RelayPlacer(world, nodes, sites_along_the_floor(world, nodes, np.arange(2)), 5.0)
    placer.add_chains(quiet)
    assert Network(scene.problem, placer.nodes).is_whole()


@pytest.mark.parametrize('pose_error', [0, 0.25])
@pytest.mark.parametrize('seed', range(3))
def test_a_plan_is_joined_through_a_passage_that_a_robot_barely_fits(seed, pose_error):
    polygon = winding_passage(0.445)
    result = plan(
        polygon, Settings(sensing_radius=40, comm_range=20, seed=seed, pose_error=pose_error)
    )
    naive.check(result, polygon)
    assert result.pieces == 1


@pytest.mark.parametrize('solver', ['refine', 'greedy'])
@pytest.mark.parametrize('pose_error', [0, 0.25])
def test_with_survive_loss_any_node_may_fail(solver, pose_error):
    settings = Settings(
        sensing_radius=6,
        comm_range=6,
        base_station=(20, 0),
        survive_loss=True,
        solver=solver,
        pose_error=pose_error,
    )
    result = plan(HALL, settings)
    naive.check(result, HALL)
    count = len(result.nodes)
    for node in range(count):
        assert naive.pieces(count, [link for link in result.links if node not in link]) == 2
        assert set(result.base_links) - {node}
    assert (result.status, result.critical) == ('met', ())


def test_nodes_that_have_to_stay_critical_are_named():
    corridor = shapely.box(0, 0, 20, 0.7)  # links are too short to skip a node
    result = plan(
        corridor, Settings(sensing_radius=5, comm_range=0.6, survive_loss=True, pose_error=0)
    )
    assert result.met
    assert f'nodes {result.critical[0]}, ' in result.warnings[-1]
    assert 'remain critical' in result.warnings[-1]
