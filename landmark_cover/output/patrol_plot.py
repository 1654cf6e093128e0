"""What the plot of a patrol adds: the routes, and how long each part waits to be seen."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap
from matplotlib.transforms import Affine2D

from landmark_cover.model.plan import Plan

from .drawing import style

_SHADES = ListedColormap(colormaps['GnBu'](np.linspace(0.05, 0.7)))


def draw_patrol(on_the_map: Axes, beside: Axes, plan: Plan) -> None:
    picture = plan.picture()
    (cells, waits), origin = picture.waits, picture.scene.region.origin
    longest = max(float(waits[np.isfinite(waits)].max(initial=0)), 1.0)
    image = cells.as_image(np.where(np.isfinite(waits), waits, np.nan), np.nan)
    (left, bottom), (rows, columns) = cells.corner, image.shape
    limits = on_the_map.axis()
    shown = on_the_map.imshow(
        image,
        _SHADES,
        vmin=0,
        vmax=longest,
        origin='lower',
        extent=(left, left + columns * cells.pitch, bottom, bottom + rows * cells.pitch),
        transform=Affine2D().rotate(origin.yaw).translate(origin.x, origin.y)
        + on_the_map.transData,
        zorder=0.5,
    )
    on_the_map.axis(limits)
    for number, (route, arrows) in enumerate(zip(plan.routes, picture.arrows(), strict=True)):
        colour = style.of_loop(number)
        on_the_map.plot(*np.transpose(route.path), color=colour, linewidth=1.6, zorder=3)
        on_the_map.add_collection(PolyCollection(list(arrows), color=colour, lw=0, zorder=3))
    times = np.linspace(0, longest, 100)
    beside.plot(
        times,
        100 * plan.coverage * (waits[np.isfinite(waits), None] <= times).mean(0),
        color=style.SENSOR,
    )
    beside.set(ylabel='seen at least that often (%)', xlim=(0, longest), ylim=(0, 102), xticks=[])
    beside.spines[['top', 'right']].set_visible(False)
    label = 'seconds between two sightings'
    beside.figure.colorbar(
        shown, beside.inset_axes((0, -0.09, 1, 0.07)), None, location='bottom', label=label
    )
