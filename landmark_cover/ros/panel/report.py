"""What the panel says, from the planner's diagnostics and caption. It has no Qt."""

import html
from collections.abc import Mapping
from typing import Any

from landmark_cover.common.wording import counted, percent
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.style import Colour
from landmark_cover.ros.common.planner_link import Statuses

_AMBER: Colour = (0.72, 0.36, 0.0)
_LEVELS = {'OK': style.INK, 'WARN': _AMBER}  # the others are red
_WITHOUT_A_PLAN = {'waiting': 'Waiting for a map', 'planning': 'Planning', 'idle': 'No plan'}
_GLYPHS = {'disc': '●', 'dot': '•', 'ring': '○', 'badge': '▲', 'cone': '◀', 'zone': '□'}
_GLYPHS |= {'blank': '□', 'line': '━', 'route': '─', 'dashes': '┅', 'base': 'B', 'diamond': '◆'}
ROBOT_LEGEND = [
    ('ring', style.GOOD, 'robot in place'),
    ('disc', style.UNDER_WAY, 'robot on its way'),
    ('disc', style.SPARE, 'robot standing by'),
    ('disc', style.TROUBLE, 'robot in trouble'),
]


def css(colour: Colour) -> str:
    return '#' + bytes(round(255 * part) for part in colour).hex()


def coloured(text: str, colour: Colour, tag: str = 'p') -> str:
    text = html.escape(text[:1].upper() + text[1:] if tag == 'p' else text)
    return f'<{tag} style="color: {css(colour)}; margin: 4px 0">{text}</{tag}>'


def status_line(statuses: Statuses, caption: Mapping[str, Any]) -> tuple[str, Colour]:
    """It is green only while the robots meet the target, as measured from where they are."""
    planner, swarm = statuses.get('planner'), statuses.get('swarm', {})
    if planner is None or planner['level'] == 'ERROR':
        return 'Error' if planner else 'The planner is not heard', style.TROUBLE
    if swarm.get('halted') == 'True':
        return 'Stopped until Deploy', _AMBER
    if planner.get('proposed') == 'True':
        return 'Proposed, not deployed', _AMBER
    if swarm.get('state', 'not deployed') != 'not deployed':
        state, is_well = swarm['state'].capitalize(), swarm['level'] == 'OK'
        if 'actual_coverage' not in swarm:
            return state, style.SENSOR if is_well else _AMBER
        if is_well and float(swarm['actual_coverage']) >= float(swarm['target_coverage']):
            return f'{state}: target met', style.GOOD
        return f'{state}: {percent(float(swarm["actual_coverage"]), 1)} covered', _AMBER
    if planner['state'] in _WITHOUT_A_PLAN:
        return _WITHOUT_A_PLAN[planner['state']], style.QUIET
    line = 'The plan would meet the target' if planner['state'] == 'met' else 'The plan is partial'
    if warnings := caption.get('warnings'):
        return f'{line}; {counted(len(warnings), "warning")}', _AMBER
    return line, style.SENSOR if planner['state'] == 'met' else _AMBER


def news(statuses: Statuses) -> str:
    """What lies behind the status line, as HTML."""
    if not (planner := statuses.get('planner')):
        return coloured('the plan may be out of date, and STOP may not get through', style.TROUBLE)
    text = ''
    if planner['level'] == 'ERROR' or planner['state'] in ('waiting', 'idle'):
        demo = '; to try it without one, launch with map:=demo' * ('a map' in planner['message'])
        text = coloured(planner['message'] + demo, _LEVELS.get(planner['level'], style.TROUBLE))
    if swarm := statuses.get('swarm'):
        text += coloured(f'Swarm: {swarm["message"]}', _LEVELS.get(swarm['level'], style.TROUBLE))
    return text


def plan_page(caption: Mapping[str, Any], has_robots: bool) -> str:
    """The plan on show, with all its warnings, and the legend of its picture."""
    if not caption:
        return ''
    advice = caption['advice'] and f'Apply advice sets {caption["advice"]}'
    paragraphs = [
        (caption['changes'], style.INK),
        *((text, _AMBER) for text in caption['shortfalls']),
        (advice, style.INK),
        *((text, _AMBER) for text in caption['warnings']),
        *((text, style.QUIET) for text in caption['notes']),
    ]
    legend = [
        f'{coloured(_GLYPHS.get(symbol, "■"), colour, "b")}&nbsp;{html.escape(label)}'
        for symbol, colour, label in caption['legend'] + ROBOT_LEGEND * has_robots
    ]
    text = ''.join(coloured(text, colour) for text, colour in paragraphs if text)
    return f'{coloured(caption["headline"], style.INK, "h4")}{text}<hr>{"<br>".join(legend)}'


def robots_page(statuses: Statuses) -> str:
    """A table, with the robots that are in trouble first."""
    robots = [(name, status) for name, status in statuses.items() if 'goals_sent' in status]
    rows = ['<th align=left>'.join(['', 'Robot', 'Duty', 'State', 'Battery', 'Heard'])]
    for name, robot in sorted(robots, key=lambda pair: pair[1]['level'] == 'OK'):
        battery = robot['battery'] and percent(float(robot['battery']), 0)
        heard = f'{robot["silent_seconds"]} s ago' if robot.get('silent_seconds') else 'never'
        cells = name, f'{robot.get("duty", "")} {robot["node"]}', robot['state'], battery, heard
        colour = _LEVELS.get(robot['level'], style.TROUBLE)
        rows.append(''.join(coloured(cell, colour, 'td') for cell in cells))
        if robot['cause']:
            rows.append(f'<td><td colspan=4>{coloured(robot["cause"], colour, "i")}')
    table = f'<table width=100% cellpadding=2><tr>{"<tr>".join(rows)}</table>'
    return table if robots else 'No robot is known. Name them in the parameter <i>robots</i>.'
