"""The planner node: wires topics, parameters and services to the coordinator."""

from __future__ import annotations

import dataclasses
import math
import time

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.jobs import Task
from landmark_cover.fleet.replies import Reply
from landmark_cover.fleet.request import Request
from landmark_cover.fleet.worker import Worker
from landmark_cover.model.plan import Plan
from landmark_cover.output.summary import counted, one_line
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.parameters import Parameters
from landmark_cover.ros.common.process import spin
from landmark_cover.ros.planner.diagnostics import Status
from landmark_cover.ros.planner.fleet_link import Fleet
from landmark_cover.ros.planner.masks_and_clicks import MasksAndClicks
from landmark_cover.ros.planner.publishers import Outputs, plan_messages
from landmark_cover.ros.planner.services import ReliefServices, serve
from landmark_cover.ros.planner.tf_frames import Frames
from landmark_cover.settings import NodeSettings, Point, Settings

_TICK = 0.1  # seconds
_REPORT_EVERY = 0.5  # seconds


class PlannerNode(Node):
    """All state lives on the executor's thread. The worker gets copies, and posts outcomes back."""

    def __init__(self) -> None:
        super().__init__('landmark_cover')
        self._settings, self._options = Parameters(self, Settings), Parameters(self, NodeSettings)
        self._status, self._outputs = Status(self), Outputs(self)
        options, frames, error = self._options.current, Frames(self), self._status.error
        self._source = MapSource(self, self._plan, error, options.map_topic)
        self._overlays = MasksAndClicks(
            self, self._source, frames, options, self._plan, self._is_hot_spot, error
        )
        self._fleet = Fleet(self, options, frames, error)
        self._worker = Worker(
            plan_messages,
            self.create_guard_condition(self._collect).trigger,
            self.get_logger().info,
        )
        self._coordinator = Coordinator(self._worker, self._fleet.deployment)
        self._reliefs = ReliefServices(self, self._coordinator)
        self._map_file: str | None = None
        self._plan_file = options.plan_file
        self._reported_at, self._is_closing = 0.0, False
        serve(self, '~/replan', self._replan)
        serve(self, '~/adjust', self._adjust)
        serve(self, '~/cancel', self._coordinator.cancel)
        serve(self, '~/deploy', self._deploy)
        serve(self, '~/stop', self._stop)
        serve(self, '~/recall', self._recall)
        serve(self, '~/clear_hotspots', self._clear_hot_spots)
        serve(self, '~/clear_obstacles', self._clear_obstacles)
        self.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        if not self._options.current.map:
            self.get_logger().info(self._waiting_for())

    def wind_down(self) -> bool:
        """Halt the robots before the node ends. Returns whether they have all stopped."""
        if not self._is_closing:
            self._is_closing = True
            self._coordinator.halt()
            self._coordinator.cancel(lambda *_: None)
        return not self._fleet.deployment.driving() and self._fleet.has_delivered()

    def destroy_node(self) -> None:
        if hasattr(self, '_worker'):  # rclpy also destroys a node whose parameters were refused
            self._worker.cancel()
            if driving := self._fleet.deployment.driving():
                self.get_logger().warning(f'these may still be driving: {", ".join(driving)}')
        super().destroy_node()

    def _request(self) -> Request | None:
        if self._source.map is None:
            return None
        self._plan_file, inputs = self._options.current.plan_file, self._overlays.inputs()
        return Request(self._source.map, self._settings.current, inputs, self._plan_file)

    def _plan(self, by_person: bool = False, previous: Plan | None = None) -> None:
        """After a new map or mask, or else a person's click or edit."""
        options, coordinator = self._options.current, self._coordinator
        has_other_file = self._plan_file != options.plan_file
        if (request := self._request()) is None:
            return
        if has_other_file or (by_person and not options.keep_goals):
            coordinator.replan(request, previous=previous)
        elif by_person:
            coordinator.adjust(request, previous=previous)
        else:
            coordinator.map_changed(request)

    def _replan(self, reply: Reply) -> None:
        if request := self._request_for(reply):
            self._coordinator.replan(request, reply)

    def _adjust(self, reply: Reply) -> None:
        if self._options.current.plan_file:
            reply(False, 'a saved plan is not changed; give it as previous in place of plan_file')
        elif request := self._request_for(reply):
            self._coordinator.adjust(request, reply)

    def _request_for(self, reply: Reply) -> Request | None:
        """With today's parameters. If there is no map to plan on, the caller is told why."""
        self._load_map_file(retry=bool(self._source.file_error))
        self._follow_parameters()
        if self._options.current.map and self._source.file_error:
            reply(False, self._source.file_error)
            return None
        if (request := self._request()) is None:
            reply(False, '; '.join(filter(None, [self._status.last_error, self._waiting_for()])))
        return request

    def _deploy(self, reply: Reply) -> None:
        self._follow_parameters()
        if self._is_closing:
            reply(False, 'the node is shutting down')
        else:
            self._coordinator.deploy(reply, self._status.last_error or self._waiting_for())

    def _stop(self, reply: Reply) -> None:
        self.get_logger().info('stopping the robots; nothing moves until deploy')
        self._coordinator.stop(reply, time.monotonic())

    def _recall(self, reply: Reply) -> None:
        self._follow_parameters()
        if self._is_closing:
            reply(False, 'the node is shutting down')
        else:
            self._coordinator.recall(reply)

    def _clear_obstacles(self, reply: Reply) -> None:
        self._follow_parameters()
        names = self._fleet.deployment.clear_obstacles()
        reply(True, f'no longer in the way: {", ".join(names)}' if names else 'there were none')

    def _is_hot_spot(self, point: Point) -> bool:
        """Whether a click is so near the middle of a hot spot that it is meant for that one."""
        radius, mission = self._settings.current.hot_spot_radius, self._coordinator.mission
        spots = dict.fromkeys(self._overlays.hot_spots, radius)
        if mission:
            spots.update(zip(mission.plan.hot_spots, mission.plan.hot_spot_radii, strict=True))
        return any(math.dist(point, centre) < size / 2 for centre, size in spots.items())

    def _clear_hot_spots(self, reply: Reply) -> None:
        mission, spots = self._coordinator.mission, set(self._overlays.hot_spots)
        self._overlays.hot_spots, cleared = [], None
        if mission and not mission.is_saved:
            spots.update(mission.plan.hot_spots)
            cleared = dataclasses.replace(mission.plan, hot_spots=())
        if spots:
            self._plan(by_person=True, previous=cleared)
        note = '; those of the parameter hot_spots stay' if self._settings.current.hot_spots else ''
        reply(True, f'cleared {counted(len(spots), "hot spot")}{note}')

    def _collect(self) -> None:
        for outcome in self._worker.outcomes():
            if outcome.error:
                self._status.error(outcome.error)
            elif outcome.job.task in (Task.PLAN, Task.FOLLOW_MAP):
                self._status.failing = False
            if self._coordinator.take(outcome, self._fleet.clock.now()) and outcome.mission:
                self._outputs.publish(outcome.messages)
                self._status.log_plan(outcome.mission.plan, outcome.is_draft)
            if (deployed := self._coordinator.deployed) and self._fleet.deployment.goals():
                self._outputs.publish_deployed(deployed.plan)
            self._report()

    def _tick(self) -> None:
        now, coordinator = time.monotonic(), self._coordinator
        self._follow_parameters()
        source = coordinator.shown.source if coordinator.shown else self._source.map
        self._fleet.tick(source.frame if source else None)
        coordinator.tick(now)
        if mission := coordinator.mission:
            self._outputs.show_robots(mission.plan, coordinator.deployment.robots)
        changed = self._status.log_changes(coordinator.deployment)
        if changed or now - self._reported_at > _REPORT_EVERY:
            self._report()

    def _follow_parameters(self) -> None:
        options = self._options.current
        self._fleet.configure(options)
        self._reliefs.offer_for(options.robots)
        self._source.read_grids_from(options.map_topic)
        self._load_map_file()
        self._overlays.update(options)
        if options.plan_file != self._plan_file:
            self._plan()

    def _load_map_file(self, retry: bool = False) -> None:
        if (path := self._options.current.map) != self._map_file or retry:
            self._map_file = path
            if path:
                self._source.load(path, self._settings.current)

    def _report(self) -> None:
        worker, mission, self._reported_at = (
            self._worker,
            self._coordinator.mission,
            time.monotonic(),
        )
        if worker.busy:
            state, message = 'planning', worker.stage or 'planning'
        elif mission:
            state, message = mission.plan.status, one_line(mission.plan)
        elif self._source.map is None:
            state, message = 'waiting', self._waiting_for()
        else:
            state, message = 'idle', 'there is no plan; call replan'
        self._status.publish(
            state,
            message,
            worker.done if worker.busy else float(bool(mission)),
            self._coordinator,
        )

    def _waiting_for(self) -> str:
        topics = map(self.resolve_topic_name, self._source.topics)
        return f'waiting for a map on {" or ".join(topics)}'


def main() -> None:
    spin(PlannerNode, PlannerNode.wind_down)


if __name__ == '__main__':
    main()
