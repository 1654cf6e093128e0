"""A plan in a few lines, for people."""

from __future__ import annotations

import math

from ..result import Plan


def percent(share: float) -> str:
    """Rounded down, so that a figure never flatters."""
    return f'{math.floor(share * 1e4 + 1e-6) / 100:.2f}%'


def counted(number: int, noun: str) -> str:
    return f'{number:,} {noun}{"" if number == 1 else "s"}'


def headline(plan: Plan) -> str:
    fixed = f' ({plan.fixed} fixed)' if plan.fixed else ''
    relays = f' and {counted(len(plan.relays), "relay")}' if plan.relays else ''
    area = f'{plan.area:,.0f}' if plan.area >= 10 else f'{plan.area:.2g}'
    verb = 'covers' if len(plan.nodes) == 1 else 'cover'
    return (
        f'{counted(len(plan.sensors), "sensor")}{fixed}{relays} {verb} {percent(plan.coverage)} '
        f'of {area} m²{" by weight" if plan.weighted else ""}'
    )


def asked_for(plan: Plan) -> str:
    """The settings without which a picture of the plan cannot be read."""
    given = plan.settings
    radius = given['sensing_radius']
    parts = [
        f'target {100 - 100 * given["epsilon"]:g}%',
        f'sensing radius {radius:g} m' if radius < math.inf else 'unlimited sensing radius',
    ]
    if given['fov_deg'] < 360:
        parts.append(f'{given["fov_deg"]:g}° view')
    if given['redundancy'] > 1:
        parts.append(f'redundancy {given["redundancy"]}')
    if given['comm_range'] < math.inf:
        parts.append(f'links up to {given["comm_range"]:g} m')
    return ', '.join(parts)


def one_line(plan: Plan) -> str:
    return f'{plan.status}: {headline(plan)}' + (f'; {plan.reason}' if plan.reason else '')


def summary(plan: Plan) -> str:
    rows = [('why', plan.reason)] if plan.reason else []
    network = 'one piece' if plan.pieces == 1 else f'{plan.pieces} pieces'
    rows.append(
        (
            'network',
            f'{network}, {counted(len(plan.links), "link")}, '
            f'{counted(len(plan.critical), "critical node")}',
        )
    )
    if plan.sensors:
        rows.append(
            (
                'worst failure',
                f'without sensor {plan.worst_sensor}, {percent(plan.after_failure)} is still seen',
            )
        )
    if len(plan.curve) > 3:
        counts = [len(plan.curve) * quarter // 4 for quarter in (1, 2, 3)]
        rows.append(
            (
                'fewer sensors',
                ', '.join(
                    f'the first {count}: {percent(plan.curve[count - 1])}' for count in counts
                ),
            )
        )
    rows += [
        ('zone', f'{zone.name}: {percent(zone.coverage)} of {zone.area:,.1f} m²')
        for zone in plan.zones
    ]
    if plan.unseen >= 0.001 and plan.met:
        rows.append(('out of reach', f'about {plan.unseen:.1%}'))
    if plan.area_left_out:
        rows.append(('left out', f'{plan.area_left_out:,.2f} m² of free space in other pieces'))
    tests = f', {plan.visibility_tests:,} visibility tests' if plan.visibility_tests else ''
    rows.append(('work', f'{plan.seconds:.2f} s, {plan.landmarks:,} landmarks{tests}'))
    return '\n'.join(
        [f'{plan.status}: {headline(plan)}', *(f'  {label:14} {text}' for label, text in rows)]
    )
