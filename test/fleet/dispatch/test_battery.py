import math

import pytest

from landmark_cover.fleet.dispatch.battery import Battery
from landmark_cover.settings import NodeSettings


def after(*readings):
    battery, lows = Battery(), []
    for reading in readings:
        battery.take(reading, False, False, True)
        battery.judge(NodeSettings())
        lows.append(battery.is_low)
    return battery, any(lows)


@pytest.mark.parametrize(
    ('readings', 'level', 'was_low'),
    [
        ((7.0, 0.6, 0.6), 0.6, False),
        ((0.6, 0.6, 0.0, 0.6), 0.6, False),
        ((0.6, 9999, -1, math.nan), 0.6, False),
        ((117, 117), 1.0, False),
        ((3, 2, 1.2, 0.9, 0.8), 0.009, True),
        ((0.3, 0.3, 0.1, 0.1), 0.1, True),
    ],
)
def test_odd_readings(readings, level, was_low):
    battery, lows = after(*readings)
    assert (battery.level, lows) == (pytest.approx(level), was_low)


def test_a_level_that_rises_at_rest_is_a_charge():
    assert after(0.3, 0.3, 0.3, 0.32, 0.35, 0.36)[0].is_charging
    assert not after(0.3, 0.3, 0.3, 0.31, 0.3, 0.31)[0].is_charging
