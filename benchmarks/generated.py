"""Seeded maps for the benchmarks."""

from __future__ import annotations

import numpy as np
import shapely

from landmark_cover import Grid


def rooms(side: int, speckle: float = 0.001, seed: int = 0) -> Grid:
    """A square of 6.25 m rooms at 5 cm, with a door in most walls, and single-cell speckle."""
    rng, pitch, door = np.random.default_rng(seed), 125, 22
    cells = np.zeros((side, side), np.int8)
    for line in range(0, side, pitch):
        cells[line : line + 3] = cells[:, line : line + 3] = 100
    cells[
        rng.integers(side, size=int(speckle * side**2)),
        rng.integers(side, size=int(speckle * side**2)),
    ] = 100
    for view in (cells, cells.T):
        for line in range(pitch, side - 3, pitch):
            for begin in range(0, side - pitch + 1, pitch):
                if rng.random() < 0.85:
                    at = begin + rng.integers(8, pitch - door - 5)
                    view[line : line + 3, at : at + door] = 0
    return Grid(cells, 0.05)


def city(blocks: int, seed: int = 0) -> shapely.Polygon:
    """`blocks` x `blocks` crooked buildings, 40 m apart."""
    rng = np.random.default_rng(seed)
    centres = 40 * (np.argwhere(np.ones((blocks, blocks))) + 0.5)
    angles = (np.arange(7) + rng.uniform(0, 0.7, (len(centres), 7))) * 2 * np.pi / 7
    rims = rng.uniform(9, 18, (*angles.shape, 1)) * np.stack([np.cos(angles), np.sin(angles)], -1)
    return shapely.Polygon(
        shapely.box(0, 0, 40 * blocks, 40 * blocks).exterior, list(centres[:, None] + rims)
    )


def bouncy(vertices: int = 512, seed: int = 0) -> shapely.Polygon:
    """A circle whose vertices take random steps, each kept if the polygon stays simple."""
    rng = np.random.default_rng(seed)
    angles = np.arange(vertices) * 2 * np.pi / vertices
    ring = 300 + 230 * np.column_stack([np.cos(angles), np.sin(angles)])
    for vertex in rng.integers(vertices, size=40 * vertices):
        moved = ring.copy()
        moved[vertex] = (moved[vertex] + rng.normal(0, 18, 2)).clip(0, 600)
        ring = moved if shapely.is_simple(shapely.linearrings(moved)) else ring
    return shapely.Polygon(ring)


def x_monotone(vertices: int = 512, seed: int = 0) -> shapely.Polygon:
    """Random points, joined in order of x into a chain below the middle and a chain above it."""
    points = np.random.default_rng(seed).uniform(0, 600, (vertices - 2, 2))
    points = points[points[:, 0].argsort()]
    upper = points[:, 1] > 300
    return shapely.Polygon([(0, 300), *points[~upper], (600, 300), *points[upper][::-1]])


def orthogonal() -> shapely.Polygon:
    """20 vertices, and four holes of six."""
    xs = np.repeat([0, 240, 360, 600, 520, 600, 380, 220, 0, 80], 2)
    ys = np.repeat([0, 90, 0, 250, 350, 600, 510, 600, 370, 230], 2)
    shell = np.column_stack([np.roll(xs, -1), ys])
    ell = np.array([(0, 0), (120, 0), (120, 50), (50, 50), (50, 110), (0, 110)])
    places = [
        ((130, 140), (1, 1)),
        ((470, 130), (-1, 1)),
        ((140, 450), (1, -1)),
        ((460, 460), (-1, -1)),
    ]
    return shapely.Polygon(shell, [ell * flip + at for at, flip in places])


def general() -> shapely.Polygon:
    """16 vertices, and four holes of four."""
    return shapely.from_wkt(
        'POLYGON ((20 60, 190 0, 290 80, 420 10, 590 70, 530 220, 600 340, 560 540, 430 600,'
        '320 510, 190 590, 30 540, 90 410, 0 320, 70 220, 10 150, 20 60),'
        '(140 120, 240 150, 210 250, 130 220, 140 120),'
        '(360 130, 470 110, 450 230, 380 210, 360 130),'
        '(170 350, 260 330, 240 450, 150 470, 170 350),'
        '(350 320, 470 340, 480 450, 390 420, 350 320))'
    )
