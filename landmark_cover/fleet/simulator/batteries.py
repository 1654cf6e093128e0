"""Batteries that drain at a steady rate, and charge where their robots started."""

from collections.abc import Collection, Mapping

from landmark_cover.fleet.dispatch.poses import distance
from landmark_cover.model.plan_parts import Pose

_CHARGER_REACH = 1.5  # metres; a robot whose home is taken parks beside it


class Batteries:
    def __init__(self, chargers: Mapping[str, Pose]) -> None:
        self.levels = dict.fromkeys(chargers, 1.0)
        self._chargers = dict(chargers)

    def step(
        self,
        seconds: float,
        poses: Mapping[str, Pose],
        driving: Collection[str],
        battery_life: float,
        charge_time: float,
    ) -> None:
        """The last two are the seconds from full to empty, and from empty to full."""
        for name, level in self.levels.items():
            is_near = distance(poses[name], self._chargers[name]) <= _CHARGER_REACH
            rate = 1 / charge_time if is_near and name not in driving else -1 / battery_life
            self.levels[name] = min(max(level + rate * seconds, 0.0), 1.0)

    def empty(self) -> set[str]:
        return {name for name, level in self.levels.items() if level == 0}
