"""What the callers of deploy and stop are told."""

from __future__ import annotations

from collections.abc import Callable

from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.robot import State
from landmark_cover.fleet.missions.swarm import Mission
from landmark_cover.output.summary import counted, one_line

Reply = Callable[[bool, str], None]
"""Answers a caller, once: whether it got what it asked for, and a message."""

_STOP_TIME = 3.0  # seconds that robots are given to confirm that they have stopped


def deploy_text(mission: Mission, deployment: Deployment) -> str:
    plan, sent = mission.plan, len(mission.orders)
    parts = [f'sending {counted(sent, "robot")}', one_line(plan)]
    if vacant := mission.wanted - sent:
        parts.append(f'no robot for {counted(vacant, "goal")}')
    if left_out := deployment.left_out():
        parts.append(f'left out: {left_out}')
    return '; '.join(parts)


class Stop:
    """A caller who waits for the robots that were driving to stop."""

    def __init__(self, deployment: Deployment, reply: Reply, steady_now: float) -> None:
        self._deployment, self._reply = deployment, reply
        self._names, self._until = deployment.driving(), steady_now + _STOP_TIME

    def answer(self, steady_now: float) -> bool:
        """Reply if they have all stopped, or their time is up. Returns whether it did."""
        silent = [name for name in self._deployment.driving() if name in self._names]
        if silent and steady_now < self._until:
            return False
        parts = [f'stopped {counted(len(self._names) - len(silent), "robot")}']
        if silent:
            parts.append(f'no answer from {", ".join(silent)}, and still asking')
        if busy := self._deployment.in_state(State.BUSY):
            parts.append(f'left alone, with a goal from elsewhere: {", ".join(busy)}')
        self._reply(not silent, '; '.join([*parts, 'nothing moves until deploy']))
        return True
