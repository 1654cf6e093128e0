"""The annealing schedule: every constant of it, and what each allows as a run goes on."""

from __future__ import annotations

import math
import time

_CYCLES = 24  # of one fixed-effort annealing,
_FEWEST_CYCLES, _CYCLES_PER_SENSOR = 5, 1.1  # or fewer for few sensors
_MOST_EFFORT = 6e7  # wedges cast in it, for each trial; only very large maps get this far
_HOT, _COLD = 0.16, 0.004  # temperatures, as shares of the price of a sensor

_RESAMPLE_EVERY = 6  # cycles
_RENEW_EVERY = 24  # cycles on one lattice, before the search knows its holes too well

# Shares of the run.
_FORCE_UNTIL = 0.6  # each exchange moves a sensor even at a loss
_ADD_FROM = 0.6  # a sensor comes back if the target has receded
_RENEW_UNTIL = 0.8
_EXCHANGE_UNTIL = 0.9  # afterwards sensors only slide

_EXCHANGE_ONE_IN = 10  # sensors
_TRIES_PER_EXCHANGE, _FEWEST_TRIES = 3, 6  # sites tried for the newcomers,
_MORE_TRIES = 3  # times as many under errors, where most sites lack a robust link or close a way

_GAIN_PER_SENSOR = 0.8  # mass that cooling wins, in temperatures,
_SENSORS_WITHOUT_GAIN = 10  # for each sensor beyond these,
_MOST_GAIN = 0.25  # up to this share of the room,
_CYCLES_TO_GAIN = 8  # if this many cycles are left
_OVERSHOOT = 1.5  # times the spare mass is given up, while exchanges can still make up for it

# The target has receded when the shortfall passes this many gains, prices and rooms together.
_RECEDED_GAINS, _RECEDED_PRICES, _RECEDED_ROOMS = 3, 1.5, 0.15
_PRICES_PER_ADDITION = 4  # of shortfall, for each sensor that comes back
_SENSORS_PER_TRY, _EXTRA_TRIES = 3, 4  # sites tried for them


class Schedule:
    """How far one annealing has got, by cycles, by effort or by the clock, whichever is ahead.

    `price` and `room` are the Refiner's, and are set whenever it resamples.
    """

    def __init__(self, sensors: int, effort: float, deadline: float, trials: int) -> None:
        self.cycle, self.done = 0, 0.0
        self.price = self.room = 0.0
        self._cycles = effort * min(_CYCLES, _FEWEST_CYCLES + _CYCLES_PER_SENSOR * sensors)
        self._most_effort = effort * _MOST_EFFORT * trials
        self._tries = _MORE_TRIES if trials > 1 else 1
        self._began, self._deadline = time.perf_counter(), deadline

    def advance(self, effort_spent: int) -> None:
        self.cycle += 1
        self.done = max(
            self.cycle / self._cycles,
            effort_spent / self._most_effort,
            (time.perf_counter() - self._began) / (self._deadline - self._began),
        )

    @property
    def is_running(self) -> bool:
        return self.done < 1 and time.perf_counter() < self._deadline

    @property
    def temperature(self) -> float:
        return self.price * _HOT * (_COLD / _HOT) ** self.done

    @property
    def resamples(self) -> bool:
        return self.cycle % _RESAMPLE_EVERY == 0

    @property
    def renews(self) -> bool:
        return self.cycle % _RENEW_EVERY == 0 and 0 < self.done < _RENEW_UNTIL

    @property
    def exchanges(self) -> bool:
        return self.done < _EXCHANGE_UNTIL

    def exchange(self, sensors: int) -> tuple[int, int, bool]:
        """How many sensors to exchange, how many sites to try, and whether one must move."""
        return (
            max(sensors // _EXCHANGE_ONE_IN, 1),
            self._tries * max(_TRIES_PER_EXCHANGE * sensors // _EXCHANGE_ONE_IN, _FEWEST_TRIES),
            self.done < _FORCE_UNTIL,
        )

    def expected_gain(self, temperature: float, sensors: int) -> float:
        """The mass that cooling from this temperature will still win."""
        gain = _GAIN_PER_SENSOR * temperature * max(sensors - _SENSORS_WITHOUT_GAIN, 0)
        cycles_left = max(self.cycle / self.done - self.cycle, 0)
        return min(gain, _MOST_GAIN * self.room) * min(cycles_left / _CYCLES_TO_GAIN, 1)

    def removal(self, spare: float) -> tuple[float, int]:
        """The mass to give up when this much is spare, and the fewest sensors to remove."""
        return (_OVERSHOOT * spare, 1) if self.exchanges else (spare, 0)

    def additions(self, shortfall: float, expected_gain: float) -> int:
        """How many sensors come back, on every second cycle, if the target has receded."""
        tolerated = (
            _RECEDED_GAINS * expected_gain
            + _RECEDED_PRICES * self.price
            + _RECEDED_ROOMS * self.room * (1 - self.done)
        )
        if self.done <= _ADD_FROM or self.cycle % 2 == 0 or shortfall <= tolerated:
            return 0
        return max(math.floor(shortfall / self.price / _PRICES_PER_ADDITION), 1)

    @staticmethod
    def tries_to_add(sensors: int) -> int:
        return sensors // _SENSORS_PER_TRY + _EXTRA_TRIES
