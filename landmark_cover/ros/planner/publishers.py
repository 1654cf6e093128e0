"""The latched topics on which a plan is published."""

import json
from collections.abc import Mapping
from typing import Any

from geometry_msgs.msg import PoseArray
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from std_msgs.msg import Header, String
from visualization_msgs.msg import MarkerArray

from landmark_cover.common.arrays import Array
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.maps.load import Map, grid_of
from landmark_cover.model.plan import Plan
from landmark_cover.output.rviz.caption import caption_of
from landmark_cover.ros.common.display_topic import DisplayTopic
from landmark_cover.ros.common.messages import LATCHED, grid_message, pose_message
from landmark_cover.ros.rviz.plan_markers import plan_markers, robot_markers

# The plan goes last, so whoever waits for it finds the rest already sent.
_TOPICS = {
    'goals': PoseArray,
    'relays': PoseArray,
    'markers': MarkerArray,
    'coverage': OccupancyGrid,
    'caption': String,
    'plan': String,
}
_DISPLAYED = ('goals', 'relays', 'markers', 'coverage')


def plan_messages(plan: Plan, source: Map, routes: Mapping[str, Array]) -> dict[str, Any]:
    """A message for each topic. This is slow on large plans, so the worker calls it."""
    grid = grid_of(source, plan.picture().scene.settings)
    goals, relays = (
        PoseArray(header=Header(frame_id=plan.frame), poses=list(map(pose_message, poses)))
        for poses in (plan.sensors, plan.relays)
    )
    return {
        'goals': goals,
        'relays': relays,
        'markers': plan_markers(plan, routes, grid is None),
        'coverage': grid_message(plan.picture().depth_grid(grid)),
        'caption': String(data=json.dumps(caption_of(plan, grid, bool(routes)))),
        'plan': String(data=plan.to_json()),
    }


class Outputs:
    def __init__(self, node: Node) -> None:
        self._topics = {
            name: DisplayTopic(node, kind, f'~/{name}')
            if name in _DISPLAYED
            else node.create_publisher(kind, f'~/{name}', LATCHED)
            for name, kind in _TOPICS.items()
        }
        self._robots = DisplayTopic(node, MarkerArray, '~/robots')
        self._deployed = node.create_publisher(String, '~/deployed_plan', LATCHED)
        self._last_deployed: Plan | None = None
        self._last_shown: list[object] = []

    def publish(self, messages: Mapping[str, Any]) -> None:
        for name in _TOPICS if messages else ():
            self._topics[name].publish(messages[name])

    def publish_displays_again(self) -> None:
        """RViz forgets latched messages when Reset is pressed."""
        for topic in (*(self._topics[name] for name in _DISPLAYED), self._robots):
            topic.publish()

    def publish_deployed(self, plan: Plan) -> None:
        if plan is not self._last_deployed:
            self._last_deployed = plan
            self._deployed.publish(String(data=plan.to_json()))

    def show_robots(self, plan: Plan, robots: Mapping[str, Robot]) -> None:
        """These have a topic of their own, so that a move does not resend the plan's markers."""
        shown: list[object] = [(robot.pose, robot.state) for robot in robots.values()]
        shown.append(plan.drawing)  # which sets the frame and the scale
        if shown != self._last_shown:
            self._last_shown = shown
            self._robots.publish(robot_markers(plan, robots))
