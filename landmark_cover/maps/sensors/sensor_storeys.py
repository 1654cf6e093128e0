"""Keeps those sensors of a list that are on the storey which is being planned."""

from landmark_cover.common.wording import counted
from landmark_cover.errors import InputError
from landmark_cover.maps.floor_plans.feature_filters import (
    Tags,
    conditions_of,
    is_storey_key,
    listed,
    meets,
)
from landmark_cover.maps.region import Region


def on_this_storey(rows: dict[str, Tags], region: Region, notes: list[str]) -> list[str]:
    """The keys of the rows to keep. A sensor that names no storey is on every one."""
    chosen = {
        **{key: sorted(values) for key, values in region.reading.storey.items()},
        **{key: values for key, values in conditions_of(region.only) if values},
    }
    # The list may say `floor` where the map says `level`.
    any_storey = [value for key, values in chosen.items() if is_storey_key(key) for value in values]
    kept = list(rows)
    for key in sorted({key for tags in rows.values() for key in tags}):
        if not (is_storey_key(key) or key in chosen.keys() & region.reading.storeys.keys()):
            continue
        storeys = {rows[row][key] for row in kept if key in rows[row]}
        wanted = chosen.get(key, any_storey)
        here = [row for row in kept if key not in rows[row] or meets(rows[row], key, wanted)]
        if not wanted and len(storeys) > 1:
            raise InputError(
                f'its sensors are on several storeys ({key} {listed(storeys)}); choose one, by '
                f'setting only to {key}={min(storeys)}'
            )
        if not wanted or len(here) == len(kept):
            continue
        if not here and len(storeys) == 1 and key not in chosen:
            notes.append(f'its {key} is {listed(storeys)}, but the storey read is {listed(wanted)}')
            continue
        if not here:
            raise InputError(
                f'none of its sensors is on the storey that is read ({listed(wanted)}): their '
                f'{key} is {listed(storeys)}; name the storeys as the map does'
            )
        notes.append(f'left out {counted(len(kept) - len(here), "sensor")} on another {key}')
        kept = here
    return kept
