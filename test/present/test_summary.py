import dataclasses

from landmark_cover import Plan, Pose
from landmark_cover.present.summary import headline, in_the_field, summary
from landmark_cover.result import Field

PLAN = Plan(
    status='met',
    coverage=0.96,
    area_coverage=0.51239,
    area=200,
    sensors=(Pose(0, 0), Pose(1, 0)),
    links=((0, 1),),
)


def test_a_weighted_plan_gives_the_plain_share_too():
    assert headline(PLAN) == '2 sensors cover 96.00% of 200 m²'
    weighted = dataclasses.replace(PLAN, weighted=True)
    assert headline(weighted).endswith('96.00% of 200 m² by weight, and 51.23% by area')
    assert headline(dataclasses.replace(weighted, area_coverage=None)).endswith('by weight')


def test_how_a_plan_fares_in_the_field_is_never_rounded_up():
    assert in_the_field(PLAN) == ''
    assert 'field' not in summary(PLAN)
    field = Field(0.25, 15, 400, 0.955, 0.94, 0.9975, 0.5, ((0, 1),), (1,))
    plan = dataclasses.replace(PLAN, field=field)
    assert in_the_field(plan).endswith('0.25 m: target met in 99% of trials, network whole in 50%')
    for words in ('95.50% on average, 94.00% at worst', '1 of 1 link can break', 'by node 1'):
        assert words in summary(plan)
