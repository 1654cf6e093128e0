"""A plan in a few lines, for people."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..result import Field, Plan

_MOST_LISTED = 8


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
    measure = ' by weight' if plan.weighted else ''
    if plan.weighted and plan.area_coverage is not None:
        measure += f', and {percent(plan.area_coverage)} by area'
    return (
        f'{counted(len(plan.sensors), "sensor")}{fixed}{relays} {verb} {percent(plan.coverage)} '
        f'of {area} m²{measure}'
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


def _misses(plan: Plan, field: Field) -> str:
    turn = f' and {field.yaw_error_deg:g}°' if _has_cameras(plan) else ''
    return f'if robots miss their goals by {field.pose_error:g} m{turn}'


def _has_cameras(plan: Plan) -> bool:
    return bool(plan.settings.get('fov_deg', 360) < 360)


def _how_often(share: float) -> str:
    return f'{math.floor(100 * share + 1e-6)}%'


def in_the_field(plan: Plan) -> str:
    """How the plan fares where robots really stop; empty if no errors were assumed."""
    if (field := plan.field) is None:
        return ''
    return (
        f'{_misses(plan, field)}: target met in {_how_often(field.met)} of trials, '
        f'network whole in {_how_often(field.whole)}'
    )


def _field_rows(plan: Plan, field: Field) -> list[tuple[str, str]]:
    trials = f'{percent(field.coverage)} on average, {percent(field.worst)} at worst'
    rows = [
        ('in the field', f'{_misses(plan, field)}, in {counted(field.trials, "trial")}:'),
        ('', f'coverage {trials}; target met in {_how_often(field.met)}'),
        (
            '',
            f'network whole in {_how_often(field.whole)}; '
            f'{len(field.fragile_links):,} of {counted(len(plan.links), "link")} can break',
        ),
    ]
    if field.blocking:
        rows.append(
            ('in the way', f'a doorway or neck is closed by {_listed("node", field.blocking)}')
        )
    return rows


def _listed(noun: str, numbers: Sequence[int]) -> str:
    shown = ', '.join(map(str, numbers[:_MOST_LISTED]))
    more = f' and {len(numbers) - _MOST_LISTED:,} more' if len(numbers) > _MOST_LISTED else ''
    return f'{noun}{"" if len(numbers) == 1 else "s"} {shown}{more}'


def remarks(plan: Plan) -> list[str]:
    """What a picture says below its headline."""
    return [remark for remark in (asked_for(plan), in_the_field(plan)) if remark]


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
    if plan.field:
        rows += _field_rows(plan, plan.field)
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
