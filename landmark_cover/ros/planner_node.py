"""The planner node: wires topics, parameters and services to the coordinator."""

import dataclasses
import os
import time

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.jobs import Task
from landmark_cover.fleet.replies import Reply
from landmark_cover.fleet.request import Request
from landmark_cover.fleet.state_file import StateFile
from landmark_cover.fleet.worker import Worker
from landmark_cover.output.summary import one_line
from landmark_cover.ros.common import process
from landmark_cover.ros.common.map_source import MapSource
from landmark_cover.ros.common.parameters import Parameters
from landmark_cover.ros.edit.clicks import Clicks
from landmark_cover.ros.edit.editing import Editing
from landmark_cover.ros.planner.diagnostics import Status
from landmark_cover.ros.planner.fleet_link import Fleet
from landmark_cover.ros.planner.log import Log
from landmark_cover.ros.planner.overlays import Overlays
from landmark_cover.ros.planner.patrol_outputs import PatrolOutputs
from landmark_cover.ros.planner.publishers import Outputs, plan_messages
from landmark_cover.ros.planner.services import ReliefServices, serve
from landmark_cover.ros.planner.tf_frames import Frames
from landmark_cover.settings import NodeSettings, Settings

_TICK = 0.1  # seconds
_REPORT_EVERY = 0.5  # seconds


