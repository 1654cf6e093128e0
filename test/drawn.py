"""Ways to draw small floor plans, in CAD and as pictures."""

import ezdxf
from PIL import Image, ImageDraw

from landmark_cover import Settings, load_map
from landmark_cover.maps.region import region_of

INCHES, FEET, MILLIMETRES, CENTIMETRES, METRES = 1, 2, 4, 5, 6


def opened(path, **settings):
    return region_of(load_map(path), Settings(**settings))


class Cad:
    """A DXF drawing. Each method draws into `space`, and returns the drawing."""

    def __init__(self, folder, units=METRES, name='plan.dxf'):
        self.path, self.document = folder / name, ezdxf.new('R2018', units=units)
        self.space = self.document.modelspace()

    def line(self, *points, layer='Walls', **looks):
        self.space.add_lwpolyline(points, dxfattribs={'layer': layer, **looks})
        return self

    def box(self, x0, y0, x1, y1, layer='Walls', **looks):
        corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]
        self.space.add_lwpolyline(corners, close=True, dxfattribs={'layer': layer, **looks})
        return self

    def door(self, x, y, width=0.9, opening=90, layer='Doors'):
        """Hinged at (x, y). It points along x when it is shut."""
        arc = self.space.add_arc((x, y), width, 0, opening, dxfattribs={'layer': layer})
        return self.line((x, y), arc.end_point.vec2, layer=layer)

    def save(self, **options):
        self.document.saveas(self.path, **options)
        return self.path

    def read(self, **settings):
        return opened(self.save(), **settings)


class Sketch:
    """A picture, drawn in metres from its top left corner."""

    def __init__(self, folder, width, height, resolution=0.025, paper='white', ink='black'):
        self.path, self.resolution, self.ink = folder / 'plan.png', resolution, ink
        self.image = Image.new('RGB', self.pixels(width, height), paper)
        self.pen = ImageDraw.Draw(self.image)

    def pixels(self, *metres):
        return tuple(round(length / self.resolution) for length in metres)

    def fill(self, x0, y0, x1, y1, colour=None):
        left, top, right, bottom = self.pixels(x0, y0, x1, y1)
        self.pen.rectangle((left, top, right - 1, bottom - 1), colour or self.ink)
        return self

    def room(self, x0, y0, x1, y1, wall=0.2):
        """Walls round a floor with these corners."""
        left, top, right, bottom = self.pixels(x0 - wall, y0 - wall, x1 + wall, y1 + wall)
        self.pen.rectangle((left, top, right - 1, bottom - 1), None, self.ink, *self.pixels(wall))
        return self

    def door(self, x, y, width=0.9, stroke=1):
        """Hinged at (x, y). It points down the page when it is shut, and along x when open."""
        self.pen.arc(
            self.pixels(x - width, y - width, x + width, y + width), 0, 90, self.ink, stroke
        )
        self.pen.line(self.pixels(x, y, x + width, y), self.ink, stroke)
        return self

    def read(self, **settings):
        self.image.save(self.path)
        return opened(self.path, **{'resolution': self.resolution, **settings})
