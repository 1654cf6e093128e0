import json
import subprocess
import sys

import pytest
import shapely
from samples import HALL

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from landmark_cover import Settings, plan
from landmark_cover.output.drawing import style
from landmark_cover.output.rviz.caption import caption_of
from landmark_cover.ros.panel.report import news, plan_page, robots_page, status_line

MET = {'state': 'met', 'level': 'OK', 'message': 'met', 'proposed': 'False'}
IDLE = {'state': 'not deployed', 'level': 'OK', 'message': '', 'halted': 'False'}
IN_PLACE = IDLE | {'state': 'in place', 'actual_coverage': '0.96', 'target_coverage': '0.95'}


@pytest.mark.parametrize(
    ('planner', 'swarm', 'line'),
    [
        (MET, IN_PLACE, 'In place: target met'),
        (MET | {'state': 'planning'}, IN_PLACE | {'state': 'a new one'}, 'A new one: target met'),
        (MET, None, 'The plan would meet the target'),
        (MET, IDLE, 'The plan would meet the target'),
        (MET | {'state': 'partial'}, IDLE, 'The plan is partial'),
        (MET, IN_PLACE | {'halted': 'True'}, 'Stopped until Deploy'),
        (MET | {'proposed': 'True'}, IN_PLACE, 'Proposed, not deployed'),
        (MET, IN_PLACE | {'level': 'WARN'}, 'In place: 96.0% covered'),
        (MET, IN_PLACE | {'state': 'short', 'actual_coverage': '0.5'}, 'Short: 50.0% covered'),
        (MET, IDLE | {'state': 'recalled'}, 'Recalled'),
        (MET | {'level': 'ERROR'}, IN_PLACE, 'Error'),
        (None, None, 'The planner is not heard'),
    ],
)
def test_the_status_is_green_only_while_the_robots_meet_the_target(planner, swarm, line):
    statuses = {name: one for name, one in (('planner', planner), ('swarm', swarm)) if one}
    said, colour = status_line(statuses, {})
    assert (said, colour == style.GOOD) == (line, line.endswith(': target met'))


def test_waiting_for_a_map_suggests_the_demo():
    waiting = {'planner': {'state': 'waiting', 'level': 'WARN', 'message': 'waiting for a map'}}
    assert status_line(waiting, {})[0] == 'Waiting for a map'
    assert 'map:=demo' in news(waiting)


def test_the_plan_page_has_the_changes_every_warning_and_the_legend():
    site = shapely.MultiPolygon([HALL, shapely.box(30, 0, 40, 10)])
    adjusted = plan(site, Settings(previous=plan(site, Settings(hot_spots=((2, 2),)))))
    caption = json.loads(json.dumps(caption_of(adjusted, None, has_routes=False)))
    caption |= {'warnings': [f'Warning <{n}>' for n in range(9)], 'advice': 'despeckle to 4'}
    page = plan_page(caption, has_robots=True)
    for words in (
        f'{len(adjusted.ids)} kept',
        '32% of the free space (100 m²) is not joined',
        'Apply advice sets despeckle to 4',
        'Warning &lt;8&gt;',
        '1 of 1 place covered as asked',
        'seen by 1',
        'robot in trouble',
    ):
        assert words in page
    assert status_line({'planner': MET}, caption)[0].endswith('; 9 warnings')


def test_robots_in_trouble_come_first():
    well = dict.fromkeys(['cause', 'node', 'battery', 'goals_sent'], '')
    well |= {'state': 'spare', 'level': 'OK'}
    lost = well | {'state': 'lost', 'level': 'ERROR', 'battery': '0.5', 'silent_seconds': '7'}
    page = robots_page({'planner': MET, 'first': well, 'second': lost})
    places = [page.index(words) for words in ('second', '50%', '7 s ago', 'first', 'never')]
    assert places == sorted(places)


def test_it_needs_none_of_the_libraries_that_the_system_s_python_lacks():
    code = 'import sys, landmark_cover.ros.panel.report; print(*sys.modules)'
    modules = subprocess.check_output([sys.executable, '-c', code], text=True).split()
    assert not {'numba', 'scipy', 'shapely', 'transforms3d'} & set(modules)
