"""A robot's charge, from readings that cannot all be believed."""

import statistics

from landmark_cover.settings import NodeSettings

_NOISE = 0.03  # of a full charge
_FULLEST, _FULLEST_PER_CENT = 1.5, 150  # some drivers give more than full
_NEARLY_EMPTY = 5  # per cent; only from here may a driver in per cent go on to figures below 1


class Battery:
    def __init__(self) -> None:
        self.level: float | None = None  # from 0 to 1
        self.heard: float | None = None
        self.is_per_cent = False  # its driver gives figures from 0 to 100
        self.is_low = False  # from when it falls below battery_low until it is charged
        self._says_charging = False
        self._readings: list[float] = []
        self._at_rest = (0.0, 0.0)  # the least and the most since the robot came to rest
        self._best_at_home = 0.0  # the highest charge since the robot got there

    @property
    def is_charging(self) -> bool:
        """Some drivers never say so."""
        least, most = self._at_rest
        return self._says_charging or (most - least > _NOISE and self.level == most)

    @property
    def falls_at_home(self) -> bool:
        return self.level is not None and self._best_at_home - self.level > _NOISE

    def take(self, reading: float, says_charging: bool, is_home: bool, is_at_rest: bool) -> None:
        """The level is the middle one of the last three readings, so one wild one does nothing."""
        if not 0 <= reading <= _FULLEST_PER_CENT:  # NaN too: it was not measured
            return
        was_nearly_empty = len(self._readings) > 1 and 100 * max(self._readings) <= _NEARLY_EMPTY
        self.is_per_cent = reading > _FULLEST or (self.is_per_cent and was_nearly_empty)
        reading = min(round(reading / (100 if self.is_per_cent else 1), 6), 1.0)  # from float32
        self._readings = [*self._readings[-2:], reading]
        level = self.level = statistics.median_high(self._readings)
        self._says_charging = says_charging
        self._best_at_home = max(self._best_at_home, level) if is_home else level
        least, most = self._at_rest if is_at_rest and len(self._readings) == 3 else (level, level)
        self._at_rest = (min(least, level), max(most, level))

    def judge(self, settings: NodeSettings) -> bool:
        """Bring `is_low` up to date, and return whether it has changed."""
        if self.level is None or len(self._readings) < 2:
            return False
        limit = max(settings.battery_low, settings.battery_charged if self.is_low else 0)
        was_low, self.is_low = self.is_low, self.level < limit
        return self.is_low != was_low
