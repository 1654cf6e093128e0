"""The settings that say how a map is read."""

from __future__ import annotations

from dataclasses import dataclass

from .spec import Checked, setting


@dataclass(frozen=True, kw_only=True)
class MapSettings(Checked):
    """How a map is read."""

    free_threshold: int = setting(
        'integer', 25, 'Grid cells from 0 up to this occupancy are free.', 0, 99
    )
    grey_is_unknown: bool = setting(
        'flag', False, 'Read grey 205 in a map image as unknown, whatever its free_thresh.'
    )
    despeckle: int = setting(
        'integer', 0, 'Erase lone obstacles of up to this many grid cells; 0 for none.', 0, 10_000
    )
    polygons: str = setting(
        'choice',
        'auto',
        'What the polygons of a map are; auto takes buildings as obstacles.',
        choices=('auto', 'free', 'obstacles'),
    )
    coordinates: str = setting(
        'choice',
        'auto',
        'The units of a polygon map; auto asks when it cannot tell.',
        choices=('auto', 'metres', 'lonlat'),
    )
