"""The planner's services. A handler may reply later, while the executor goes on."""

import functools
from collections.abc import Callable, Collection
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import SetBool, Trigger

from landmark_cover.fleet.coordinator import Coordinator
from landmark_cover.fleet.replies import Reply
from landmark_cover.ros.common.messages import CALLS

from .log import printable


def serve(node: Node, name: str, handle: Callable[[Reply], None]) -> None:
    """Offer a std_srvs/Trigger."""
    _create(node, Trigger, name, lambda _, reply: handle(reply))


class ReliefServices:
    """`~/relieve/<robot>` for each robot: no standard service type carries a name."""

    def __init__(self, node: Node, coordinator: Coordinator) -> None:
        self._node, self._coordinator = node, coordinator
        self._services: dict[str, Any] = {}

    def offer_for(self, robots: Collection[str]) -> None:
        for name in self._services.keys() - set(robots):
            self._node.destroy_service(self._services.pop(name))
        for name in set(robots) - self._services.keys():
            handle = functools.partial(self._handle, name)
            service = f'~/relieve/{name.lstrip("/")}'
            self._services[name] = _create(self._node, SetBool, service, handle)

    def _handle(self, name: str, request: SetBool.Request, reply: Reply) -> None:
        if request.data:
            self._coordinator.relieve(name, reply)
        else:
            self._coordinator.return_to_duty(name, reply)


def _create(node: Node, kind: Any, name: str, handle: Callable[[Any, Reply], None]) -> Any:
    async def respond(request: Any, response: Any) -> Any:
        answer = Future()
        handle(request, lambda success, message: answer.set_result((success, printable(message))))
        response.success, response.message = await answer
        return response

    return node.create_service(
        kind, name, respond, qos_profile=CALLS, callback_group=ReentrantCallbackGroup()
    )
