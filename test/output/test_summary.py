import dataclasses

from landmark_cover import Plan, Pose
from landmark_cover.model.plan_parts import BillRow, Field, Optics
from landmark_cover.output.remarks import in_the_field
from landmark_cover.output.summary import headline, summary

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


def test_the_bill_the_bound_and_what_is_idle_or_ignored_are_stated():
    plan = dataclasses.replace(
        PLAN,
        settings={'target_radius': 0.2},
        optics=(Optics(8, 360), Optics(8, 90, name='door')),
        bill=(BillRow('lidar', 1, 1200000), BillRow('camera', 3, 0.1 * 3)),
        lower_bound=2,
        idle=(1,),
        area_ignored=50,
    )
    for words in (
        '96.00% of 150 m²',
        '1 x lidar, 3 x camera: cost 1,200,000.3\n',
        '2 sensors; no plan can do with fewer than 2',
        'next to nothing is lost without sensor 1 (door)',
        '50 m² within 0.2 m of a wall does not count',
    ):
        assert words in summary(plan)
        assert words not in summary(PLAN)
