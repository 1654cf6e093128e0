"""Edits and undo through the real coordinator, whose jobs run when the test says so."""

import dataclasses
from functools import partial

import numpy as np
import pytest
from samples import office

from landmark_cover import Grid, Inputs, Pose, Settings
from landmark_cover.common.progress import quiet
from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.editing import areas, nodes
from landmark_cover.fleet.editing.editor import Editor
from landmark_cover.fleet.jobs import run
from landmark_cover.fleet.request import Request
from landmark_cover.settings import NodeSettings


class Desk:
    def __init__(self, source=None, options=None, **settings):
        self.request, self.job = Request(source or office(), Settings(**settings), Inputs()), None
        self.coordinator = Coordinator(self, Deployment(options or NodeSettings(), 0.0))
        self.editor = Editor(
            self.coordinator, lambda: self.request, self.change_settings, self.hear
        )
        self.coordinator.map_changed(self.request)
        self.first = self.finish()

    @property
    def busy(self):
        return self.job is not None

    def submit(self, job):
        self.job = job

    def cancel(self):
        self.job = None

    def hear(self, success, text):
        self.answer = success, text

    def change_settings(self, values):
        old = self.request.settings
        self.request = self.request._replace(settings=dataclasses.replace(old, **values))
        return {name: getattr(old, name) for name in values}

    def finish(self):
        while job := self.job:
            self.job = None
            run(job, lambda *_: {}, quiet, lambda outcome: self.coordinator.take(outcome, 0.0))
        return self.coordinator.mission.plan

    def edit(self, change, *arguments):
        self.editor.apply(partial(change, *arguments))
        return self.finish()

    def undo(self):
        self.editor.undo(self.hear)
        return self.finish()


def test_undo_goes_back_through_the_very_plans_that_were_on_show():
    desk = Desk()
    moved = desk.edit(nodes.move_node, 0, Pose(1, 1))
    assert 0 in moved.changes.moved
    spotted = desk.edit(areas.add_hot_spot, Pose(14, 2))
    desk.editor.undoable('replan', partial(desk.coordinator.replan, desk.request), desk.hear)
    assert desk.finish() is not spotted
    assert [desk.undo() for _ in range(3)] == [spotted, moved, desk.first]
    assert desk.answer == (True, 'undone: moved and pinned sensor 0')
    assert desk.undo() == desk.first
    assert desk.answer == (False, 'there is nothing to undo')


def test_quick_edits_add_up_and_saving_waits_for_them():
    desk, saved = Desk(), []
    desk.editor.apply(partial(nodes.pin_node, 0))
    desk.editor.apply(partial(areas.add_keep_out, Pose(14, 9)))
    desk.editor.when_settled(lambda: saved.append(desk.editor.plan))
    result = desk.finish()
    assert (saved, result.pinned, len(result.drawn_zones)) == ([result], (0,), 1)
    undone = desk.undo()
    assert (undone.pinned, undone.drawn_zones) == ((0,), ())


def test_an_edit_that_leaves_no_plan_is_rolled_back():
    desk = Desk()
    desk.edit(areas.add_keep_out, Pose(1, 1))
    before = desk.edit(areas.resize_keep_out, 0, 0, Pose(-1, -1))
    assert desk.edit(areas.resize_keep_out, 0, 1, Pose(20, 20)) is before is desk.editor.plan
    assert desk.answer[1].startswith('refused')
    desk.undo()
    assert desk.undo() == desk.first


def test_undo_on_a_new_map_plans_for_that_map():
    desk = Desk()
    desk.edit(nodes.pin_node, 0)
    cells = office().values.copy()
    cells[:20, :20] = 100
    desk.request = desk.request._replace(source=Grid(cells, 0.1))
    desk.coordinator.map_changed(desk.request)
    assert desk.finish().pinned == (0,)
    undone = desk.undo()
    assert (undone.pinned, undone.area) == ((), pytest.approx(desk.first.area - 4))


def test_advice_is_applied_and_undone_with_its_settings():
    cells = np.zeros((100, 100), np.int8)
    cells[5::12, 5::12] = 100
    desk = Desk(Grid(cells, 0.1), epsilon=0.01)
    assert dict(desk.first.advice) == {'despeckle': 4}
    assert len(desk.edit(nodes.apply_advice).nodes) < len(desk.first.nodes)
    assert desk.request.settings.despeckle == 4
    assert (desk.undo(), desk.request.settings.despeckle) == (desk.first, 0)


def test_a_fresh_plan_round_a_pin_is_numbered_from_the_start():
    desk = Desk(sensing_radius=2.5, pose_error=0)
    desk.edit(nodes.pin_node, last := max(desk.first.ids))
    desk.change_settings({'sensing_radius': 8})
    for _ in range(2):
        desk.coordinator.replan(desk.request)
        ids = sorted(desk.finish().ids)
        assert ids == [*range(len(ids) - 1), last]


def test_a_hot_spot_of_the_settings_can_be_removed_too():
    desk = Desk(hot_spots='2,2;14,2')
    assert desk.edit(areas.remove_hot_spot, 0).hot_spots == ((14, 2),)
    assert desk.edit(nodes.pin_node, 0).hot_spots == ((14, 2),)
    desk.undo()
    desk.undo()
    assert desk.edit(nodes.pin_node, 0).hot_spots == ((2, 2), (14, 2))


def test_without_keep_goals_only_the_pins_stay_and_a_saved_plan_is_not_edited():
    desk = Desk(options=NodeSettings(keep_goals=False))
    result = desk.edit(nodes.move_node, 0, Pose(1, 1))
    assert set(result.sensors) & set(desk.first.sensors) == set()
    assert result.pinned == (0,)
    desk.request = desk.request._replace(plan_file='plan.json')
    assert desk.edit(nodes.remove_node, 0) is result
    assert 'give it as previous' in desk.answer[1]
