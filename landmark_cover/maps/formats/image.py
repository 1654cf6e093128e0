"""Reads images: those that a map YAML names, and bare floor plans."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from landmark_cover.common import limits
from landmark_cover.common.arrays import Array
from landmark_cover.common.files import protect
from landmark_cover.errors import InputError
from landmark_cover.maps.grid import Grid, check_size

UNKNOWN_GREY = 205  # what map savers write for unknown cells
IMAGE_SUFFIXES = (
    '.pgm',
    '.png',
    '.bmp',
    '.ppm',
    '.pbm',
    '.pnm',
    '.jpg',
    '.jpeg',
    '.tif',
    '.tiff',
    '.gif',
    '.webp',
)


@dataclass(frozen=True, eq=False)
class Picture:
    """A floor plan without a scale. Row 0 is at the bottom, as in a Grid."""

    values: Array  # darkness from 0 to 100, or -1 for the grey of unknown cells
    brightness: Array  # from 0 to 255
    is_saved_map: bool = False  # it has the greys of an occupancy grid, and is no drawing
    frame: str = 'map'

    def to_grid(self, resolution: float) -> Grid:
        """Every pixel as it is, with nothing recognised."""
        return Grid(self.values, resolution, frame=self.frame)


def read_picture(path: Path) -> Picture:
    """The image as a viewer shows it: upright, and on white paper."""
    with _opened(path) as image:
        upright = ImageOps.exif_transpose(image)
        levels, white, opaque = _levels(upright)
        if opaque is not None and white == 255:
            upright = Image.alpha_composite(
                Image.new('RGBA', upright.size, 'white'), upright.convert('RGBA')
            )
            levels, _, _ = _levels(upright)
        brightness = (levels // (white // 255)).astype(np.uint8)
        is_unknown = brightness == UNKNOWN_GREY
        if (rounded_down := brightness == UNKNOWN_GREY - 1).mean() > 0.1:  # as some tools write it
            is_unknown |= rounded_down
        if white == 255 and upright.mode != 'L':  # a colour may be as bright as that grey
            is_unknown &= np.asarray(upright.convert('RGB').getchannel('R')) == brightness
    darkness = np.rint(np.linspace(100, 0, white + 1)).astype(np.int8)[levels]
    darkness[is_unknown] = -1
    is_saved_map = _is_saved_map(brightness, is_unknown)
    return Picture(darkness[::-1].copy(), brightness[::-1].copy(), is_saved_map)


def _is_saved_map(brightness: Array, is_unknown: Array) -> bool:
    """Map savers write free cells as 254, and unknown ones as a grey that reaches the edge."""
    counts = np.bincount(brightness[::2, ::2].ravel(), minlength=256)
    edge = np.concatenate([is_unknown[0], is_unknown[-1], is_unknown[:, 0], is_unknown[:, -1]])
    has_three_greys = counts[[0, UNKNOWN_GREY, 254, 255]].sum() >= 0.99 * counts.sum()
    has_unknown_margin = min(edge.mean(), is_unknown.mean()) > 0.1 and counts[250:].any()
    return bool(has_unknown_margin or (has_three_greys and counts[254] > counts[255]))


def read_levels(path: Path) -> tuple[Array, int, Array | None]:
    """Each pixel's brightness, the brightness of white, and which pixels are opaque."""
    with _opened(path) as image:
        return _levels(image)


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    protect(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')  # of size, which we limit, and of damaged metadata
            # Given a name, Pillow maps the file, which scrambles a TIFF that is on its side.
            with path.open('rb') as file, Image.open(file) as image:
                check_size(*image.size)
                yield image
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(
            f'{path.name} is over the limit of {limits.MAX_CELLS:,} cells; crop it, '
            'or use a coarser resolution'
        ) from None
    except (FileNotFoundError, PermissionError) as error:
        raise InputError(f'{path.name} cannot be read ({error.strerror}); check the path') from None
    except (OSError, ValueError, SyntaxError, TypeError) as error:
        raise InputError(
            f'{path.name} is cut short or is not an image ({error}); save it again as PGM or PNG'
        ) from None


def _levels(image: Image.Image) -> tuple[Array, int, Array | None]:
    clear = image.info.get('transparency')
    if image.mode == 'F':
        raise ValueError('floating-point pixels')
    if image.mode.startswith('I') or image.mode == 'L':
        white = 255 if image.mode == 'L' else 65535
        levels = np.asarray(image).clip(0, white)
        return levels, white, None if clear is None else levels != clear
    pixels = image.convert('RGBA')
    # Pillow's grey is Rec. 601 luma, as is that of map_server's GraphicsMagick.
    return np.asarray(pixels.convert('L')), 255, np.asarray(pixels.getchannel('A')) == 255
