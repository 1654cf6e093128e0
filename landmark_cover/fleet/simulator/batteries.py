"""Batteries that drain at a steady rate, and charge where their robots started."""

from landmark_cover.fleet.dispatch.poses import distance

from .motion import Simulation

_CHARGER_REACH = 1.5  # metres; a robot whose home is taken parks beside it


class Batteries:
    def __init__(self, simulation: Simulation) -> None:
        self.levels = dict.fromkeys(simulation.poses, 1.0)
        self._simulation, self._chargers = simulation, dict(simulation.poses)

    def step(self, seconds: float, battery_life: float, charge_time: float) -> None:
        """The last two are the seconds from full to empty, and from empty to full."""
        poses, driving = self._simulation.poses, self._simulation.driving
        for name, level in self.levels.items():
            is_near = distance(poses[name], self._chargers[name]) <= _CHARGER_REACH
            rate = 1 / charge_time if is_near and name not in driving else -1 / battery_life
            self.levels[name] = min(max(level + rate * seconds, 0.0), 1.0)

    def empty(self) -> set[str]:
        return {name for name, level in self.levels.items() if level == 0}
