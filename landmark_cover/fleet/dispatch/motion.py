"""What a robot's poses say: that it has moved, stands still, or is driven by hand."""

import math

from landmark_cover.model.plan_parts import Pose

from .poses import distance, yaw_difference

AT_REST = 1.5  # seconds without movement, after which a robot is taken to stand still
_MOVED = 0.1  # metres; less is taken for noise in the pose
_TURNED = 0.2  # radians, likewise
_COASTING = 2.0  # seconds after a goal has ended, in which a robot may still move because of it
_SHORTEST_DRIVE = 0.5  # seconds; a quicker movement is a push, or a correction of the pose
_LONGEST_PAUSE = 5.0  # seconds between two movements of one drive


class Motion:
    def __init__(self) -> None:
        self.pose: Pose | None = None  # the newest that was believed
        self.still_since = 0.0  # when it last moved, was sent a goal, or arrived
        self.is_driven_by_hand = False
        self.rest_pose: Pose | None = None  # where it was at `still_since`
        self._commanded = (-math.inf, -math.inf)  # from and until when it had any goal
        self._pushed: tuple[float, Pose] | None = None  # when and where it set off with no goal

    def start_over(self, now: float) -> None:
        """Count its rest, and any push, from here."""
        self.rest_pose, self.still_since, self._pushed = self.pose, now, None

    def note_commanded(self, now: float) -> None:
        """It has a reason to move, from us or from anyone else."""
        first, last = self._commanded
        self._commanded = (first if now - last <= _COASTING else now), now
        self.is_driven_by_hand = False  # after a restart, its poses may come before its goal does

    def commanded_for(self, since: float, now: float) -> float:
        """For how many seconds since then it has had such a reason. Negative if it had none."""
        first, last = self._commanded
        return min(now, last + _COASTING) - max(first, since)

    def take(
        self, pose: Pose, now: float, was_commanded: bool, at_goal: bool, tolerance: float
    ) -> bool:
        """Take a pose, and return whether it differs by more than noise.

        Turning on the spot counts only at the goal: elsewhere it is what a stuck robot does.
        """
        self.pose, before, still_for = pose, self.rest_pose, now - self.still_since
        has_turned = bool(before and at_goal and yaw_difference(pose, before) >= _TURNED)
        if before and distance(pose, before) < _MOVED and not has_turned:
            return False
        self.rest_pose, self.still_since = pose, now
        if was_commanded or before is None:
            self._pushed = None
        elif self._pushed is None or still_for > _LONGEST_PAUSE:
            self._pushed = now, before
        else:
            began, origin = self._pushed
            if now - began >= _SHORTEST_DRIVE and distance(pose, origin) > tolerance:
                self.is_driven_by_hand = True
        return True
