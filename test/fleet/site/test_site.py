"""Sites that are not as the plan's map has them."""

import dataclasses

import numpy as np
import pytest
import shapely
from samples import office

from benchmarks.closed_loop import World
from landmark_cover import Grid, Pose, Sensor, Settings, check, plan
from landmark_cover.fleet.diagnostics import IN_PLACE, Level
from landmark_cover.fleet.dispatch.states import State
from landmark_cover.maps.formats.shapes import from_geometry

HALL = shapely.box(0, 0, 20, 6)
SETTINGS = Settings(sensing_radius=6, coordinates='metres')
# Robots start in the large room. The door is at (14.1, 2).
ROOMS = shapely.box(0, 0, 21, 8) - (shapely.box(14, 0, 14.2, 8) - shapely.box(13, 1.3, 15, 2.7))
DOOR = shapely.box(14, 1, 14.2, 3)


def deployed(source, settings=SETTINGS, spares=2, **options):
    world = World.with_spares(source, settings, spares, **options)
    world.deploy()
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)
    world.sent.clear()
    return world


def with_screens(world, *more):
    screens = [shapely.box(x + 0.6, y - 1, x + 0.7, y + 1) for x, y, _ in goals_of(world)]
    return HALL - shapely.union_all([*screens, *more])


def goals_of(world):
    return world.deployment.goals().values()


def true_coverage(world, site):
    robots = [Sensor(*world.simulation.poses[name]) for name in world.deployment.goals()]
    return check(site, robots, dataclasses.replace(SETTINGS, pose_error=0)).coverage


def test_a_saved_plan_that_a_new_map_spoils_is_measured_on_that_map(tmp_path):
    plan(HALL, SETTINGS).save(tmp_path / 'plan.json')
    world = deployed(from_geometry(HALL), plan_file=str(tmp_path / 'plan.json'), mend_attempts=0)
    world.change_site(from_geometry(site := with_screens(world)), is_mapped=True)
    world.run(2)
    assert world.swarm.level is Level.WARN
    assert world.swarm.values['actual_coverage'] == pytest.approx(true_coverage(world, site), 1e-3)
    assert 'cannot follow the newest map' in world.swarm.message


@pytest.mark.parametrize('setting', ['base_station', 'start'])
def test_a_map_that_cannot_be_measured_on_is_a_warning_with_no_figure(setting):
    world = deployed(from_geometry(HALL), dataclasses.replace(SETTINGS, **{setting: (19, 1)}))
    site = with_screens(world, shapely.box(18.7, 0.7, 19.3, 1.3))
    world.change_site(from_geometry(site), is_mapped=True)
    world.run(2)
    assert (world.swarm.level, world.swarm.values['actual_coverage']) == (Level.WARN, 0)
    assert 'nothing can be measured on the newest map' in world.swarm.message
    world.errors.clear()
    world.change_site(from_geometry(HALL), is_mapped=True)
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)


def behind_a_shut_door(**options):
    world = World.with_spares(from_geometry(ROOMS), SETTINGS, 5, **options)
    world.change_site(from_geometry(ROOMS - DOOR), is_mapped=False)
    world.deploy()
    for _ in range(60):
        world.run(2)
        assert world.swarm.level is Level.WARN
    return world


def test_two_robots_that_fail_at_a_door_shut_it_until_it_is_tried_again():
    world = behind_a_shut_door()
    (way,) = world.coordinator.upkeep.site.shut_ways.ways
    assert way.line.centroid.distance(DOOR.centroid) < 0.3
    assert f'the way at {way.place} is shut' in world.swarm.message
    assert max(goal.x for goal in goals_of(world)) < 14
    assert not world.deployment.in_state(State.STUCK)
    assert 0.6 < world.swarm.values['actual_coverage'] < 14.2 / 21
    world.start(auto_deploy=True)
    assert 'is shut' in world.swarm.message
    world.change_site(from_geometry(ROOMS), is_mapped=False)
    world.run(310)
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)


def test_a_door_that_is_still_shut_costs_one_more_trip_and_a_person_can_clear_it():
    world = behind_a_shut_door()
    world.deploy()
    world.run(40)
    (way,) = world.coordinator.upkeep.site.shut_ways.ways
    assert not way.is_being_tried
    world.change_site(from_geometry(ROOMS), is_mapped=False)
    world.coordinator.clear_obstacles(world.reply)
    assert way.place in world.answers[-1][1]
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)


def test_scans_show_a_door_that_cuts_a_link_and_that_it_is_open_again():
    world = deployed(from_geometry(ROOMS))
    world.with_scans = True
    world.run(10)
    assert world.swarm.level is Level.OK
    world.change_site(from_geometry(ROOMS - DOOR), is_mapped=False)
    world.run(6)
    assert (world.swarm.level, world.swarm.values['network_pieces']) == (Level.WARN, 2)
    assert 'scans show obstacles that are not on the map, at (14.' in world.swarm.message
    world.change_site(from_geometry(ROOMS), is_mapped=False)
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)


def test_scans_give_away_a_robot_that_was_carried_off_but_not_one_that_is_a_little_off():
    world = deployed(office(), Settings(sensing_radius=5))
    world.with_scans, poses = True, world.simulation.poses
    world.false_poses = {name: Pose(x + 0.1, y - 0.1) for name, (x, y, _) in poses.items()}
    world.run(10)
    assert not world.deployment.in_state(State.MISLOCALIZED)
    name = min(world.deployment.goals(), key=poses.get)
    was, poses[name] = poses[name], Pose(8, 8)  # its beams are too short, as with obstacles
    world.run(4.4)
    assert world.swarm.level is Level.WARN
    poses[name] = Pose(12, 3)  # they pass through walls
    world.run(4.4)
    assert (world.state(name), world.swarm.level) == (State.MISLOCALIZED, Level.WARN)
    poses[name] = was
    world.run(2.2)
    assert world.state(name) is State.ARRIVED


def test_bodies_on_a_slam_map_move_no_robot_but_a_wall_stays():
    world = deployed(grid := office(), Settings(sensing_radius=5))
    y, x = (np.indices(grid.values.shape) + 0.5) * grid.resolution
    values = grid.values.copy()
    for pose in world.simulation.poses.values():
        values[np.hypot(x - pose.x, y - pose.y) < 0.28] = 100
    world.coordinator.map_changed(world.request._replace(source=Grid(values, 0.1)))
    assert (world.settle(), world.swarm.level, world.sent) == (IN_PLACE, Level.OK, [])
    cleared = world.coordinator.upkeep.outcome.request.source.values
    assert ((cleared == 0) == (grid.values == 0)).all()


def test_a_growing_map_is_measured_at_once_and_followed_when_it_settles():
    def known(columns):
        return Grid(np.where(np.arange(160) < columns, office().values, -1), 0.1)

    world = deployed(known(70), Settings(sensing_radius=5), spares=8)
    plans = set()
    for columns in range(80, 161, 10):
        world.change_site(known(columns), is_mapped=True)
        world.run(4.6)
        plans.add(world.coordinator.deployed.plan.sensors)
    assert len(plans) == 1
    assert (world.swarm.level, world.swarm.values['actual_coverage'] < 0.7) == (Level.WARN, True)
    assert 'the map is still changing' in world.swarm.message
    world.run(6)
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)
