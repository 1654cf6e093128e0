"""What a request takes over from an earlier plan: all of it, or only what a person put there."""

import dataclasses

from landmark_cover.model.inputs import hot_spots_of
from landmark_cover.model.plan import Plan
from landmark_cover.model.previous_plan import zone_of

from .plan_nodes import nodes_of, with_nodes
from .request import Request


def adjusting(request: Request, plan: Plan) -> Request:
    """Start from the plan, in place of the file that the setting `previous` may name."""
    if request.patrol or plan.routes:  # which has no goals to keep
        return afresh(request, dataclasses.replace(plan, pinned=()))
    settings = dataclasses.replace(request.settings, previous=None, keep_hot_spots=True)
    inputs = dataclasses.replace(request.inputs, previous=_without_hot_spots_of_settings(plan))
    return request._replace(settings=settings, inputs=inputs)


def afresh(request: Request, plan: Plan | None) -> Request:
    """Keep none of the plan's goals but the pinned ones. Its hot spots and drawn zones stay."""
    settings = dataclasses.replace(request.settings, previous=None)
    inputs = dataclasses.replace(request.inputs, previous=None)
    if plan and plan.frame == request.source.frame:
        if plan.pinned and not request.patrol:
            nodes, plan = nodes_of(plan), dataclasses.replace(plan, changes=None)
            pinned = [node for node in nodes[plan.fixed :] if node.id in plan.pinned]
            return adjusting(request, with_nodes(plan, nodes[: plan.fixed] + pinned))
        inputs = dataclasses.replace(
            inputs,
            hot_spots=(*hot_spots_of(_without_hot_spots_of_settings(plan)), *inputs.hot_spots),
            drawn_zones=(*map(zone_of, plan.drawn_zones), *inputs.drawn_zones),
        )
    return request._replace(settings=settings, inputs=inputs)


def _without_hot_spots_of_settings(plan: Plan) -> Plan:
    """The setting `hot_spots` gives those again, unless it has been changed."""
    given = plan.settings.get('hot_spots')
    if not isinstance(given, tuple):
        return plan
    points = {tuple(spot[:2]) for spot in given}
    kept = [number for number, point in enumerate(plan.hot_spots) if point not in points]
    return dataclasses.replace(
        plan,
        hot_spots=tuple(plan.hot_spots[number] for number in kept),
        hot_spot_radii=tuple(plan.hot_spot_radii[number] for number in kept),
    )
