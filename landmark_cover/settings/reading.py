"""The settings that say how a map is read."""

from dataclasses import dataclass

from .spec import Checked, setting

UNITS = {'metres': 1.0, 'feet': 0.3048, 'inches': 0.0254, 'centimetres': 0.01, 'millimetres': 0.001}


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
        'What the polygons of a map are; auto goes by their properties.',
        choices=('auto', 'free', 'obstacles', 'rooms'),
    )
    coordinates: str = setting(
        'choice',
        'auto',
        'The units of a polygon map; auto asks when it cannot tell.',
        choices=('auto', 'lonlat', *UNITS),
    )
    obstacles: str | None = setting(
        'selection', None, 'The features that block, such as type=wall,column or a layer.'
    )
    only: str | None = setting('selection', None, 'The features to read, such as level=1.')
    resolution: float | None = setting(
        'number', None, 'Metres a pixel, for a map that is a bare image.', 0.0001, 1000
    )
    scale: float | None = setting(
        'number', None, 'Metres for one unit of a drawing, whatever unit it names.', 1e-6, 10_000
    )
    min_wall_thickness: float | None = setting(
        'number',
        None,
        'In a bare image, thinner strokes are not walls, in metres; 0 keeps all ink.',
        0,
        10,
    )
