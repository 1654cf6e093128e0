"""Units of length, by the names under which maps and plans record them."""

import re

from landmark_cover.settings.reading import UNITS

_METRES_AND_DXF_CODES = {
    'inches': (UNITS['inches'], 1),
    'feet': (UNITS['feet'], 2),
    'miles': (1609.344, 3),
    'millimetres': (UNITS['millimetres'], 4),
    'centimetres': (UNITS['centimetres'], 5),
    'metres': (1.0, 6),
    'kilometres': (1000.0, 7),
    'yards': (0.9144, 10),
    'micrometres': (1e-6, 13),
    'decimetres': (0.1, 14),
    'decametres': (10.0, 15),
    'hectometres': (100.0, 16),
    'US survey feet': (1200 / 3937, 21),
    'US survey inches': (100 / 3937, 22),
    'US survey yards': (3600 / 3937, 23),
}
_METRES = {name: metres for name, (metres, _) in _METRES_AND_DXF_CODES.items()}
DXF_UNITS = {code: name for name, (_, code) in _METRES_AND_DXF_CODES.items()}  # by $INSUNITS


def unit_of_scale(scale: float) -> str:
    """The name of the unit that is `scale` metres long."""
    return next((name for name in UNITS if UNITS[name] == scale), f'units of {scale:.12g} m')


def unit_length(name: str) -> float | None:
    """The metres in one unit, or None if the name is not that of a unit."""
    scaled = re.fullmatch(r'units of (\d+\.?\d*(e[-+]\d\d?)?) m', name)
    return float(scaled[1]) or None if scaled else _METRES.get(name)
