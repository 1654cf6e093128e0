"""The mode of the swarm, and the states of a robot."""

from __future__ import annotations

from enum import Enum


class Mode(str, Enum):
    """What the swarm was last told to do. Only the coordinator changes it."""

    IDLE = 'idle'  # nothing yet
    DEPLOYED = 'deployed'  # robots do their duties, and the plan is repaired
    PAUSED = 'paused'  # the node was started again; robots wait for deploy, or for auto_deploy
    STOPPED = 'stopped'  # robots keep their duties, and wait for deploy
    RECALLED = 'recalled'  # all robots go home, and stay there
    RECALL_STOPPED = 'recall stopped'

    @property
    def halts(self) -> bool:
        return self not in (Mode.DEPLOYED, Mode.RECALLED)

    @property
    def is_recall(self) -> bool:
        return self in (Mode.RECALLED, Mode.RECALL_STOPPED)

    @property
    def allows_auto_deploy(self) -> bool:
        return self in (Mode.IDLE, Mode.DEPLOYED, Mode.PAUSED)

    def halted(self) -> Mode:
        """The same, but with nothing moving."""
        return {Mode.DEPLOYED: Mode.PAUSED, Mode.RECALLED: Mode.RECALL_STOPPED}.get(self, self)

    def after_stop(self) -> Mode:
        return Mode.RECALL_STOPPED if self.is_recall else Mode.STOPPED


class State(str, Enum):
    NO_POSE = 'no pose'
    OFF_FLOOR = 'cannot reach the floor'
    SPARE = 'spare'
    BUSY = 'following another goal'
    MANUAL = 'driven by hand'
    YIELDING = 'letting others pass'
    UNHEARD = 'waiting for a listener'
    SENT = 'sent'
    MOVING = 'moving'
    PATROLLING = 'on patrol'
    RETRYING = 'trying again'
    STOPPED = 'stopped'
    ARRIVED = 'arrived'
    HOME = 'at home'
    LOW_BATTERY = 'low battery'
    OFF_DUTY = 'off duty'
    STUCK = 'stuck'
    LOST = 'lost'
    MISLOCALIZED = 'pose in doubt'
    REMOVED = 'removed'


# These are obstacles, where they were last known to be.
BROKEN = (State.NO_POSE, State.STUCK, State.LOST, State.MISLOCALIZED, State.REMOVED)
TAKEN_OVER = (State.BUSY, State.MANUAL)  # someone else commands these
OUT_OF_CONTROL = (*TAKEN_OVER, *BROKEN)  # these are given no goal at all
RESTING = (State.LOW_BATTERY, State.OFF_DUTY)  # these are only sent home
UNUSABLE = (State.OFF_FLOOR, *OUT_OF_CONTROL, *RESTING)
UNDER_WAY = (State.YIELDING, State.SENT, State.MOVING, State.PATROLLING, State.RETRYING)
STANDING_BY = (State.SPARE, State.STOPPED, State.HOME, *TAKEN_OVER, *RESTING)
