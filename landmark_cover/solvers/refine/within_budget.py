"""The step that is left when no robot can be added: send some elsewhere. Places come first."""

import math
from dataclasses import dataclass, replace

from landmark_cover.solvers.search.layout import HELD, PINNED
from landmark_cover.visibility.requirements import Shortfall

from .add_robots import add
from .move_robots import exchange, improve
from .run import Run


@dataclass(frozen=True)
class Relocating:
    worth_a_robot: float = 0.1  # of a place, which robots from the open floor must win
    adding_rounds: int = 3  # beyond the budget, before the least useful robots go
    moving_rounds: int = 2  # afterwards
    worth_a_move: float = 0.2  # of the coverage that is missing, which a held robot must win back
    tries: int = 32  # sites tried for it


_RELOCATING = Relocating()


def relocate(run: Run, short: Shortfall) -> bool:
    """Returns whether that gained enough. No robot is sent away for the sake of a margin."""
    search = run.search
    if not search.is_full or short.of_network or run.requirements.has_margin_in(short):
        return False
    before = search.snapshot()
    if (_serve_places if short.missed_places else _cover_more)(run, run.shortfall()):
        return True
    search.reset(*before)
    return False


def _serve_places(run: Run, short: Shortfall) -> bool:
    search, budget, missed = run.search, run.problem.budget, short.missed_places
    only_places = replace(
        run.requirements,
        gap=math.inf,
        gap_with_errors=math.inf,
        place_gaps_with_errors=math.inf,
        blind_radius=math.inf,
        nodes=math.inf,
    )
    with run.asking(only_places):
        if not search.has_stock:
            run.aim_at(run.shortfall())
            search.remove_least_useful(0, missed, missed, among=search.holds < PINNED)
        for _ in range(_RELOCATING.adding_rounds):
            if not (left := run.shortfall()) or not add(run, left, over_budget=True):
                break
        if len(search) > budget:
            run.aim_at(run.shortfall())
            search.trim(budget)
        improve(run, _RELOCATING.moving_rounds)
    after = run.shortfall(rough=True)
    gain = short.places.clip(0).sum() - after.places.clip(0).sum()
    is_better = (after.missed_places, -gain) < (missed, -_RELOCATING.worth_a_robot)
    return is_better and len(search) <= budget


def _cover_more(run: Run, short: Shortfall) -> bool:
    """Free robots have moved for any gain. Held ones do so only for much of what is missing."""
    search = run.search
    if short.overall <= 0 or not (search.holds == HELD).any():
        return False
    goal, least = run.aim_at(short), _RELOCATING.worth_a_move * short.overall
    for _ in range(round(1 / _RELOCATING.worth_a_move)):
        if search.gap <= goal or not (
            exchange(run, 1, _RELOCATING.tries, least, HELD) or search.release_best(True, least)
        ):
            break
        search.slide(0.0)
    after = run.shortfall()
    return not after.missed_places and after.overall < short.overall - least / 2
