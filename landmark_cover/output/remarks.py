"""Sentences on a plan, for the summary and for what a picture says below its headline."""

import math

from landmark_cover.common.wording import counted, duration, percent, square_metres
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Field, Optics

_ALL_ROUND = 360
_MUCH_LEFT_OUT = 0.25  # of the area that is planned


def remarks(plan: Plan) -> list[str]:
    said = (
        much_left_out(plan),
        plan.changes.text if plan.changes else '',
        _asked_for(plan),
        largest_blind_spot(plan),
        _places(plan),
        ignored(plan),
        bill(plan),
        bound(plan),
        trips(plan),
        in_the_field(plan),
    )
    return [remark for remark in said if remark]


def much_left_out(plan: Plan) -> str:
    if plan.area_left_out <= _MUCH_LEFT_OUT * plan.area:
        return ''
    share = plan.area_left_out / (plan.area + plan.area_left_out)
    return (
        f'{share:.0%} of the free space ({square_metres(plan.area_left_out)}) is not joined to '
        'this floor, and is left out'
    )


def largest_blind_spot(plan: Plan) -> str:
    if not plan.blind_spots:
        return ''
    return f'the largest blind spot has a radius of {metres(plan.blind_spots[0].radius)}'


def metres(radius: float) -> str:
    """Rounded up, so that a blind spot never looks smaller than it is."""
    return f'{math.ceil(radius * 100 - 1e-6) / 100:,.2f} m'


def _places(plan: Plan) -> str:
    met = sum(place.met for place in plan.places)
    return f'{met} of {counted(len(plan.places), "place")} covered as asked' if plan.places else ''


def sight(optics: Optics) -> str:
    """Such as "0.5 to 8 m, 90° view"."""
    radius, blind = optics.sensing_radius, optics.min_range
    if radius < math.inf:
        reach = f'{blind:g} to {radius:g} m' if blind else f'{radius:g} m'
    else:
        reach = f'from {blind:g} m on' if blind else 'unlimited'
    return reach + (f', {optics.fov_deg:g}° view' if optics.fov_deg < _ALL_ROUND else '')


def _asked_for(plan: Plan) -> str:
    """The settings without which a picture of the plan cannot be read."""
    given, sights = plan.settings, set(map(sight, plan.optics))
    parts = [f'target {100 - 100 * given["epsilon"]:g}%']
    if len(sights) == 1:
        parts.append(f'sensing range {sights.pop()}')
    if given['redundancy'] > 1:
        parts.append(f'redundancy {given["redundancy"]}')
    if (limit := given.get('max_blind_radius', math.inf)) < math.inf:
        parts.append(f'blind spots up to {limit:g} m')
    if plan.routes:
        parts.append(f'driving at {given["robot_speed"]:g} m/s')
    if given['comm_range'] < math.inf:
        parts.append(f'links up to {given["comm_range"]:g} m')
    if (loss := given.get('wall_loss_db', math.inf)) < math.inf:
        parts.append(f'{loss:g} dB lost in a wall')
    if not given.get('multi_hop', True):
        parts.append('robots do not relay')
    return ', '.join(parts)


def ignored(plan: Plan) -> str:
    if not plan.area_ignored:
        return ''
    radius = plan.settings['target_radius']
    where = f'within {radius:g} m of a wall'
    if plan.area_overhung:
        where = f'under an overhang, or {where} or overhang,' if radius else 'under overhangs'
    return f'{square_metres(plan.area_ignored)} {where} does not count'


def heights(seen_over: float, overhung: float, floor_z: float | None) -> str:
    parts = [
        (floor_z is not None, f'the floor is at z = {floor_z or 0:.2f} in the cloud'),
        (seen_over, f'{square_metres(seen_over)} of obstacles are seen over'),
        (overhung, f'{square_metres(overhung)} of floor is under overhangs'),
    ]
    return '; '.join(text for is_so, text in parts if is_so)


def bill(plan: Plan) -> str:
    if not plan.bill:
        return ''
    rows = ', '.join(f'{row.count:,} x {row.type}' for row in plan.bill)
    return f'{rows}: cost {round(sum(row.cost for row in plan.bill), 6):,.12g}'


def bound(plan: Plan) -> str:
    if plan.lower_bound is None:
        return ''
    sensors = counted(len(plan.sensors), 'sensor')
    return f'{sensors}; no plan can do with fewer than {plan.lower_bound:,}'


def trips(plan: Plan) -> str:
    if not plan.trips:
        return ''
    robots, speed = len({trip.robot for trip in plan.trips}), plan.settings['robot_speed']
    seconds = max(trip.start + trip.metres / speed for trip in plan.trips)
    return (
        f'{counted(len(plan.trips), "trip")} by {counted(robots, "robot")}: '
        f'{sum(trip.metres for trip in plan.trips):,.0f} m in {duration(seconds)}, '
        f'{plan.out_of_contact:.1%} of it out of contact'
    )


def misses(plan: Plan, field: Field) -> str:
    turns = field.yaw_error_deg and any(o.fov_deg < _ALL_ROUND for o in plan.optics)
    turn = f' and {field.yaw_error_deg:g}°' if turns else ''
    return f'if robots miss their goals by {field.pose_error:g} m{turn}'


def in_the_field(plan: Plan) -> str:
    """How the plan fares where robots really stop; empty if no errors were assumed."""
    if (field := plan.field) is None:
        return ''
    if plan.routes:
        met = percent(field.met, 0)
        return f'if robots stray by up to {field.pose_error:g} m: target met in {met} of trials'
    return (
        f'{misses(plan, field)}: target met in {percent(field.met, 0)} of trials, '
        f'network whole in {percent(field.whole, 0)}'
    )
