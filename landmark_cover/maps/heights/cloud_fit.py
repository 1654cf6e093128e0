"""Checks that a cloud shows the same place as the map, in the same frame."""

import numpy as np
from scipy import fft

from landmark_cover.common.arrays import Array
from landmark_cover.errors import InputError
from landmark_cover.maps.grid import coarsened
from landmark_cover.maps.region import Region

from .cells import Cells

_MEND = "transform the cloud into the map's frame, in metres"
_SCANNED = 0.5  # metres: floor is scanned if a point is this near
_LEAST_SCANNED, _WELL_SCANNED = 0.1, 0.9
_LEAST_MATCH, _GOOD_MATCH = 0.4, 0.7
_CLEARLY_BETTER = 0.15  # of the walls: a shift that matches this many more is the true place
_NEAR = 0.1
_MOST_ACROSS = 1500  # cells, in the search for a shift


def scanned_cells(
    cells: Cells, numbers: Array, points: Array, region: Region, notes: list[str]
) -> Array:
    """Those that the cloud has points near. Refuses a cloud that misses the map."""
    scanned = cells.grown(cells.marked(numbers), _SCANNED)
    share = scanned[cells.floor].mean()
    if share < _LEAST_SCANNED:
        x, y = np.median(points[:: len(points) // 1000 + 1, :2], axis=0)
        middle = region.walls().mean((0, 1))
        raise InputError(
            f'the cloud misses the map: it is round ({x:.1f}, {y:.1f}), and has points over '
            f'{share:.0%} of the floor round ({middle[0]:.1f}, {middle[1]:.1f}); {_MEND}'
        )
    if share < _WELL_SCANNED:
        notes.append(
            f'the cloud has no points over {1 - share:.0%} of the floor; there the obstacles of '
            'the map block at all heights, and nothing is known of overhangs'
        )
    return scanned


def check_walls(
    cells: Cells, scanned: Array, standing: Array, region: Region, notes: list[str]
) -> None:
    """The map's walls must have points of the cloud near them. `standing` marks those points."""
    walls = cells.grown(cells.floor, cells.size) & ~cells.floor & scanned
    near = cells.grown(standing, _NEAR)
    if not walls.any():
        return
    match = near[walls].mean()
    if match < 1 - _CLEARLY_BETTER:
        gain, shift = _best_shift(walls, near)
        if gain > _CLEARLY_BETTER and match + gain > _GOOD_MATCH:
            turn = region.origin.to_map(np.array([shift * cells.size, (0, 0)]))
            dx, dy = turn[0] - turn[1]
            raise InputError(
                f'the cloud is not in the frame of the map: it matches {match:.0%} of the walls, '
                f'and most of them when moved by about ({dx:.1f}, {dy:.1f}) m; {_MEND}'
            )
    if match < _LEAST_MATCH:
        raise InputError(
            f'the cloud is of another place, or in another frame: it has points at only '
            f"{match:.0%} of the map's walls; {_MEND}"
        )
    if match < _GOOD_MATCH:
        notes.append(
            f"the cloud has points at only {match:.0%} of the map's walls; check with "
            '`landmark-cover map --plot` that the two line up'
        )


def _best_shift(walls: Array, near: Array) -> tuple[float, Array]:
    """How much more of the walls a shift of the cloud could match, and that shift in cells."""
    step = max(walls.shape) // _MOST_ACROSS + 1
    walls, near = (coarsened(marks, step).astype(np.float32) for marks in (walls, near))
    shape = [fft.next_fast_len(2 * size, True) for size in walls.shape]
    matches = fft.irfft2(fft.rfft2(walls, shape) * fft.rfft2(near, shape).conj(), shape)
    best = np.array(np.unravel_index(matches.argmax(), shape))
    shift = (best + walls.shape) % shape - walls.shape
    return float((matches.max() - matches[0, 0]) / walls.sum()), step * shift[::-1]
