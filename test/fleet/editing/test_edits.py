"""Each edit, as the planner then adjusts it."""

import dataclasses
import math

import numpy as np
import pytest
import shapely
from samples import HALL, office, two_rooms

from landmark_cover import InputError, Inputs, Origin, Pose, Settings, plan
from landmark_cover.fleet.editing import areas, nodes


@pytest.fixture(scope='module')
def hall():
    return plan(HALL)


def adjusted(edit, source=HALL, **settings):
    return plan(source, Settings(**settings), Inputs(previous=edit.plan))


def pose_of(result, node_id):
    return Pose(*result.nodes[result.ids.index(node_id)])


def test_a_dropped_sensor_is_pinned_just_there_and_the_rest_makes_up_for_it(hall):
    node_id = hall.ids[0]
    edit = nodes.move_node(node_id, Pose(1, 1), hall)
    result = adjusted(edit)
    assert (edit.text, edit.remark) == (f'moved and pinned sensor {node_id}', '')
    assert pose_of(result, node_id)[:2] == pytest.approx((1, 1))
    assert result.pinned == (node_id,)
    assert result.met
    assert adjusted(nodes.unpin_node(node_id, result)).pinned == ()


@pytest.mark.parametrize('by_a_drop', [False, True])
def test_pinning_moves_nothing(hall, by_a_drop):
    edit = nodes.pin_node(hall.ids[1], hall)
    if by_a_drop:
        assert nodes.move_node(hall.ids[1], hall.sensors[1], hall).plan == edit.plan
    result = adjusted(edit)
    assert result.pinned == (hall.ids[1],)
    assert len(result.changes.kept) == len(result.ids) == len(hall.ids)


@pytest.mark.parametrize(
    ('drop', 'site', 'cause'),
    [((4.1, 6), (3.78, 6), 'in an obstacle'), ((0.1, 2), (0.22, 2), 'robot_radius of a wall')],
)
def test_a_drop_where_no_robot_fits_goes_to_the_nearest_site(hall, drop, site, cause):
    edit = nodes.move_node(hall.ids[0], Pose(*drop), hall)
    assert edit.node.pose[:2] == pytest.approx(site, abs=0.03)
    assert cause in edit.remark


def test_a_drop_keeps_clear_of_other_nodes_and_of_keep_out_areas(hall):
    edit = nodes.move_node(hall.ids[0], hall.sensors[1], hall)
    assert 0.44 < math.dist(edit.node.pose[:2], hall.sensors[1][:2]) < 0.5
    assert 'another node' in edit.remark
    barred = adjusted(areas.add_keep_out(Pose(9, 6), hall))
    assert 'in a keep-out area' in nodes.add_sensor(Pose(9, 6), barred).remark


def test_a_drop_far_from_any_site_is_refused(hall):
    with pytest.raises(InputError, match=r'no robot fits there.*in an obstacle'):
        nodes.move_node(hall.ids[0], Pose(5.5, 6), hall)
    with pytest.raises(InputError, match='no robot can drive to that point'):
        nodes.add_sensor(Pose(8, 2), plan(two_rooms(door=0.3)))


def test_drops_are_in_the_frame_of_a_turned_map():
    origin = Origin(30, -20, 1.0)
    before, in_the_wall = plan(office(origin)), origin.to_map(np.array([5.02, 3.0]))
    site = nodes.add_sensor(Pose(*in_the_wall), before).node.pose
    assert origin.to_local(np.array(site[:2])) == pytest.approx((4.78, 3), abs=0.06)


def test_a_camera_is_turned_where_it_stands():
    before = plan(HALL, Settings(fov_deg=90))
    turned = before.sensors[0]._replace(yaw=1.0)
    edit = nodes.move_node(before.ids[0], turned, before)
    assert edit.text.startswith('turned')
    assert pose_of(adjusted(edit, fov_deg=90), before.ids[0]) == pytest.approx(turned)


def test_an_added_sensor_stays_and_a_removed_id_is_not_used_again(hall):
    added = adjusted(nodes.add_sensor(Pose(1, 11), hall))
    (newest,) = added.pinned
    assert newest not in hall.ids
    assert pose_of(added, newest)[:2] == pytest.approx((1, 11))
    for node_id in added.ids:
        result = adjusted(nodes.remove_node(node_id, added))
        assert result.met
        assert node_id not in result.ids


def test_fixed_sensors_and_a_spent_budget_refuse_edits():
    result = plan(HALL, Settings(max_sensors=2), Inputs(fixed=np.array([[1, 1, 0]])))
    with pytest.raises(InputError, match='is fixed'):
        nodes.remove_node(result.ids[0], result)
    with pytest.raises(InputError, match='no longer in the plan'):
        nodes.pin_node(99, result)
    with pytest.raises(InputError, match='budget is pinned'):
        nodes.add_sensor(Pose(9, 6), dataclasses.replace(result, pinned=result.ids[1:]))


def test_a_hot_spot_is_added_once_then_moved_resized_and_removed(hall):
    result = adjusted(areas.add_hot_spot(Pose(2, 2), hall))
    with pytest.raises(InputError, match='hot spot 1 is there already'):
        areas.add_hot_spot(Pose(2.3, 2), result)
    with pytest.raises(InputError, match='no free space'):
        areas.move_hot_spot(0, Pose(5.5, 6), result)
    result = adjusted(areas.move_hot_spot(0, Pose(18, 10), result))
    result = adjusted(areas.resize_hot_spot(0, Pose(18, 8.5), result))
    assert areas.hot_spots_of(result) == [(18, 10, 1.5)]
    assert result.places[0].met
    assert adjusted(areas.remove_hot_spot(0, result)).places == ()


def test_a_keep_out_area_is_added_moved_resized_and_removed(hall):
    result = adjusted(areas.add_keep_out(Pose(1, 1), hall))
    result = adjusted(areas.move_keep_out(0, Pose(*hall.sensors[0]), result))
    (area,) = areas.keep_outs_of(result)
    assert area.centroid.coords[0] == pytest.approx(hall.sensors[0][:2], abs=1e-3)
    assert not shapely.contains_xy(area, *result.nodes[:, :2].T).any()

    left, bottom, *_ = area.bounds
    resized = areas.resize_keep_out(0, 1, Pose(left - 1, bottom + 2), result)  # past its corner
    assert resized.area.bounds == pytest.approx((left - 1, bottom, left, bottom + 2))
    with pytest.raises(InputError, match='wide'):
        areas.resize_keep_out(0, 1, Pose(left, bottom + 2), result)
    assert adjusted(areas.remove_keep_out(0, result)).drawn_zones == ()


def test_a_keep_out_area_is_refused_off_the_map_and_over_a_pin(hall):
    with pytest.raises(InputError, match='off the map'):
        areas.add_keep_out(Pose(-5, 5), hall)
    with pytest.raises(InputError, match='is pinned there'):
        areas.add_keep_out(hall.sensors[0], nodes.pin_node(hall.ids[0], hall).plan)
