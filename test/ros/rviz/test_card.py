import numpy as np
import pytest
import shapely
from samples import HALL

pytest.importorskip('rclpy', reason='rclpy is missing: install the extra [ros]')

from landmark_cover import Settings, plan
from landmark_cover.output.drawing import style
from landmark_cover.output.drawing.framing import HEIGHT, NO_MAP, WIDTH, view_of
from landmark_cover.output.rviz.caption import Notice, caption_of
from landmark_cover.output.summary import one_line
from landmark_cover.ros.rviz.card import PlannerStatus, card_markers

IN_PLACE = PlannerStatus('met', swarm='16 of 16 robots in place')


@pytest.fixture(scope='module')
def caption():
    return caption_of(plan(HALL), None, has_routes=True, deepest=7)


def card(caption, news=IN_PLACE, notice=Notice()):  # noqa: B008
    view = view_of('map', caption.box) if caption else NO_MAP
    return card_markers(view, news, caption, notice).markers[1:]


def words(markers):
    return ' '.join(marker.text for marker in markers if marker.text)


def colour(marker):
    return marker.color.r, marker.color.g, marker.color.b


def test_the_headline_is_green_only_if_nothing_needs_a_second_look(caption):
    assert colour(card(caption)[0]) == style.GOOD
    warned = card(caption._replace(warnings=('set despeckle to 4',), advice='despeckle to 4'))
    assert words(warned).startswith('Target met, 1 warning')
    assert 'Apply advice sets despeckle to 4 set despeckle to 4' in words(warned)
    proposed = card(caption, IN_PLACE._replace(is_proposal=True))
    assert words(proposed).startswith('Proposed, not deployed')
    assert 'Deployed plan, not shown: 16 of 16' in words(proposed)
    short = card(caption, IN_PLACE._replace(falls_short=True))
    assert words(short).startswith('The robots fall short')
    assert style.GOOD not in (colour(warned[0]), colour(proposed[0]), colour(short[0]))


def test_what_changed_and_what_is_left_out_come_straight_after_the_coverage():
    site = shapely.MultiPolygon([HALL, shapely.box(30, 0, 40, 10)])
    first = plan(site, Settings(hot_spots=((2, 2),)))
    adjusted = plan(site, Settings(previous=first))
    text = words(card(caption_of(adjusted, None, has_routes=False)))
    assert f'215 m2 {len(first.ids)} kept 32% of the free space (100 m2) is not joined' in text
    assert '1 of 1 place covered as asked' in text
    assert 'the largest blind spot has a radius of' in text


def test_a_busy_card_fits_a_laptop_screen(caption):
    notice = Notice('Moved sensor 3 and pinned it; the drop was in a wall, so it is 0.3 m away')
    view = view_of('map', caption.box)
    markers = card(caption, IN_PLACE._replace(is_proposal=True), notice)
    places = np.array([(m.pose.position.x, m.pose.position.y) for m in markers if m.text])
    assert (np.abs(places - view.camera) / view.pixel < (WIDTH / 2, HEIGHT / 2)).all()


def test_the_legend_has_the_darkest_blue_and_the_scale_bar_is_true(caption):
    markers = card(caption)
    assert style.shade(7) in [colour(marker) for marker in markers if marker.ns == 'legend']
    _, bar, *label = (marker for marker in markers if marker.ns == 'scale')
    assert words(label) == f'{np.ptp([point.x for point in bar.points]):g} m'


def test_waiting_for_a_map_suggests_the_demo():
    assert 'map:=demo' in words(card(None, PlannerStatus()))


def test_the_answer_to_deploy_does_not_repeat_the_headline():
    adjusted = plan(HALL, Settings(previous=plan(HALL)))
    notice = Notice(f'Sending 3 robots; {one_line(adjusted)}; no robot for 1 goal')
    text = words(card(caption_of(adjusted, None, has_routes=True), notice=notice))
    assert 'kept Sending 3 robots; no robot for 1 goal Swarm' in text
