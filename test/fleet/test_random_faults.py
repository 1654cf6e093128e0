"""Random faults on a simulated swarm, with its status held against the truth at every step."""

import dataclasses

import numpy as np
import pytest
import shapely

from benchmarks.closed_loop import World
from landmark_cover import Pose, Sensor, Settings, check
from landmark_cover.fleet.diagnostics import NOT_DEPLOYED, Level
from landmark_cover.fleet.dispatch.nav2_goals import GoalState
from landmark_cover.maps.formats.shapes import from_geometry

MOST_DELAY = 10.0  # seconds, as the manual has it
SETTINGS = Settings(sensing_radius=6, coordinates='metres')
WALLS = shapely.union_all([shapely.box(x, 0, x + 0.2, 9) for x in (8, 16)])
DOORS = [shapely.box(x, y, x + 0.2, y + 1.4) for x, y in ((8, 1), (16, 6))]
SITE = shapely.box(0, 0, 24, 9) - (WALLS - shapely.union_all(DOORS)) - shapely.box(11, 4, 13, 5)


class Trial:
    def __init__(self, seed):
        self.rng, self.mapped, self.shut = np.random.default_rng(seed), SITE, []
        options = {'heartbeat_topic': 'scan', 'auto_deploy': True, 'retry_shut_after': 40}
        self.options, self.world = options, World(from_geometry(SITE), SETTINGS, 9, **options)
        self.world.with_scans, self.world.step = True, 0.5
        self.lying_for, self.seconds_ok, self._truths = 0, 0, {}

    def any_at_work(self):
        return self.rng.choice(sorted(self.world.deployment.goals()) or ['r0'])

    def open_spot(self):
        robots = shapely.multipoints([pose[:2] for pose in self.world.simulation.poses.values()])
        while True:
            spot = shapely.Point(self.rng.uniform((0, 0), (24, 9)))
            if self.mapped.contains(spot.buffer(1.5)) and spot.distance(robots) > 1.5:
                return spot

    def lose_a_robot(self):
        self.world.power_off(self.any_at_work())

    def shut_or_open_a_door(self):
        robots = shapely.multipoints([pose[:2] for pose in self.world.simulation.poses.values()])
        free = [door for door in DOORS if door.distance(robots) > 0.3]
        self.shut = [] if self.shut or not free else [free[self.rng.integers(len(free))]]
        self.world.change_site(from_geometry(self.true_site), is_mapped=False)

    def map_a_screen(self):
        x, y = self.open_spot().coords[0]
        self.mapped -= shapely.box(x, y - 1, x + 0.1, y + 1)
        self.world.change_site(from_geometry(self.mapped), is_mapped=True)
        self.world.change_site(from_geometry(self.true_site), is_mapped=False)

    def report_false_successes(self):
        self.lose_a_robot()
        self.run(7)
        for name in list(self.world.simulation.driving):
            self.world.simulation.stop(name)
            self.world.end(name, GoalState.SUCCEEDED)

    def lift_a_robot(self):
        name, poses = self.any_at_work(), self.world.simulation.poses
        self.world.false_poses.setdefault(name, poses[name])
        poses[name] = Pose(*self.open_spot().coords[0])

    def restart(self):
        self.world.start(**self.options)

    @property
    def true_site(self):
        """A hairline under each door keeps the room behind it in the region."""
        doors = [door - _hairline(door) for door in self.shut]
        return self.mapped - shapely.union_all(doors)

    def is_truly_well(self):
        world = self.world
        working = [name for name in world.deployment.goals() if name not in world.silent]
        poses = tuple(world.simulation.poses[name] for name in working)
        if (key := (poses, self.true_site.wkb)) not in self._truths:
            exact = dataclasses.replace(SETTINGS, pose_error=0)
            sensors = [Sensor(*pose) for pose in poses]
            self._truths[key] = bool(poses) and check(self.true_site, sensors, exact).met
        return self._truths[key]

    def run(self, seconds):
        for _ in range(round(seconds / self.world.step)):
            self.world.run(self.world.step)
            swarm = self.world.swarm
            says_ok = swarm.level is Level.OK and swarm.values['state'] != NOT_DEPLOYED
            self.seconds_ok += says_ok * self.world.step
            is_lie = says_ok and not self.is_truly_well()
            self.lying_for = self.lying_for + self.world.step if is_lie else 0
            assert self.lying_for <= MOST_DELAY, swarm


def _hairline(door):
    x, y = door.centroid.coords[0]
    return shapely.box(x - 1, y, x + 1, y + 1e-4)


@pytest.mark.parametrize('seed', range(3))
def test_the_status_is_never_ok_for_long_while_a_promise_is_broken(seed):
    trial = Trial(seed)
    trial.run(20)
    assert trial.seconds_ok
    faults = ['shut_or_open_a_door', 'map_a_screen', 'restart'] * 2
    faults += ['lose_a_robot', 'report_false_successes', 'lift_a_robot']
    for fault in trial.rng.permutation(faults):
        getattr(trial, fault)()
        trial.run(trial.rng.uniform(4, 30))
        # A robot that is out of use warns for good, which would hide the next lie.
        out = trial.world.deployment.obstacles()
        trial.options['robots'] = [
            name for name in trial.world.deployment.robots if name not in out
        ]
        trial.world.configure(robots=trial.options['robots'])
    assert not any('internal error' in error for error in trial.world.errors)
