"""These build a plan from its annotations, so they cover a field as soon as it is added."""

import dataclasses
import itertools
import re
import typing

import numpy as np
import pytest
import shapely

from landmark_cover import Plan, SensorType, parse_shapes
from landmark_cover.common.records import fields_of
from landmark_cover.maps.frame import Projection
from landmark_cover.maps.region import region_of
from landmark_cover.model import plan as plan_module
from landmark_cover.model.plan_parts import Mount, Optics
from landmark_cover.model.previous_plan import in_frame_of
from landmark_cover.settings import Settings

X, Y = 123.25, -45.5  # of every point, and of nothing else
BY_HAND = {
    'drawing': None,
    'frame': 'site',
    'fixed': 2,
    'settings': {'comm_range': float('inf'), 'start': (1.0, 2.0)},
    'optics': (Optics(3.0, 90.0, 0.5, 'dome', 'door'),) * 2,
    'mounts': (Mount(3.0, 20.0, 40.0, True),) * 2,
    'ids': (7, 5, 9, 8),
    'sensor_types': (SensorType('dome', float('inf'), 90, 0.5, 2, 3),),
    'projection': (10.0, 50.0),
    'crs': 'EPSG:4326',
    'x': X,
    'y': Y,
    'weight': 2.0,
    'redundancy': 2,
    'wkt': shapely.box(0, 0, 1, 1).wkt,
}


def filled(hint, name, numbers):
    parts = [part for part in typing.get_args(hint) if part is not type(None)]
    if name in BY_HAND:
        return BY_HAND[name]
    if hint == tuple[float, float]:
        return X, Y
    if typing.get_origin(hint) is tuple:
        return tuple(
            filled(part, '', numbers) for part in (parts[:1] * 2 if ... in parts else parts)
        )
    if parts:
        return filled(parts[0], name, numbers)
    if hint in (int, float, str, bool):
        return hint(next(numbers))
    return hint(**{key: filled(part, key, numbers) for key, part in fields_of(hint).items()})


@pytest.fixture
def full(monkeypatch):
    monkeypatch.setattr(plan_module, '_checked', lambda plan: plan)  # its values make no sense
    return filled(Plan, '', itertools.count(3))


def test_every_field_is_saved_and_read_again(full):
    usual, again = Plan(status='', coverage=0, sensors=()), Plan.from_json(full.to_json())
    for name in fields_of(Plan).keys() - {'drawing'}:
        assert getattr(again, name) == getattr(full, name) != getattr(usual, name), name


def test_every_point_and_nothing_else_moves_to_another_projection(full):
    box = shapely.box(10.001, 50.001, 10.002, 50.002)
    source = dataclasses.replace(parse_shapes(shapely.to_geojson(box)), frame='site')
    region = region_of(source, Settings(coordinates='lonlat'))
    x, y = region.projection.to_metres(Projection(10, 50).to_degrees(np.array([[X, Y]])))[0]

    def numbers_in(plan):
        words = (
            re.sub('".*?"', '', plan.to_json()).translate(str.maketrans('[]{},', ' ' * 5)).split()
        )
        return np.array([float(word) for word in words if word.lstrip('-')[:1].isdigit()])

    moved = in_frame_of(region, full, [])
    corner = shapely.from_wkt(moved.drawn_zones[0].wkt).bounds[:2]
    assert corner == pytest.approx((x - X, y - Y), abs=0.1)
    moved = dataclasses.replace(
        moved,
        **{
            name: tuple(
                new._replace(yaw=old.yaw)
                for old, new in zip(getattr(full, name), getattr(moved, name), strict=True)
            )
            for name in ('sensors', 'relays')
        },
    )
    before = numbers_in(full)
    assert np.count_nonzero(before == X) >= 15 and abs(x - X) > 50
    assert numbers_in(moved) == pytest.approx(np.select([before == X, before == Y], [x, y], before))
