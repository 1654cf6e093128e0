"""The goals that robots have had to give up, and what was done to make up for each."""

from collections.abc import Collection
from dataclasses import dataclass, field

from landmark_cover.model.plan_parts import Optics, Pose

from .order import Order
from .poses import distance


@dataclass
class Absence:
    """What must be undone if a robot turns out to be on its goal after all."""

    order: Order
    added: set[Pose] = field(default_factory=set)  # goals that the repair added in its place
    dropped: set[Pose] = field(default_factory=set)  # goals that others left to make up for it


class Vacancies:
    def __init__(self) -> None:
        self.goals: list[Pose] = []  # that the next repair has to fill
        self.absent: dict[str, Absence] = {}

    def vacate(self, name: str, order: Order) -> None:
        self.goals.append(order.goal)
        self.absent[name] = Absence(order)

    def forget_all_but_for(self, optics: Collection[Optics]) -> None:
        """No robot gets a goal back that was for a sensor which the settings no longer have."""
        known = (None, *optics)
        self.absent = {name: one for name, one in self.absent.items() if one.order.optics in known}

    def note_repair(self, before: Collection[Pose], after: Collection[Pose]) -> None:
        """Put each change to the goals down to the nearest vacancy that was open."""
        causes = [one for one in self.absent.values() if one.order.goal in self.goals]
        for goal in set(before) ^ set(after) if causes else ():
            cause = min(causes, key=lambda one: distance(one.order.goal, goal))
            (cause.added if goal in after else cause.dropped).add(goal)

    def undo(self, absence: Absence, held: Collection[Pose]) -> set[Pose]:
        """Close the vacancy. Returns the goals that are no longer needed."""
        needless = {absence.order.goal, *absence.added}
        reopened = absence.dropped - set(held) - set(self.goals)
        self.goals = [goal for goal in [*self.goals, *sorted(reopened)] if goal not in needless]
        return needless
