"""A plan in a few lines, for people."""

from landmark_cover.common.wording import counted, duration, named, percent, square_metres
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Field

from . import remarks

Rows = list[tuple[str, str]]

_BLIND_SPOTS = 3


def headline(plan: Plan) -> str:
    fixed = f' ({plan.fixed} fixed)' if plan.fixed else ''
    relays = f' and {counted(len(plan.relays), "relay")}' if plan.relays else ''
    verb = 'covers' if len(plan.nodes) == 1 else 'cover'
    measure = ' by weight' if plan.weighted else ''
    if plan.weighted and plan.area_coverage is not None:
        measure += f', and {percent(plan.area_coverage)} by area'
    if plan.routes:
        robots = counted(count := len(plan.sensors) - plan.fixed, 'robot')
        robots += f' and {counted(plan.fixed, "fixed sensor")}' if plan.fixed else ''
        area, verb = (
            square_metres(plan.area - plan.area_ignored),
            'see' + 's' * (count + plan.fixed == 1),
        )
        when = f'every {duration(plan.revisit)}' if plan.revisit else 'without moving'
        return f'{robots} {verb} {percent(plan.coverage)} of {area} {when}{measure}'
    return (
        f'{counted(len(plan.sensors), "sensor")}{fixed}{relays} {verb} {percent(plan.coverage)} '
        f'of {square_metres(plan.area - plan.area_ignored)}{measure}'
    )


def one_line(plan: Plan) -> str:
    more = plan.reason, plan.changes and plan.changes.text
    return f'{plan.status}: {headline(plan)}' + ''.join(f'; {part}' for part in more if part)


def summary(plan: Plan) -> str:
    landmarks = '' if plan.routes else f', {plan.landmarks:,} landmarks'
    tests = f', {plan.visibility_tests:,} visibility tests' if plan.visibility_tests else ''
    rows = [
        ('left out', remarks.much_left_out(plan)),
        ('why', plan.reason),
        ('changes', plan.changes.text if plan.changes else ''),
        *_place_rows(plan),
        ('bill', remarks.bill(plan)),
        ('lower bound', remarks.bound(plan)),
        *(_route_rows(plan) if plan.routes else _parked_rows(plan)),
        *_area_rows(plan),
        ('work', f'{plan.seconds:.2f} s{landmarks}{tests}'),
    ]
    lines = (f'  {label:14} {text}' for label, text in rows if text)
    return '\n'.join([f'{plan.status}: {headline(plan)}', *lines])


def _parked_rows(plan: Plan) -> Rows:
    network = 'one piece' if plan.pieces == 1 else f'{plan.pieces} pieces'
    links, critical = counted(len(plan.links), 'link'), counted(len(plan.critical), 'critical node')
    if through_walls := sum(map(bool, plan.link_walls)):
        links += f' ({through_walls:,} through walls)'
    points, wired = len(plan.access_points), sum(mount.wired for mount in plan.mounts)
    reached = counted(len(plan.access_links), 'node')
    return [
        ('network', f'{network}, {links}, {critical}'),
        ('', f'{counted(points, "access point")}, with links to {reached}' if points else ''),
        ('', counted(wired, 'wired sensor') if wired else ''),
        ('trips', remarks.trips(plan)),
        *(_field_rows(plan, plan.field) if plan.field else ()),
        *_sensor_rows(plan),
    ]


def _route_rows(plan: Plan) -> Rows:
    rows = [
        (
            f'route {number}',
            f'{one.metres:,.1f} m, {duration(one.seconds)}, {counted(one.robots, "robot")}',
        )
        for number, one in enumerate(plan.routes, 1)
    ]
    return [*rows, ('in the field', remarks.in_the_field(plan))]


def _place_rows(plan: Plan) -> Rows:
    rows = []
    for place in plan.places:
        text = f'{place.name}: {percent(place.coverage)}, of {percent(place.min_coverage)} asked'
        if place.field_met is not None:
            text += f'; met in {percent(place.field_met, 0)} of trials'
        rows.append(('place', text))
    spots = (
        f'{remarks.metres(radius)} at ({x:.1f}, {y:.1f})'
        for x, y, radius in plan.blind_spots[:_BLIND_SPOTS]
    )
    return [*rows, ('blind spots', f'radius {", ".join(spots)}' if plan.blind_spots else '')]


def _sensor(plan: Plan, number: int) -> str:
    name = plan.optics[number].name
    return f'{plan.ids[number]} ({name})' if name else str(plan.ids[number])


def _sensor_rows(plan: Plan) -> Rows:
    rows = []
    if plan.sensors:
        worst, left = _sensor(plan, plan.worst_sensor), percent(plan.after_failure)
        rows.append(('worst failure', f'without sensor {worst}, {left} is still seen'))
    if plan.idle:
        idle = named('sensor', [_sensor(plan, number) for number in plan.idle])
        rows.append(('idle', f'next to nothing is lost without {idle}'))
    if len(plan.curve) > 3:
        counts = [len(plan.curve) * quarter // 4 for quarter in (1, 2, 3)]
        firsts = (f'the first {count}: {percent(plan.curve[count - 1])}' for count in counts)
        rows.append(('fewer sensors', ', '.join(firsts)))
    return rows


def _field_rows(plan: Plan, field: Field) -> Rows:
    coverage = f'{percent(field.coverage)} on average, {percent(field.worst)} at worst'
    fragile = f'{len(field.fragile_links):,} of {counted(len(plan.links), "link")} can break'
    rows = [
        ('in the field', f'{remarks.misses(plan, field)}, in {counted(field.trials, "trial")}:'),
        ('', f'coverage {coverage}; target met in {percent(field.met, 0)}'),
        ('', f'network whole in {percent(field.whole, 0)}; {fragile}'),
    ]
    if field.blocking:
        nodes = named('node', [plan.ids[node] for node in field.blocking])
        rows.append(('in the way', f'a doorway or chokepoint may be closed by {nodes}'))
    return rows


def _area_rows(plan: Plan) -> Rows:
    rows = [
        ('zone', f'{zone.name}: {percent(zone.coverage)} of {zone.area:,.1f} m²')
        for zone in plan.zones
        if zone.name not in {place.name for place in plan.places}
    ]
    if plan.unseen >= 0.001 and plan.met:
        rows.append(('out of reach', f'about {plan.unseen:.1%}'))
    if plan.area_left_out and not remarks.much_left_out(plan):
        rows.append(('left out', f'{plan.area_left_out:,.2f} m² of free space in other pieces'))
    heights = remarks.heights(plan.area_seen_over, plan.area_overhung, plan.floor_z)
    return [*rows, ('heights', heights), ('ignored', remarks.ignored(plan))]
