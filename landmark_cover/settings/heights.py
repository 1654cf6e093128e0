"""The settings that say what blocks sight, where that is not what blocks wheels."""

from dataclasses import dataclass

from .reading import MapSettings
from .spec import setting

_HIGHEST = 100


@dataclass(frozen=True, kw_only=True)
class HeightSettings(MapSettings):
    """How a map is read, and what blocks sight on it."""

    sight_map: str | None = setting(
        'path', None, 'A second map, of any kind, that says what blocks sight.'
    )
    cloud: str | None = setting(
        'path', None, "A PCD or PLY point cloud in the map's frame, which shows what blocks sight."
    )
    sensor_height: float | None = setting(
        'number', None, 'Metres above the floor; with none, heights are ignored.', 0.15, _HIGHEST
    )
    target_height: float = setting(
        'number', 1.7, 'Height of what must be seen, in metres.', 0.15, _HIGHEST
    )
    floor_z: float | None = setting(
        'number', None, "The floor's z in the cloud; by default it is found.", -10_000, 10_000
    )
