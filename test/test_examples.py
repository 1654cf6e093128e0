"""The manual's commands run, and do what the text round them says. No count is pinned."""

import re
import shlex

import pytest

from docs.make_pictures import COMMAND, DOCS, PAGES, PICTURE, write_input_files
from landmark_cover import load_plan
from landmark_cover.cli import main


@pytest.fixture
def plans_of(tmp_path, monkeypatch):
    """Runs a page's commands, without their plots and pipes, and gives the plan of each."""
    monkeypatch.chdir(tmp_path)

    def run(page):
        text, plans = (DOCS / page).read_text(encoding='utf-8'), []
        write_input_files(text, tmp_path)
        for command in COMMAND.findall(text):
            program, *args = shlex.split(re.sub(r' --plot \S+| (\||2?>) .*', '', command))
            assert program == 'landmark-cover'
            if '--out' not in args:
                args += ['--out', 'result.json']
            status = main(args)
            plans.append(load_plan(args[args.index('--out') + 1]))
            assert status == (0 if plans[-1].met else 3)
        shown = re.findall(r'^(met|partial): ', text, re.M)
        assert [plan.status for plan in plans] == shown
        return plans

    return run


def test_the_worked_examples(plans_of):
    first, cameras, twice, zones, audit, more, mix = plans_of('examples.md')
    assert all(plan.met for plan in (first, cameras, twice, zones, more, mix))
    assert len({sensor.yaw for sensor in cameras.sensors}) > 1
    assert twice.after_failure >= 0.95
    assert {'lobby', 'shelves'} <= {zone.name for zone in zones.zones}
    assert not any(2 < x < 9 and 10 < y < 19 for x, y, _ in zones.nodes)
    assert not audit.met
    assert [audit.optics[number].name for number in audit.idle] == ['corridor spare']
    assert more.sensors[: more.fixed] == audit.sensors
    assert {row.type for row in mix.bill} == {'lidar', 'camera'}


def test_margins_take_more_robots_and_hold(plans_of):
    exact, checked, with_margins = plans_of('margins.md')
    assert len(exact.nodes) < len(with_margins.nodes)
    assert checked.field.whole < with_margins.field.whole


def test_low_shelves_save_robots(plans_of):
    flat, with_heights = plans_of('heights.md')
    assert with_heights.area_seen_over and len(with_heights.nodes) < len(flat.nodes)


def test_survive_loss_leaves_no_critical_node(plans_of):
    plain, one_point, two_points, surviving = plans_of('network.md')
    assert one_point.next_access_point and one_point.coverage < two_points.coverage
    assert plain.base_links and plain.critical
    assert surviving.base_links and not surviving.critical


def test_each_picture_is_shown_and_can_be_drawn_again():
    shown = set()
    for page in PAGES:
        text = (DOCS / page).read_text(encoding='utf-8')
        assert set(PICTURE.findall(text)) <= set(re.findall(r'--plot (\S+)', text))
        shown.update(PICTURE.findall(text))
    assert shown == {picture.name for picture in (DOCS / 'pictures').iterdir()}
