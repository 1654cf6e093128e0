"""New maps, clicks and edits, before and after robots are deployed."""

import dataclasses

import pytest
from samples import HALL, office
from swarms import made_once

from benchmarks.closed_loop import World
from landmark_cover import Grid, Inputs, Pose, Settings, plan
from landmark_cover.fleet.diagnostics import IN_PLACE, SHORT, Level
from landmark_cover.fleet.editing.nodes import pin_node
from landmark_cover.maps.formats.shapes import from_geometry

OFFICE, SETTINGS = office(), Settings(sensing_radius=5)


def shown(world):
    world.run(1)
    assert not world.errors
    return world.coordinator.mission.plan


def nodes_of(world):
    return {name: order.node for name, order in world.deployment.orders().items()}


def with_crate_on(goal):
    cells, (column, row) = OFFICE.values.copy(), (int(goal.x / 0.1), int(goal.y / 0.1))
    cells[row - 2 : row + 3, column - 2 : column + 3] = 100
    return Grid(cells, 0.1)


@pytest.fixture
@made_once
def deployed():
    world = World.with_spares(OFFICE, SETTINGS, 3)
    world.deploy()
    assert world.settle() == IN_PLACE
    world.sent.clear()
    return world


@pytest.mark.parametrize('keep_goals', [True, False])
def test_a_map_that_grows_keeps_its_goals_unless_told_not_to(keep_goals):
    known = OFFICE.values.copy()
    known[:, 106:] = -1
    world = World(Grid(known, 0.1), SETTINGS, 0, keep_goals=keep_goals)
    before = shown(world)
    world.coordinator.map_changed(world.request._replace(source=OFFICE))
    after = shown(world)
    if keep_goals:
        assert len(after.changes.kept) >= len(before.nodes) - 1
        assert after.met and (after.changes.added or after.changes.moved)
    else:
        assert after == plan(OFFICE, SETTINGS)


def test_previous_starts_only_the_first_plan_and_replan_keeps_only_hot_spots(tmp_path):
    first = plan(OFFICE, Settings(sensing_radius=5, seed=4), Inputs(hot_spots=((3.0, 3.0),)))
    first.save(path := tmp_path / 'plan.json')
    world = World(OFFICE, dataclasses.replace(SETTINGS, previous=str(path)), 0)
    assert set(shown(world).sensors) == set(first.sensors)
    path.unlink()
    world.coordinator.adjust(world.request, world.reply)
    assert set(shown(world).sensors) == set(first.sensors)
    world.coordinator.replan(world.request, world.reply)
    assert shown(world) == plan(OFFICE, SETTINGS, Inputs(hot_spots=((3.0, 3.0),)))
    assert [success for success, _ in world.answers] == [True, True]


def test_a_replan_round_a_pin_counts_its_changes_from_the_whole_plan():
    world = World(OFFICE, SETTINGS, 0)
    first = shown(world)
    world.coordinator.adjust(world.request, previous=pin_node(first.ids[0], first).plan)
    before = shown(world)
    world.coordinator.replan(world.request)
    changes = shown(world).changes
    assert first.ids[0] in changes.kept
    assert sorted([*changes.kept, *changes.moved, *changes.removed]) == sorted(before.ids)


def test_a_map_of_another_site_is_planned_afresh():
    world, other = World(OFFICE, SETTINGS, 0), from_geometry(HALL, frame='site')
    world.coordinator.map_changed(world.request._replace(source=other))
    assert shown(world) == plan(other, SETTINGS)


def test_a_click_on_a_covered_place_and_a_longer_range_move_no_robot(deployed):
    deployed.configure(auto_deploy=True)
    x, y, _ = max(deployed.deployment.goals().values())
    clicked = deployed.request._replace(inputs=Inputs(hot_spots=((x, y, 0.3),)))
    deployed.coordinator.adjust(clicked)
    assert shown(deployed).places[0].met
    deployed.coordinator.adjust(deployed.request._replace(settings=Settings(sensing_radius=5.05)))
    assert (deployed.settle(), deployed.sent) == (IN_PLACE, [])
    assert deployed.coordinator.deployed.plan.hot_spots == ((x, y),)


