"""The annealing schedule: every constant of it, and what each allows as a run goes on."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Cooling:
    cycles: int = 24  # of one annealing at the usual effort,
    fewest_cycles: int = 5  # or for few sensors, so many
    cycles_per_sensor: float = 1.1  # and so many more
    most_effort: float = 6e7  # wedges cast, for each trial; only very large maps get this far
    hot: float = 0.16  # temperatures, as shares of the price of a sensor
    cold: float = 0.004
    least_price: float = 0.1  # in equal shares of the gap
    overfit: float = 0.01  # of the gap that is allowed
    resample_every: int = 6  # cycles
    renew_every: int = 24  # cycles on one lattice, before the search knows its holes too well,
    renew_until: float = 0.8  # during this share of the run
    type_price: float = 5  # equal shares of the gap, which a unit of cost must cover


@dataclass(frozen=True)
class Exchanges:
    until: float = 0.9  # of the run; afterwards sensors only slide
    forced_until: float = 0.6  # each exchange moves a sensor even at a loss
    one_in: int = 10  # sensors
    tries_each: int = 3  # sites tried for the newcomers,
    fewest_tries: int = 6
    more_tries: int = 3  # times as many under errors, where most lack a robust link or close a way


@dataclass(frozen=True)
class Removals:
    gain_per_sensor: float = 0.8  # mass that cooling wins, in temperatures,
    sensors_without_gain: int = 10  # for each sensor beyond these,
    most_gain: float = 0.25  # up to this share of the room,
    cycles_to_gain: int = 8  # if this many cycles are left
    overshoot: float = 1.5  # times the spare mass is given up, while exchanges can make up for it


@dataclass(frozen=True)
class Returns:
    """Sensors come back when the shortfall passes some gains, prices and rooms together."""

    after: float = 0.6  # of the run
    gains: float = 3
    prices: float = 1.5
    rooms: float = 0.15
    prices_each: float = 4  # of shortfall, for each sensor that comes back
    sensors_per_try: int = 3  # sites tried for them,
    extra_tries: int = 4  # and so many more


COOLING, _EXCHANGES, _REMOVALS, _RETURNS = Cooling(), Exchanges(), Removals(), Returns()


class Schedule:
    """How far one annealing has got, by cycles, by effort or by the clock, whichever is ahead.

    `price` and `room` are set whenever the landmarks are laid anew.
    """

    def __init__(self, sensors: int, effort: float, deadline: float, trials: int) -> None:
        self.cycle, self.done = 0, 0.0
        self.price = self.room = 0.0
        for_few = COOLING.fewest_cycles + COOLING.cycles_per_sensor * sensors
        self._cycles = effort * min(COOLING.cycles, for_few)
        self._most_effort = effort * COOLING.most_effort * trials
        self._tries = _EXCHANGES.more_tries if trials > 1 else 1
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
        return self.price * COOLING.hot * (COOLING.cold / COOLING.hot) ** self.done

    @property
    def resamples(self) -> bool:
        return self.cycle % COOLING.resample_every == 0

    @property
    def measures_margin(self) -> bool:
        """It changes slowly, and takes as long as a cycle."""
        return self.cycle % (2 * COOLING.resample_every) == 0

    @property
    def renews(self) -> bool:
        return self.cycle % COOLING.renew_every == 0 and 0 < self.done < COOLING.renew_until

    @property
    def exchanges(self) -> bool:
        return self.done < _EXCHANGES.until

    def exchange(self, sensors: int) -> tuple[int, int, bool]:
        """How many sensors to exchange, how many sites to try, and whether one must move."""
        tries = max(_EXCHANGES.tries_each * sensors // _EXCHANGES.one_in, _EXCHANGES.fewest_tries)
        is_forced = self.done < _EXCHANGES.forced_until
        return max(sensors // _EXCHANGES.one_in, 1), self._tries * tries, is_forced

    def type_price(self, shortfall: float, cost: float) -> float:
        """Dearer types come cheap while coverage is short, and cheaper ones pay once it is met."""
        return COOLING.type_price * self.room / cost * math.exp(min(-shortfall / self.room, 1))

    def expected_gain(self, temperature: float, sensors: int) -> float:
        """The mass that cooling from this temperature will still win."""
        gaining = max(sensors - _REMOVALS.sensors_without_gain, 0)
        gain = min(
            _REMOVALS.gain_per_sensor * temperature * gaining, _REMOVALS.most_gain * self.room
        )
        cycles_left = max(self.cycle / self.done - self.cycle, 0)
        return gain * min(cycles_left / _REMOVALS.cycles_to_gain, 1)

    def removal(self, spare: float) -> tuple[float, int]:
        """The mass to give up when this much is spare, and the fewest sensors to remove."""
        return (_REMOVALS.overshoot * spare, 1) if self.exchanges else (spare, 0)

    def additions(self, shortfall: float, expected_gain: float) -> int:
        """How many sensors come back, on every second cycle, if the target has receded."""
        tolerated = (
            _RETURNS.gains * expected_gain
            + _RETURNS.prices * self.price
            + _RETURNS.rooms * self.room * (1 - self.done)
        )
        if self.done <= _RETURNS.after or self.cycle % 2 == 0 or shortfall <= tolerated:
            return 0
        return max(math.floor(shortfall / self.price / _RETURNS.prices_each), 1)

    @staticmethod
    def tries_to_add(sensors: int) -> int:
        return sensors // _RETURNS.sensors_per_try + _RETURNS.extra_tries
