import subprocess
import sys

import numpy as np
import pytest
import shapely
from samples import HALL, awkward, scene_of, write_zones

from landmark_cover import Grid, Inputs, SensorType, Settings, plan
from landmark_cover.common.compiler.threads import scratch
from landmark_cover.common.progress import quiet
from landmark_cover.errors import Cancelled
from landmark_cover.solvers.bound import best_site_search, wedges
from landmark_cover.solvers.bound import lower_bound as entry
from landmark_cover.solvers.bound.lower_bound import Bound, lower_bound
from landmark_cover.solvers.bound.proof import prove
from landmark_cover.solvers.bound.sample import draw_sample

ROOM = shapely.Polygon([(0, 0), (9, 1), (11, 6), (4, 8), (-1, 5)])


@pytest.fixture(autouse=True)
def _less_effort(monkeypatch):
    """The bound is as true with less effort, and these maps are small."""
    monkeypatch.setattr(entry, '_PILOT_LANDMARKS', 4000)
    monkeypatch.setattr(entry, '_LANDMARKS_PER_SENSOR', 1500)
    monkeypatch.setattr(best_site_search, '_TOTAL_TESTS_TO_DOUBLE', 2**24)


def comb(teeth):
    """Teeth of 1 x 10 m, 10 m apart on a thin spine: a sensor sees into little more than one."""
    boxes = [shapely.box(10 * i, 0, 10 * i + 1, 10) for i in range(teeth)]
    return shapely.union_all([*boxes, shapely.box(0, 0, 10 * teeth - 9, 0.02)])


def bound_of(source, gap=0.05, inputs=None, progress=quiet, **settings):
    problem = scene_of(source, inputs, **{'sensing_radius': np.inf, **settings}).problem
    return lower_bound(problem, gap, np.random.default_rng(1), progress)


@pytest.mark.parametrize('redundancy', [1, 3])
def test_a_convex_room_needs_one_sensor_for_each_that_must_see_a_point(redundancy):
    assert bound_of(ROOM, redundancy=redundancy) == Bound(redundancy, '')


@pytest.mark.parametrize(
    ('gap', 'redundancy', 'fewest'), [(0.02, 1, 7), (0.11, 1, 7), (0.143, 1, 6), (0.45, 2, 8)]
)
def test_a_comb_needs_sensors_for_each_tooth_that_cannot_be_left_out(gap, redundancy, fewest):
    assert bound_of(comb(7), gap, redundancy=redundancy).sensors == fewest


def test_a_narrow_corridor_needs_a_sensor_for_each_diameter():
    assert bound_of(shapely.box(0, 0, 20, 0.1), 0.01, sensing_radius=1).sensors == 10


def test_the_only_good_site_may_be_a_speck():
    """Spikes whose sides all pass within 2 mm of the centre, from where one sensor sees all."""
    turns = np.exp(2j * np.pi * np.arange(9) / 9)
    spikes = [np.array([0.002j, -0.002j, 10 - 0.3j, 10 + 0.3j]) * turn for turn in turns]
    star = shapely.union_all([shapely.Polygon(np.c_[z.real, z.imag]) for z in spikes])
    assert bound_of(star, 0.01).sensors == 1


@pytest.mark.parametrize(('fov_deg', 'fewest'), [(90, 3), (300, 2)])
def test_a_narrow_camera_looks_only_one_way_along_a_corridor(fov_deg, fewest):
    corridor = shapely.box(0, 0, 3, 0.05)
    assert bound_of(corridor, 0.02, sensing_radius=1, fov_deg=fov_deg).sensors == fewest


def test_weights_and_redundancy_count_tooth_by_tooth(tmp_path):
    zones = write_zones(
        tmp_path / 'zones.json',
        ((-1, 0.02, 2, 11), {'weight': 0}),
        ((9, 0.02, 12, 11), {'redundancy': 3}),
    )
    weights = np.full((1, 5), 20, np.int8)
    weights[0, 4] = 1
    inputs = Inputs(weight_map=Grid(weights, 10.0))
    assert bound_of(comb(5), 0.05, inputs, zones=str(zones)).sensors == 0 + 3 + 1 + 1 + 0


