"""Robots that a test moves by hand. Each has a real action server, wired as bt_navigator's is."""

import time

from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future
from std_msgs.msg import String
from test_msgs.action import Fibonacci

from landmark_cover import Pose
from landmark_cover.ros.common.messages import LATCHED, pose_from, pose_message

# One sensor sees all of it, from the corner.
ELBOW = 'POLYGON ((0 0, 20 0, 20 2, 2 2, 2 20, 0 20))'


def publish_map(client, shape=ELBOW):
    client.create_publisher(String, 'map_geometry', LATCHED).publish(String(data=shape))


def pause(client, seconds):
    until = time.monotonic() + seconds
    client.wait('a moment', lambda: time.monotonic() > until)


def in_state(client, name, state):
    client.wait(f'{name} to be {state}', lambda: client.value(name) == state)


def start(client, robots, **parameters):
    node = client.start('planner_node', robots=list(robots), **parameters)
    client.wait('poses', lambda: client.plans and all(client.value(name) for name in robots))
    client.wait('poses', lambda: not any(client.value(name) == 'no pose' for name in robots))
    return node


def driving(client, name, puppet):
    client.wait(f'{name} to drive', lambda: puppet.is_driving and client.value(name) == 'moving')


class Puppet:
    def __init__(self, client, name, pose=None, is_active=True, action='navigate_to_pose'):
        self.is_active, self.heard, self.handles = is_active, [], []
        name = name.rstrip('/')
        self._poses = client.create_publisher(
            PoseWithCovarianceStamped, f'{name}/amcl_pose', LATCHED
        )
        self._other_status = client.create_publisher(
            GoalStatusArray, f'{name}/navigate_through_poses/_action/status', LATCHED
        )
        self._ends, action = [], f'{name}/{action}'
        self._server = ActionServer(
            client,
            Fibonacci,
            action,
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=lambda _: GoalResponse.ACCEPT if self.is_active else GoalResponse.REJECT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self._own_client = ActionClient(client, Fibonacci, action)
        client.create_subscription(PoseStamped, f'{name}/goal_pose', self._hear, 10)
        client.create_timer(0.05, self._obey_cancel)
        client.wait('its own server', self._own_client.server_is_ready)
        if pose:
            self.move(*pose)

    @property
    def is_driving(self):
        return bool(self.handles) and self.handles[-1].is_active

    @property
    def was_cancelled(self):
        return self.handles[-1].status == GoalStatus.STATUS_CANCELED

    def move(self, *pose, variance=0.0, across=None):
        message = PoseWithCovarianceStamped()
        message.header.frame_id, message.pose.pose = 'map', pose_message(Pose(*pose))
        message.pose.covariance[0] = variance
        message.pose.covariance[7] = variance if across is None else across
        self._poses.publish(message)

    def navigate_through_poses(self, is_active):
        status = GoalStatus.STATUS_EXECUTING if is_active else GoalStatus.STATUS_SUCCEEDED
        self._other_status.publish(GoalStatusArray(status_list=[GoalStatus(status=status)]))

    def give_goal(self):
        self._own_client.send_goal_async(Fibonacci.Goal())

    def end(self, how):
        """`how` is succeed, abort or canceled."""
        getattr(self.handles[-1], how)()
        self._ends[-1].set_result(None)

    def _hear(self, message):
        self.heard.append(pose_from(message.pose))
        self.give_goal()

    def _obey_cancel(self):
        if self.is_driving and self.handles[-1].is_cancel_requested:
            self.end('canceled')

    async def _execute(self, handle):
        if self.is_driving:
            self.end('abort')
        self.handles.append(handle)
        self._ends.append(Future())
        await self._ends[-1]
        return Fibonacci.Result()
