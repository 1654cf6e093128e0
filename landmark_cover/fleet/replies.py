"""What the callers of deploy, stop, recall and relieve are told."""

from collections.abc import Callable

from landmark_cover.common.wording import counted
from landmark_cover.fleet.dispatch.deployment import Deployment
from landmark_cover.fleet.dispatch.duties import post_of
from landmark_cover.fleet.dispatch.states import OUT_OF_CONTROL, TAKEN_OVER, State
from landmark_cover.fleet.missions.carried_sensors import may_take
from landmark_cover.fleet.missions.swarm import Mission
from landmark_cover.output.summary import one_line

from .jobs import NO_TRIPS, Outcome
from .plan_nodes import Node, robots_of

Reply = Callable[[bool, str], None]
"""Answers a caller, once: whether it got what it asked for, and a message."""

_STOP_TIME = 3.0  # seconds that robots are given to confirm that they have stopped
_MOST_DISCOVERY = 5.0  # seconds that a stop waits for robots to be found, if the clock stands


def why_not_deploy(
    deployment: Deployment, shown: Outcome | None, is_planning: bool, why_no_plan: str
) -> str:
    if not deployment.robots:
        return 'there are no robots; list their namespaces in the parameter robots'
    if shown is None and not is_planning:
        return f'there is no plan yet; {why_no_plan}'
    if shown and not is_planning and shown.request.plan_file != deployment.settings.plan_file:
        return f'the plan that is shown is from before plan_file changed; {why_no_plan}'
    return '' if deployment.candidates() else f'no robot can be sent: {deployment.left_out()}'


def deploy_text(mission: Mission, deployment: Deployment) -> str:
    plan, sent = mission.plan, len(mission.orders)
    if plan.trips:
        return NO_TRIPS
    parts = [f'sending {counted(sent, "robot")}', one_line(plan)]
    if vacant := robots_of(plan) - sent:
        parts.append(f'no robot for {counted(vacant, "goal")}')
    if left_out := deployment.left_out():
        parts.append(f'left out: {left_out}')
    return '; '.join(parts)


def recall_answer(deployment: Deployment) -> tuple[bool, str]:
    """It is a success if every robot that answers to us has a home to go to."""
    left_out = deployment.in_state(*OUT_OF_CONTROL)
    able = [name for name in deployment.robots if name not in left_out]
    homeless = [name for name in able if deployment.robots[name].home_pose is None]
    parts = [f'recalling {counted(len(able) - len(homeless), "robot")}']
    if homeless:
        parts.append(f'no home is known for {", ".join(homeless)}, so set docks')
    if left_out:
        states = (f'{name} ({deployment.robots[name].state.value})' for name in left_out)
        parts.append(f'left out: {", ".join(states)}')
    return bool(able) and not homeless, '; '.join([*parts, 'they stay there until deploy'])


def unknown_robot(name: str) -> str:
    return f'there is no robot {name}; name one of those in the parameter robots'


def why_not_relieve(deployment: Deployment, name: str) -> str:
    robot = deployment.robots.get(name)
    if robot is None:
        return unknown_robot(name)
    if (post := post_of(robot)) is None or robot.needs_relief:
        return ''
    spares, advice = deployment.spares(), f'add one, or take {name} off robots'
    if len(spares) <= len(deployment.awaiting_relief()):
        return f'there is no spare to relieve {name}; {advice}'
    goal = Node(post.goal, post.optics)
    if not may_take([deployment.settings.carried.get(one, '') for one in spares], [goal]).any():
        return f'no spare carries a {goal.type} to relieve {name}; {advice}'
    return ''


def relief_text(deployment: Deployment, name: str, is_deployed: bool) -> str:
    robot = deployment.robots[name]
    if robot.state in OUT_OF_CONTROL or not (is_deployed or deployment.mode.is_recall):
        return f'{name} is off duty, and stays where it is for now'
    if post_of(robot):
        text = f'a spare is coming; then {name} goes home, and is off duty'
    elif robot.home_pose is None:
        return f'{name} is off duty; no home is known for it, so set docks'
    else:
        text = f'{name} goes home, and is off duty'
    return text + ('; but nothing moves until deploy' if deployment.mode.halts else '')


class Stop:
    """A caller who waits for the robots that were driving to stop.

    A node that has just started first waits for discovery to show which those are.
    """

    def __init__(self, deployment: Deployment, reply: Reply, steady_now: float) -> None:
        self._deployment, self._reply = deployment, reply
        self._names = set(deployment.driving())
        self._began = self._found_at = steady_now

    def answer(self, steady_now: float) -> bool:
        """Reply if they have all stopped, or their time is up. Returns whether it did."""
        deployment = self._deployment
        if deployment.mode.halts:  # else a deploy has come since, and sent others
            self._names.update(deployment.driving())
        if deployment.is_starting and steady_now - self._began < _MOST_DISCOVERY:
            self._found_at = steady_now
            return False
        silent = [name for name in deployment.driving() if name in self._names]
        if silent and steady_now - self._found_at < _STOP_TIME:
            return False
        gone = [
            name
            for name, robot in deployment.followed.items()
            if not robot.driver.nav2.present
            and (robot.driver.nav2.our_goals or robot.state is State.NO_POSE)
        ]
        parts = [f'stopped {counted(len(self._names - {*silent, *gone}), "robot")}']
        if silent:
            parts.append(f'no answer from {", ".join(silent)}, and still asking')
        if gone:
            parts.append(f'no Nav2 to ask on {", ".join(gone)}')
        if busy := deployment.in_state(*TAKEN_OVER):
            parts.append(f'left alone, with a goal from elsewhere: {", ".join(busy)}')
        self._reply(not silent, '; '.join([*parts, 'nothing moves until deploy']))
        return True
