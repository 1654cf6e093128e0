"""Everything to plan with."""

from __future__ import annotations

from typing import NamedTuple

from landmark_cover.maps.load import Map
from landmark_cover.model.inputs import Inputs
from landmark_cover.model.plan import Plan
from landmark_cover.settings import Settings


class Request(NamedTuple):
    source: Map
    settings: Settings
    inputs: Inputs
    plan_file: str | None = None  # used in place of planning
    before_edit: Plan | None = None  # changes are counted from it, if `previous` is an edited copy
