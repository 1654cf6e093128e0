import naive
import numpy as np
import pytest
import shapely
from samples import awkward, scene_of, two_rooms

from landmark_cover.geometry.floor import are_sites
from landmark_cover.model.parking import ONLY_WITH_ERRORS, blocking
from landmark_cover.model.pose_errors import with_pose_errors


def closes(polygon, points, robots=(), on_goal=True):
    scene = scene_of(polygon, robot_radius=0.22)
    robots, points = (
        scene.region.origin.to_local(np.reshape(some, (-1, 2))) for some in (robots, points)
    )
    found = blocking(scene.problem.world, scene.chokepoints, robots, points)
    return (found > (ONLY_WITH_ERRORS if on_goal else 0)).tolist()


@pytest.mark.parametrize('door', [0.7, 0.8, 1.2, 1.4, 1.7])
def test_a_robot_closes_a_door_just_where_it_leaves_nav2_no_room_to_pass(door):
    polygon = two_rooms(door)
    floor = polygon.buffer(-0.22 - 0.075, 64)
    points = naive.points_in(polygon.buffer(-0.22) & shapely.box(5, 1, 7.2, 3), 300)
    cut = [
        (shapely.area(shapely.get_parts(floor - spot.buffer(0.44 + 0.075, 64))) > 1).sum() > 1
        for spot in shapely.points(points)
    ]
    assert closes(polygon, points) == cut
    assert any(cut) == (door < 6 * 0.22 + 4 * 0.075)


def test_a_robot_that_would_close_a_door_by_stopping_short_counts_too():
    before_the_door = [(5.5, 2), (5.2, 2), (4.9, 2)]
    assert closes(two_rooms(1), before_the_door) == [True, False, False]
    assert closes(two_rooms(1), before_the_door, on_goal=False) == [True, True, False]


def test_two_robots_close_what_neither_would_alone():
    corridor = shapely.box(0, 0, 20, 1.6)
    assert closes(corridor, [(10, 0.4), (10, 1.2)]) == [False, False]
    assert closes(corridor, [(10, 1.2), (12, 1.2)], robots=[(10, 0.4)]) == [True, False]


def test_a_row_of_robots_closes_a_hall_unless_it_has_a_gap():
    hall, row = shapely.box(0, 0, 20, 5), [(10, 0.4 + 0.7 * i) for i in range(7)]
    assert closes(hall, row[:1], robots=row[1:]) == [True]
    assert closes(hall, row[:1], robots=row[1:4] + row[5:]) == [False]


def test_a_pillar_can_be_driven_round_but_a_long_shelf_makes_an_aisle():
    room = shapely.box(0, 0, 20, 6) - shapely.box(2, 1, 2.4, 1.4) - shapely.box(8, 1, 16, 2)
    assert closes(room, [(2.2, 0.5), (12, 0.5), (0.3, 0.3)]) == [False, True, False]


@pytest.mark.parametrize('seed', range(6))
def test_robots_stop_on_sites_that_see_their_goals(seed):
    scene = scene_of(awkward(seed), robot_radius=0.1, pose_error=0.4, fov_deg=90, yaw_error_deg=10)
    world = scene.problem.world
    polygon = shapely.transform(naive.polygon_of(awkward(seed)), scene.region.origin.to_local)
    goals = np.pad(naive.points_in(polygon, 60, seed), ((0, 0), (0, 1)))
    goals = goals[are_sites(world.floor, goals)]
    stops = with_pose_errors(
        world._replace(mounted=goals[:1, :2].copy()), goals, 20, np.random.default_rng(seed)
    )
    off = np.hypot(*(stops - goals)[:, 1:, :2].T)
    assert (stops[:, 0] == goals[0]).all()
    assert np.median(off) == pytest.approx(off.max()) == 0.4
    assert 9 < np.degrees(np.abs(stops[..., 2]).max()) <= 10
    assert are_sites(world.floor, stops.reshape(-1, 3)).all()
    lines = np.stack([np.broadcast_to(goals, stops.shape), stops], 2)[:, 1:, :, :2].reshape(
        -1, 2, 2
    )
    assert shapely.covers(polygon, shapely.linestrings(lines)).all()
