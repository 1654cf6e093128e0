"""What each symbol in a picture of a plan means."""

from collections.abc import Sequence

from landmark_cover.model.plan import Plan
from landmark_cover.output.remarks import sight

from . import style
from .links import link_groups, trip_groups
from .style import Entry

MOST_NAMED = 40  # more names would hide the map
_SHADES = 3
_START = 'where a robot starts'
_IDLE = 'adds next to nothing'


BLANK = Entry('blank', style.QUIET, 'floor that does not count')


def sensor_groups(plan: Plan) -> list[tuple[Entry, Sequence[int]]]:
    """The numbers of the sensors that are drawn alike. Each type has a colour while they last."""
    idle, groups = set(plan.idle), dict[str, list[int]]()
    for number in sorted(range(len(plan.sensors)), key=lambda n: (n < plan.fixed, plan.optics[n])):
        optics, fixed = plan.optics[number], 'fixed ' if number < plan.fixed else ''
        fixed = 'wired ' if fixed and plan.mounts[number].wired else fixed
        kind = f'{optics.type}: {sight(optics)}' if optics.type else 'sensor'
        kind = _START if plan.routes and not fixed else kind
        groups.setdefault(_IDLE if number in idle else fixed + kind, []).append(number)
    usual = {
        'sensor': style.SENSOR,
        'fixed sensor': style.FIXED,
        'wired sensor': style.INK,
        _IDLE: style.IDLE,
    }
    spare = iter(
        style.OTHER_SENSORS if 'sensor' in groups else (style.SENSOR, *style.OTHER_SENSORS)
    )
    entries: dict[Entry, list[int]] = {}
    for label, members in groups.items():
        colour = usual.get(label) or next(spare, None)
        entry = Entry('disc', colour, label) if colour else Entry('disc', style.INK, 'other types')
        entries.setdefault(entry, []).extend(members)
    return list(entries.items())


def sensor_names(plan: Plan) -> dict[int, str]:
    """Those that a picture has room for: all, or none."""
    names = {number: optics.name for number, optics in enumerate(plan.optics) if optics.name}
    return names if len(names) <= MOST_NAMED else {}


def legend(plan: Plan, has_routes: bool = False) -> list[Entry]:
    """An entry for each kind of thing that the picture of this plan holds."""
    picture = plan.picture()
    optional = [
        (picture.has_cones, Entry('cone', style.CONE, 'where a camera points')),
        (plan.relays, Entry('square', style.RELAY, 'relay')),
        (picture.base() is not None, Entry('base', style.INK, 'base station')),
        (plan.access_points, Entry('diamond', style.ACCESS_POINT, 'access point')),
        (plan.next_access_point, Entry('diamond', style.ADVISED, 'best place for one more')),
        (plan.critical, Entry('ring', style.CRITICAL, 'its loss splits the network')),
        (plan.field and plan.field.blocking, Entry('badge', style.BLOCKING, 'blocks a passage')),
        *((True, entry) for entry, _ in link_groups(plan)[::-1] + trip_groups(plan)),
        (len(picture.dead_zones), Entry('keepout', style.DEAD_ZONE, 'no access point reaches')),
        (plan.routes, Entry('line', style.of_loop(0), 'patrol route')),
        (has_routes, Entry('route', style.ROUTE, "a robot's route")),
        (picture.zones(hot=False), Entry('zone', style.ZONE, 'zone')),
        (picture.zones(hot=True), Entry('zone', style.ZONE, 'hot spot')),
        (plan.blind_spots, Entry('ring', style.BLIND, 'largest blind spots')),
        (len(picture.barred()), Entry('keepout', style.BARRED, 'keep out')),
        (plan.area_seen_over, Entry('area', style.SEEN_OVER, 'obstacle that is seen over')),
        (plan.area_overhung, Entry('area', style.OVERHUNG, 'floor under an overhang')),
    ]
    return [
        *(entry for entry, _ in sensor_groups(plan)),
        *(entry for is_there, entry in optional if is_there),
        *_ground(plan),
        *([BLANK] if picture.has_blank_floor else []),
    ]


def _ground(plan: Plan) -> list[Entry]:
    if plan.routes:
        return [Entry('area', style.GAP, 'not seen')]
    of_zones = [zone.redundancy for zone in plan.zone_shapes if zone.redundancy]
    needs = [plan.settings['redundancy'], *of_zones]
    shades = range(min(needs), min(needs) + _SHADES)
    return [
        *(
            Entry('area', style.shade(n), f'seen by {n}{" or more" if n == shades[-1] else ""}')
            for n in shades
        ),
        Entry('area', style.GAP, 'not seen' if max(needs) == 1 else 'seen by too few'),
    ]
