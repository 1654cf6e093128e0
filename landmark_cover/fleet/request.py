"""Everything to plan with."""

from __future__ import annotations

import dataclasses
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
    patrol: bool = False

    @property
    def site(self) -> tuple[object, ...]:
        """What comes from the site itself, and not from a person."""
        return self.source, self.inputs.weight_map, self.inputs.keepout, self.inputs.cloud

    def on_the_map_of(self, other: Request) -> Request:
        new = other.inputs
        inputs = dataclasses.replace(
            self.inputs, weight_map=new.weight_map, keepout=new.keepout, cloud=new.cloud
        )
        return self._replace(source=other.source, inputs=inputs)
