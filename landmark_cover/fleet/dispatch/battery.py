"""A robot's charge, from readings that cannot all be believed."""

from __future__ import annotations

from landmark_cover.settings import NodeSettings

_NOISE = 0.03  # of a full charge


class Battery:
    def __init__(self) -> None:
        self.level: float | None = None  # from 0 to 1
        self.is_charging = False  # if its driver says so
        self.is_low = False  # from when it falls below battery_low until it is charged
        self._best_at_home = 0.0  # the highest charge since the robot got there

    @property
    def falls_at_home(self) -> bool:
        return self.level is not None and self._best_at_home - self.level > _NOISE

    def take(self, level: float, is_home: bool) -> None:
        self.level = level
        self._best_at_home = max(self._best_at_home, level) if is_home else level

    def judge(self, settings: NodeSettings) -> bool:
        """Bring `is_low` up to date, and return whether it has changed."""
        limit = max(settings.battery_low, settings.battery_charged if self.is_low else 0)
        was_low, self.is_low = (
            self.is_low,
            self.is_low if self.level is None else self.level < limit,
        )
        return self.is_low != was_low