class PlannerNode(Node):
    """All state lives on the executor's thread. The worker gets copies, and posts outcomes back."""

    def __init__(self) -> None:
        super().__init__('landmark_cover')
        self._settings, self._options = Parameters(self, Settings), Parameters(self, NodeSettings)
        self._log, self._outputs = Log(self), Outputs(self)
        options, frames, log = self._options.current, Frames(self), self._log
        self._source = MapSource(self, self._plan, log.error, options.map_topic)
        self._overlays = Overlays(self, self._source, frames, self._plan, log)
        self._fleet = Fleet(self, options, frames, log)
        wake = self.create_guard_condition(self._collect).trigger
        self._worker = Worker(plan_messages, wake, log.info)
        self._coordinator = Coordinator(self._worker, self._fleet.deployment, self._state_file())
        self._status = Status(self, log, self._coordinator)
        self._patrol = PatrolOutputs(self, self._coordinator, log)
        self._reliefs = ReliefServices(self, self._coordinator)
        self._map_file: str | None = None
        self._kind_of_plan = options.plan_file, options.patrol
        self._reported_at, self._is_closing = 0.0, False
        commands = {  # each is a service, and a button in the panel
            'replan': self._replan,
            'adjust': self._adjust,
            'deploy': self._deploy,
            'stop': self._stop,
            'recall': self._recall,
        }
        redraw = self._outputs.publish_displays_again
        self._editing = Editing(self, self._coordinator, self._current_request, commands, redraw)
        self._clicks = Clicks(self, self._editing.editor, self._source, frames, self._plan, log)
        serve(self, '~/cancel', self._coordinator.cancel)
        serve(self, '~/clear_hotspots', self._clicks.clear)
        serve(self, '~/clear_obstacles', self._clear_obstacles)
        self.create_timer(_TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self._overlays.update(options)
        if not options.map or options.cloud_topic:
            self._log.info(self._waiting_for())

    def wind_down(self) -> bool:
        """Halt the robots before the node ends. Returns whether they have all stopped."""
        if not self._is_closing:
            self._is_closing = True
            self._coordinator.close()
            self._editing.keep_unsaved(self._own_file('.unsaved.json'))
        return not self._fleet.deployment.driving() and self._fleet.has_delivered()

    def destroy_node(self) -> None:
        if hasattr(self, '_worker'):  # rclpy also destroys a node whose parameters were refused
            self._worker.cancel()
            if driving := self._fleet.deployment.driving():
                self._log.warning(f'these may still be driving: {", ".join(driving)}')
        super().destroy_node()

    def _state_file(self) -> StateFile:
        if named := self._options.current.state_file:
            return StateFile(named, True, self._log.error)
        return StateFile(self._own_file('.json'), False, self._log.warning)

    def _own_file(self, ending: str) -> str:
        home, domain = os.environ.get('ROS_HOME') or '~/.ros', os.environ.get('ROS_DOMAIN_ID') or 0
        name = self.get_fully_qualified_name().replace('/', '.')
        return f'{home}/landmark_cover/domain{domain}{name}{ending}'

    def _request(self) -> Request | None:
        if self._source.map is None or self._overlays.awaited_cloud:
            return None
        options = self._options.current
        self._kind_of_plan = options.plan_file, options.patrol
        inputs = dataclasses.replace(self._overlays.inputs(), hot_spots=self._clicks.waiting())
        source, settings = self._source.map, self._settings.current
        return Request(source, settings, inputs, options.plan_file, patrol=options.patrol)

    def _current_request(self) -> Request | None:
        self._follow_parameters()
        return self._request()

    def _plan(self) -> None:
        """After a new map, mask, cloud or plan file."""
        options = self._options.current
        is_other = self._kind_of_plan != (options.plan_file, options.patrol)
        if request := self._request():
            (self._coordinator.replan if is_other else self._coordinator.map_changed)(request)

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
            reply(False, '; '.join(filter(None, [self._log.last_error, self._waiting_for()])))
        return request

    def _deploy(self, reply: Reply) -> None:
        self._follow_parameters()
        if self._is_closing:
            reply(False, 'the node is shutting down')
        else:
            self._coordinator.deploy(reply, self._log.last_error or self._waiting_for())

    def _stop(self, reply: Reply) -> None:
        self._log.info('stopping the robots; nothing moves until deploy')
        self._coordinator.stop(reply, time.monotonic())
        self._fleet.command(self._frame())

    def _recall(self, reply: Reply) -> None:
        self._follow_parameters()
        if self._is_closing:
            reply(False, 'the node is shutting down')
        else:
            self._coordinator.recall(reply)

    def _clear_obstacles(self, reply: Reply) -> None:
        self._follow_parameters()
        self._coordinator.clear_obstacles(reply)

    def _collect(self) -> None:
        for outcome in self._worker.outcomes():
            if outcome.error:
                self._log.error(outcome.error)
            elif outcome.job.task in (Task.PLAN, Task.FOLLOW_MAP):
                self._log.failing = False
            if self._coordinator.take(outcome, self._fleet.clock.now()) and outcome.mission:
                self._source.publish_as_read(outcome.mission.scene.settings)
                self._outputs.publish(outcome.messages)
                self._status.log_plan(outcome.mission.plan, outcome.is_draft)
            if (deployed := self._coordinator.deployed) and self._fleet.deployment.at_work():
                self._outputs.publish_deployed(deployed.plan)
            self._report()
        self._editing.link.draw()

    def _tick(self) -> None:
        now, coordinator = time.monotonic(), self._coordinator
        self._follow_parameters()
        for name, scan in self._fleet.tick(self._frame()):
            coordinator.take_scan(name, scan)
        coordinator.tick(now)
        if process.signals:  # the same Ctrl-C may have ended the robots, which is no news
            return
        self._editing.link.tick()
        if mission := coordinator.mission:
            self._outputs.show_robots(mission.plan, coordinator.deployment.robots)
        self._patrol.tick(self._options.current.patrol_log or self._own_file('.rounds.csv'))
        changed = self._status.log_changes()
        if changed or now - self._reported_at > _REPORT_EVERY:
            self._report()

    def _frame(self) -> str | None:
        shown = self._coordinator.shown
        source = shown.request.source if shown else self._source.map
        return source.frame if source else None

    def _follow_parameters(self) -> None:
        options = self._options.current
        self._fleet.configure(options)
        self._reliefs.offer_for(options.robots)
        self._overlays.update(options)
        self._source.read_grids_from(options.map_topic)
        self._load_map_file()
        if (options.plan_file, options.patrol) != self._kind_of_plan:
            self._plan()

    def _load_map_file(self, retry: bool = False) -> None:
        if (path := self._options.current.map) != self._map_file or retry:
            self._map_file = path
            if path:
                self._source.load(path, self._settings.current)

    def _report(self) -> None:
        self._reported_at = time.monotonic()
        worker, mission = self._worker, self._coordinator.mission
        if worker.busy:
            state, message = 'planning', worker.stage or 'planning'
        elif mission:
            state, message = mission.plan.status, one_line(mission.plan)
        elif self._source.map is None or self._overlays.awaited_cloud:
            state, message = 'waiting', self._waiting_for()
        else:
            state, message = 'idle', 'there is no plan; call replan'
        done = worker.done if worker.busy else float(bool(mission))
        self._status.publish(state, message, done, **self._editing.values())

    def _waiting_for(self) -> str:
        cloud = self._overlays.awaited_cloud
        if cloud and (self._source.map is not None or self._options.current.map):
            return f'waiting for a point cloud on {self.resolve_topic_name(cloud)}'
        topics = (self.resolve_topic_name(one.topic) for one in self._source.inputs.values())
        return f'waiting for a map on {" or ".join(topics)}'


def main() -> None:
    process.spin(PlannerNode, PlannerNode.wind_down)


if __name__ == '__main__':
    main()
