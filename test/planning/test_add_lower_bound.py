import pytest
import shapely

from landmark_cover import Plan, Settings, check, plan

COMB = shapely.union_all(
    [shapely.box(0, 0, 20, 0.1), *(shapely.box(x, 0, x + 1, 9) for x in range(0, 20, 5))]
)
SETTINGS = Settings(sensing_radius=30, robot_radius=0, connect=False, bound=True)


@pytest.mark.slow
def test_a_plan_is_shown_before_its_bound_and_saved_with_it():
    drafts = []
    result = plan(COMB, SETTINGS, on_draft=drafts.append)
    assert [(draft.sensors, draft.lower_bound) for draft in drafts] == [(result.sensors, None)]
    assert Plan.from_json(result.to_json()).lower_bound == len(result.sensors) == 4


@pytest.mark.slow
def test_a_check_says_how_few_would_do_from_scratch():
    assert check(COMB, [(0.5, y) for y in range(1, 8)], SETTINGS).lower_bound == 4