def test_a_new_map_moves_the_robot_of_the_goal_that_it_spoils(deployed):
    nodes, goals = nodes_of(deployed), deployed.deployment.goals()
    name = min(goals, key=goals.get)
    deployed.simulation.poses[name] = Pose(goals[name].x + 0.48, goals[name].y)
    deployed.deployment.observe(name, deployed.simulation.poses[name], deployed.deployment.now)
    deployed.coordinator.map_changed(deployed.request._replace(source=with_crate_on(goals[name])))
    assert deployed.settle() == IN_PLACE
    assert nodes.items() - nodes_of(deployed).items() <= {(name, nodes[name])}
    assert goals[name] not in deployed.deployment.goals().values()
    assert len(set(deployed.sent)) <= 2
    assert not deployed.coordinator.is_proposal


def test_an_edit_waits_for_deploy_outlives_a_new_map_and_can_be_undone(deployed):
    coordinator, nodes = deployed.coordinator, nodes_of(deployed)
    before, original = coordinator.shown, coordinator.mission.plan
    spot = deployed.deployment.robots[deployed.deployment.spares()[0]].home_pose._replace(yaw=0.0)
    spot = spot._replace(x=spot.x + 0.55, y=spot.y + 0.55)
    edited = dataclasses.replace(
        original, sensors=(spot, *original.sensors[1:]), pinned=original.ids[:1], links=()
    )
    coordinator.adjust(deployed.request, deployed.reply, edited)
    assert original.ids[0] in shown(deployed).changes.moved
    assert coordinator.is_proposal
    coordinator.restore(before, deployed.reply)
    assert (shown(deployed), coordinator.is_proposal) == (original, False)

    coordinator.adjust(deployed.request, deployed.reply, edited)
    coordinator.map_changed(deployed.request._replace(source=office()))
    assert spot in [pytest.approx(pose) for pose in map(tuple, shown(deployed).nodes)]
    assert (deployed.sent, [success for success, _ in deployed.answers]) == ([], [True] * 4)
    deployed.deploy()
    deployed.run(1)
    (holder,) = (name for name, node in nodes.items() if node == original.ids[0])
    assert deployed.deployment.goals()[holder] == pytest.approx(spot)
    coordinator.replan(deployed.request)
    assert shown(deployed).pinned == original.ids[:1]


@pytest.mark.parametrize('promise', ['hot spot', 'blind spot'])
def test_the_swarm_is_not_in_place_while_it_misses_what_its_plan_promised(promise):
    settings = Settings(sensing_radius=5, epsilon=0.4, connect=False)
    asked = {'hot_spots': '1,1'} if promise == 'hot spot' else {'max_blind_radius': 1.0}
    world = World.with_spares(OFFICE, dataclasses.replace(settings, **asked), 0, mend_attempts=0)
    world.simulation.tolerance = 0
    world.deploy()
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)
    world.configure(goal_tolerance=50, max_pose_jump=50)
    goals = world.deployment.goals()
    world.simulation.poses[min(goals, key=lambda name: sum(goals[name][:2]))] = Pose(7, 8.5)
    assert (world.settle(), world.swarm.level) == (SHORT, Level.WARN)
    assert promise in world.swarm.message


def test_a_robot_that_comes_back_to_other_settings_is_measured_by_them(deployed):
    deployed.configure(heartbeat_topic='scan')
    deployed.silent = {min(deployed.deployment.goals())}
    deployed.run(7)
    deployed.coordinator.map_changed(deployed.request._replace(settings=Settings(sensing_radius=6)))
    deployed.run(1)
    deployed.silent = set()
    assert deployed.settle() == IN_PLACE
    assert {order.optics.sensing_radius for order in deployed.deployment.orders().values()} == {6}
