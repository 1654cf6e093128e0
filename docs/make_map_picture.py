"""Draws the small office that the pages on maps use, and rewrites their output and picture.

python -m docs.make_map_picture
"""

from __future__ import annotations

import codecs
import tempfile
from pathlib import Path

from ezdxf.filemanagement import new as new_drawing
from PIL import Image, ImageDraw, ImageFont

from docs.make_pictures import DOCS, refresh, save_smaller

PAGES = ('maps.md', 'drawings.md', 'floor-plans.md', 'exports.md')
PICTURE = 'map-reading.png'

# In millimetres. Boxes are x0, y0, x1, y1. The store at the top right has no door.
WALLS = [
    (0, 0, 7000, 250),
    (10_000, 0, 20_000, 250),
    (0, 9750, 20_000, 10_000),
    (0, 0, 250, 10_000),
    (19_750, 0, 20_000, 10_000),
    *((x, 5500, x + 150, 10_000) for x in (5500, 11_000, 16_000)),
    (0, 5500, 4000, 5650),
    (4900, 5500, 9500, 5650),
    (10_400, 5500, 14_500, 5650),
    (15_400, 5500, 20_000, 5650),
]
DESKS = [(x, 8000, x + 1800, 8800) for x in (1000, 6500, 12_000)] + [(13_000, 2000, 17_000, 3200)]
HINGES = [(x, 5650) for x in (4000, 9500, 14_500)]
LEAF = 900


def write_drawing(path: Path) -> None:
    drawing = new_drawing('R2010', units=4)
    space = drawing.modelspace()
    for layer, boxes in (('A-WALL', WALLS), ('A-FURN', DESKS)):
        for x0, y0, x1, y1 in boxes:
            corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
            space.add_lwpolyline(corners, close=True, dxfattribs={'layer': layer})
    for x, y in HINGES:
        space.add_arc((x, y), LEAF, 0, 90, dxfattribs={'layer': 'A-DOOR'})
        space.add_line((x, y), (x, y + LEAF), {'layer': 'A-DOOR'})
    space.add_lwpolyline(
        [(-1500, 4200), (18_000, 4200), (18_000, 8000)], dxfattribs={'layer': 'E-CABLE'}
    )
    drawing.saveas(path)


def write_picture(path: Path) -> None:
    """The same office as a scan would show it, at 2 cm a pixel."""
    picture = Image.new('L', (1200, 700), 255)
    pen = ImageDraw.Draw(picture)

    def pixels(*millimetres: int) -> list[int]:
        return [100 + length // 20 for length in millimetres]

    for box in WALLS:
        pen.rectangle(pixels(*box), 0)
    for x, y in HINGES:
        pen.arc(pixels(x - LEAF, y - LEAF, x + LEAF, y + LEAF), 0, 90, 0)
        pen.line(pixels(x, y, x, y + LEAF), 0)
    picture = picture.transpose(Image.Transpose.FLIP_TOP_BOTTOM)
    ImageDraw.Draw(picture).text((400, 450), 'LOBBY', 0, ImageFont.load_default(20))
    picture.save(path)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_drawing(folder / 'office.dxf')
        write_picture(folder / 'office.png')
        for page in PAGES:
            refresh(path := DOCS / page, folder)
            path.write_bytes(path.read_bytes().replace(codecs.BOM_UTF8, b''))  # that of a CSV
        save_smaller(folder / PICTURE, DOCS / PICTURE)


if __name__ == '__main__':
    main()