def test_fixed_sensors_count_whether_or_not_they_help():
    twins = Inputs(fixed=np.array([[0.5, 5, 0], [0.5, 4, 0]]))
    assert bound_of(comb(4), 0.05, twins).sensors == 5
    assert bound_of(ROOM, 0.05, twins) == Bound(2, '')


def test_sites_in_keep_out_areas_do_not_count(tmp_path):
    """Only its middle sees both ends of this hall, and that is a keep-out zone."""
    hall = shapely.box(0, 0, 10, 3)
    zones = str(write_zones(tmp_path / 'zones.json', ((3, 0.3, 7, 4), {'keepout': True})))
    assert bound_of(hall, 0.005, sensing_radius=5.3).sensors == 1
    assert bound_of(hall, 0.005, sensing_radius=5.3, zones=zones).sensors == 2


def test_a_gap_of_everything_needs_no_sensor():
    assert bound_of(ROOM, 1.0) == Bound(0, '')


@pytest.mark.parametrize(
    ('source', 'settings'),
    [(awkward(seed), {}) for seed in (0, 1, 3, 5)]
    + [(HALL, {'robot_radius': 0.5, 'pose_error': 0}), (HALL, {'max_sensors': 3})],
)
def test_it_is_close_to_a_plan_and_never_above_it(source, settings):
    settings = {'sensing_radius': 4, 'robot_radius': 0, 'connect': False, **settings}
    result = plan(source, Settings(**settings))
    found = bound_of(source, max(0.05, 1 - result.coverage), **settings).sensors
    assert 0.7 * len(result.sensors) <= found <= len(result.sensors)


@pytest.mark.parametrize('scale', [1e-5, 1e-3, 1])
def test_any_prices_give_a_true_bound(scale):
    problem, rng = scene_of(comb(5), sensing_radius=np.inf).problem, np.random.default_rng(0)
    sample = draw_sample(problem, 0.02, 3000, rng)
    prices = scale * rng.random(len(sample.need)) ** 3
    assert 1 <= prove(problem.world, sample, prices).sensors <= 5


def test_mixed_sensors_are_bounded_by_the_best_on_offer():
    types = SensorType('short', 0.3, 360, 0.1), SensorType('long', 1)
    found = bound_of(shapely.box(0, 0, 10, 0.1), 0.01, Inputs(sensor_types=types))
    assert found.sensors == 5
    assert 'longest range' in found.note
    assert 'min_range' in found.note


def test_the_note_names_the_rules_that_were_ignored():
    note = bound_of(ROOM, redundancy=2, robot_radius=0.3).note
    assert 'share one spot' in note
    assert 'pose errors' in note


def test_a_view_that_does_not_fit_gives_no_bound(monkeypatch):
    cramped = scratch()._replace(entries=np.empty(12, np.int64), overflows=np.zeros(1, np.int64))
    monkeypatch.setattr(wedges, 'scratch', lambda: cramped)
    found = bound_of(HALL, sensing_radius=6)
    assert found.sensors is None
    assert 'sensing_radius' in found.note


def test_the_effort_is_repeatable_and_can_be_cancelled_at_any_stage():
    first, second = [], []
    for calls in (first, second):
        bound_of(comb(3), progress=lambda _, done, calls=calls: calls.append(done))
    assert sorted(first) == first
    assert set(first) == set(second)
    for stop_at in set(first):

        def cancel(_, done, stop_at=stop_at):
            if done == stop_at:
                raise Cancelled

        with pytest.raises(Cancelled):
            bound_of(comb(3), progress=cancel)


def test_planning_does_not_import_it():
    code = 'import sys, landmark_cover.cli; sys.exit("landmark_cover.solvers.bound" in sys.modules)'
    assert subprocess.run([sys.executable, '-c', code]).returncode == 0
