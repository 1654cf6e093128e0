import shapely

from landmark_cover import Inputs, Settings, Zone, plan

# A hall, and a side room that is seen through its doorway only in narrow beams.
SITE = shapely.union_all(
    [shapely.box(0, 0, 14, 8), shapely.box(6, 8, 8, 8.2), shapely.box(2, 8.2, 12, 11)]
)


def warnings_with(area):
    zones = (Zone('works', area, keepout=True),)
    result = plan(SITE, Settings(connect=False), Inputs(zones=zones))
    return len(result.nodes), [line for line in result.warnings if 'raise the count' in line]


def test_a_keep_out_area_that_shuts_a_room_is_named_with_its_cost():
    usual = len(plan(SITE, Settings(connect=False)).nodes)
    nodes, (line,) = warnings_with(shapely.box(5.5, 7.2, 8.5, 8.4))
    assert f'from {usual} robots to {nodes}: zone "works" shuts robots out of 27 m²' in line


def test_one_that_costs_nothing_is_not():
    assert warnings_with(shapely.box(0, 0, 1, 1))[1] == []
