"""Whether the poses that a robot reports can be believed."""

import math

from landmark_cover.model.plan_parts import Pose
from landmark_cover.settings import NodeSettings

from .poses import distance

_USUAL_SPEED = 1.0  # metres a second, which any robot is taken to be capable of
_SPEED_MARGIN = 2  # times the top speed that a robot has shown on this trip
_SHORTEST_STEP = 0.1  # seconds; poses that come in a burst would suggest too high a speed
_LATENCY = 0.5  # seconds by which one pose may be held up more than the next
_NEAR = 1.0  # metres from a place where the robot is expected
_UPDATES_TO_CONFIRM, _SECONDS_TO_CONFIRM = 10, 15.0  # a pose that has jumped


class Localization:
    """A pose is doubted while its covariance is large, and after it has jumped.

    A jump is forgotten when the pose jumps back, lands where the robot is expected, or is borne
    out by further updates. Time alone is not enough: AMCL does not correct itself at rest.
    """

    def __init__(self) -> None:
        self.reported: Pose | None = None  # the newest pose, believed or not
        self.uncertainty = 0.0  # its standard deviation, in metres
        self.jump = 0.0  # metres, while that is unexplained
        self.misfits = 0  # scans in a row that did not fit the map from there
        self.scan_misfit = 0.0  # then, the share of their beams that pass through walls
        self.initial_pose: Pose | None = None  # where a person has said that the robot is
        self._believed: Pose | None = None
        self.reported_at = self._jumped_at = -math.inf
        self._top_speed, self._updates = _USUAL_SPEED, 0

    def start_over(self) -> None:
        """Believe the next pose, wherever it is."""
        self.jump, self._believed = 0.0, None

    def count_update(self) -> None:
        """The localizer has worked out the pose anew, rather than repeated it."""
        self._updates += 1

    def accept(
        self,
        pose: Pose,
        now: float,
        settings: NodeSettings,
        goal: Pose | None,
        seconds: float,
    ) -> bool:
        """Take a pose, and return whether it is believed.

        `seconds` is for how long the robot has had a goal to drive to since its last pose.
        """
        last = self.reported
        self.reported, self.reported_at = pose, now
        if self.uncertainty > settings.max_pose_uncertainty:
            self.start_over()  # wherever the localizer converges, it knows better
            return False
        step = distance(pose, last) if last else 0.0
        if not seconds:
            self._top_speed = _USUAL_SPEED
        if self._believed:
            limit = settings.max_pose_jump
            drive = _SPEED_MARGIN * self._top_speed * (seconds + _LATENCY) if seconds else 0.0
            places = filter(None, [goal, self.initial_pose])
            if distance(pose, self._believed) <= limit or any(
                distance(pose, place) <= _NEAR for place in places
            ):
                self.jump = 0.0
            elif step > limit + drive:
                self.jump, self._jumped_at, self._updates = distance(pose, self._believed), now, 0
            elif self._is_confirmed(now):
                self.jump = 0.0
        if not self.jump:
            self._believed = pose
            if seconds:
                self._top_speed = max(self._top_speed, step / max(seconds, _SHORTEST_STEP))
            if self.initial_pose and distance(pose, self.initial_pose) <= _NEAR:
                self.initial_pose = None  # it explains one jump, and not a later one back to it
        return not self.jump

    def _is_confirmed(self, now: float) -> bool:
        return self._updates >= _UPDATES_TO_CONFIRM and now - self._jumped_at >= _SECONDS_TO_CONFIRM
