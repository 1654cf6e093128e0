import itertools

import numpy as np
import pytest
import shapely
from samples import HALL, scene_of, two_rooms

from landmark_cover.fleet.routing.assignment import assign, match


def floor_of(polygon):
    return scene_of(polygon, robot_radius=0.22).problem.world.floor


@pytest.mark.parametrize('seed', range(20))
def test_matching_is_the_best_of_all_permutations(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 12, (rng.integers(4, 7), 4)).astype(float)
    options = (costs[list(rows), range(4)] for rows in itertools.permutations(range(len(costs)), 4))
    chosen = costs[match(costs)]
    assert (len(chosen), chosen.max(), chosen.sum()) == (
        4,
        *min((o.max(), o.sum()) for o in options),
    )


def test_what_cannot_be_reached_is_left_unmatched():
    assert [part.tolist() for part in match(np.array([[1, np.inf], [2, np.inf]]))] == [[0], [0]]


def test_the_robot_behind_the_wall_stays_put():
    (trip,) = assign(floor_of(HALL), np.array([[10.5, 1.0], [18.0, 1.0]]), np.array([[12.0, 1.0]]))
    assert (trip.robot, trip.length) == (1, pytest.approx(6))


def test_a_kept_goal_is_not_swapped():
    spots = np.array([[1.0, 1.0], [2.0, 10.0]])
    assert {trip.robot: trip.goal for trip in assign(floor_of(HALL), spots, spots, {0: 1})} == {
        0: 1,
        1: 0,
    }


@pytest.mark.parametrize(('door', 'waits'), [(0.9, (1,)), (3.0, ())])
def test_a_robot_bound_for_a_doorway_lets_the_others_pass(door, waits):
    robots, goals = np.array([[3.0, 2.0], [1.0, 2.0]]), np.array([[6.1, 2.0], [9.0, 2.0]])
    parked, passing = assign(floor_of(two_rooms(door)), robots, goals, {0: 0, 1: 1})
    assert (parked.after, passing.after) == (waits, ())


def test_robots_that_block_each_other_do_not_wait_for_ever():
    robots, goals = np.array([[1.0, 2.0], [9.0, 2.0]]), np.array([[6.35, 2.0], [5.85, 2.0]])
    trips = assign(floor_of(two_rooms(0.7)), robots, goals, {0: 0, 1: 1})
    assert sum(len(trip.after) for trip in trips) <= 1


@pytest.mark.parametrize(('door', 'expected'), [(0.9, {0: 1, 1: 0}), (3.0, {0: 0, 1: 1})])
def test_a_robot_parked_in_a_doorway_moves_up_for_a_spare(door, expected):
    robots, goals = np.array([[6.1, 2.0], [1.0, 2.0]]), np.array([[6.1, 2.0], [9.0, 2.0]])
    trips = assign(floor_of(two_rooms(door)), robots, goals, {0: 0}, parked=[0])
    assert {trip.robot: trip.goal for trip in trips} == expected


def test_a_spare_takes_the_long_way_round_rather_than_move_a_parked_robot():
    rooms = two_rooms(0.9).union(shapely.box(5, 0, 7, 0.9))
    robots, goals = np.array([[6.1, 2.0], [1.0, 2.0]]), np.array([[6.1, 2.0], [9.0, 2.0]])
    parked, spare = assign(floor_of(rooms), robots, goals, {0: 0}, parked=[0])
    assert (parked.goal, spare.goal) == (0, 1)
    assert spare.route[:, 1].min() < 0.9
