"""Units of length, by the names under which maps and plans record them."""

import re

from landmark_cover.settings.reading import UNITS

_METRES = {
    **UNITS,
    'US survey feet': 1200 / 3937,
    'US survey inches': 100 / 3937,
    'US survey yards': 3600 / 3937,
    'yards': 0.9144,
    'miles': 1609.344,
    'micrometres': 1e-6,
    'decimetres': 0.1,
    'decametres': 10.0,
    'hectometres': 100.0,
    'kilometres': 1000.0,
}
DXF_UNITS = {  # by the code in $INSUNITS
    1: 'inches',
    2: 'feet',
    3: 'miles',
    4: 'millimetres',
    5: 'centimetres',
    6: 'metres',
    7: 'kilometres',
    10: 'yards',
    13: 'micrometres',
    14: 'decimetres',
    15: 'decametres',
    16: 'hectometres',
    21: 'US survey feet',
    22: 'US survey inches',
    23: 'US survey yards',
}


def unit_of_scale(scale: float) -> str:
    """The name of the unit that is `scale` metres long."""
    return next((name for name in UNITS if UNITS[name] == scale), f'units of {scale:.12g} m')


def unit_length(name: str) -> float | None:
    """The metres in one unit, or None if the name is not that of a unit."""
    scaled = re.fullmatch(r'units of (\d+\.?\d*(e[-+]\d\d?)?) m', name)
    return float(scaled[1]) or None if scaled else _METRES.get(name)
