import numpy as np
import shapely

from landmark_cover import Inputs, Settings
from landmark_cover.planning.build_scene import build_scene
from landmark_cover.visibility.assessment import TrialCounts, Trials


class OneGoesMissing(Trials):
    def stops(self, goals, trials, rng):
        stops = np.tile(goals, (trials, 1, 1))
        stops[:, 0, :2] = -100
        return stops


def test_nothing_is_lost_with_one_of_hundreds_of_sensors_that_see_the_same():
    problem = build_scene(shapely.box(0, 0, 4, 4), Settings(), Inputs(hot_spots=((1, 1),))).problem
    counts = TrialCounts(fewest=2, most=2, of_places=2, most_sensors=1)
    trials = OneGoesMissing(problem, np.random.default_rng(0), counts=counts)
    sensors = np.tile([2.0, 1.5, 0.0, 0.0], (257, 1))  # one more than a count can hold
    assert not trials.losses(sensors, len(sensors)).any()
    assert not trials.place_losses(sensors).any()
