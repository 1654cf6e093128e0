import dataclasses
import itertools
import math

import naive
import numpy as np
import pytest
import shapely
from samples import HALL

from landmark_cover import InputError, Inputs, Plan, Sensor, Settings, check, patrol, plan
from landmark_cover.common.progress import quiet
from landmark_cover.output.drawing.legend import legend
from landmark_cover.output.summary import summary
from landmark_cover.solvers.trips.ordering import Job, best_trips

CARRIED = Settings(sensing_radius=4, comm_range=7, base_station=(1, 1), payload=3, max_robots=2)
# Two halls side by side. Radio gets through a slit between them, and robots go round the far end.
HAIRPIN = shapely.box(0, 0, 24, 8.2) - (shapely.box(0, 4, 21, 4.2) - shapely.box(2, 4, 2.4, 4.2))


def replayed(result, site):
    """Asserts that the trips can be driven, and gives the share that is driven out of contact."""
    given, nodes = result.settings, dict(zip(result.ids, result.nodes[:, :2], strict=True))
    placed = dict.fromkeys(result.ids[: result.fixed], 0.0)
    floor, free_at, drive = site.buffer(-0.98 * given['robot_radius']), {}, []
    for trip in result.trips:
        line, speed = shapely.LineString(trip.path), given['robot_speed']
        times = np.append(0, np.hypot(*np.diff(trip.path, axis=0).T).cumsum()) / speed + trip.start
        assert floor.covers(line) and 0 < len(trip.nodes) <= (given['payload'] or 1)
        assert line.is_closed == bool(given['payload'])
        assert trip.start >= free_at.get(trip.robot, 0) - 1e-6
        corners = [np.hypot(*(trip.path - nodes[one]).T).argmin() for one in trip.nodes]
        assert corners == sorted(corners) and not placed.keys() & {*trip.nodes}
        assert np.allclose([trip.path[at] for at in corners], [nodes[one] for one in trip.nodes])
        placed |= dict(zip(trip.nodes, times[corners], strict=True))
        free_at[trip.robot] = times[-1]
        along = np.arange(0, line.length, 0.25)
        drive += zip(
            shapely.line_interpolate_point(line, along), trip.start + along / speed, strict=True
        )
    assert placed.keys() == nodes.keys()

    def hears(a, b):
        return math.dist(a[:2], b[:2]) <= given['comm_range'] and naive.hears(site, a, b, given)

    joined = dict.fromkeys(result.access_points or [given['base_station']], 0.0)
    for _, (one, at) in itertools.product(nodes, nodes.items()):
        ways = [max(since, placed[one]) for other, since in joined.items() if hears(at, other)]
        joined[tuple(at)] = min(ways, default=math.inf)
    alone = [
        not any(since <= now + 1e-6 and hears(point.coords[0], at) for at, since in joined.items())
        for point, now in drive
    ]
    return np.mean(alone)


@pytest.fixture(scope='module')
def carried():
    return plan(HALL, CARRIED)


def test_two_carriers_share_the_nodes_and_say_how_far_they_are_out_of_contact(carried):
    naive.check(carried, HALL)
    assert carried.met and len(carried.nodes) > 6
    assert {trip.robot for trip in carried.trips} == {0, 1}
    assert carried.out_of_contact == pytest.approx(replayed(carried, HALL), abs=0.005)
    assert Plan.from_json(carried.to_json()) == carried
    assert 'trips by 2 robots' in summary(carried)
    assert 'trips of robot 1' in [entry.label for entry in legend(carried)]


def test_a_path_keeps_clear_of_the_nodes_of_other_trips(carried):
    for trip in carried.trips:
        others = shapely.multipoints(carried.nodes[~np.isin(carried.ids, trip.nodes), :2])
        assert shapely.LineString(trip.path).distance(others) > 0.42


@pytest.mark.parametrize(
    'changes',
    [
        {},
        {'payload': 0, 'max_robots': 0},
        {'base_station': None, 'access_points': '1,1;19,11', 'wall_loss_db': 6},
    ],
)
def test_staying_linked(changes):
    result = plan(HALL, dataclasses.replace(CARRIED, stay_linked=True, **changes))
    assert result.met
    assert replayed(result, HALL) - 0.005 <= result.out_of_contact <= 0.01


def test_relays_are_added_where_the_way_to_a_linked_node_is_out_of_reach():
    spot = Inputs(hot_spots=((2, 7, 0.5),))
    settings = Settings(
        sensing_radius=3, epsilon=0.8, comm_range=9, pose_error=0, base_station=(2.2, 1), payload=9
    )
    free = plan(HAIRPIN, settings, spot)
    linked = plan(HAIRPIN, dataclasses.replace(settings, stay_linked=True), spot)
    assert free.out_of_contact > 0.1 and replayed(linked, HAIRPIN) <= 0.01
    assert linked.met and len(linked.relays) > len(free.relays)
    short = dataclasses.replace(settings, stay_linked=True, max_sensors=len(free.nodes))
    assert (
        'out of contact, because the budget leaves none to relay'
        in plan(HAIRPIN, short, spot).reason
    )


def test_fixed_sensors_are_not_carried_and_one_carrier_is_a_guess():
    result = plan(HALL, dataclasses.replace(CARRIED, max_robots=0), Inputs(mounted=(Sensor(2, 2),)))
    assert replayed(result, HALL) <= result.out_of_contact + 0.005
    assert 'the trips are for one carrier' in result.warnings[-1]


def job_on_a_line(places, payload, doors=()):
    apart = np.abs(np.subtract.outer(places, places)).astype(float)
    return Job(apart, np.full((len(places), 12), -1), np.array(doors, int).reshape(-1, 2), payload)


def test_the_far_nodes_on_a_line_share_a_trip():
    job = job_on_a_line([0, 1, 9, 10, -2, -8], payload=2)
    trips = best_trips(job, 1, np.random.default_rng(0), quiet)
    assert sorted(map(sorted, trips)) == [[1], [2, 3], [4, 5]]


def test_a_node_in_a_door_goes_down_after_those_behind_it():
    job = job_on_a_line([0, 1, 2, 3], payload=3, doors=[(2, 1), (3, 1), (3, 2)])
    assert np.concatenate(best_trips(job, 1, np.random.default_rng(0), quiet)).tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ('call', 'words'),
    [
        (lambda: plan(HALL, Settings(payload=2)), 'set base_station, or give access_points'),
        (lambda: plan(HALL, Settings(stay_linked=True, connect=False)), 'needs a network'),
        (lambda: patrol(HALL, Settings(payload=2)), 'put nothing down'),
        (lambda: check(HALL, [(1, 1)], CARRIED), 'check plans no trips'),
    ],
)
def test_what_trips_need_is_asked_for(call, words):
    with pytest.raises(InputError, match=words):
        call()
