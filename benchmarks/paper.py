"""Repeats the paper's experiments on stand-ins for its four data sets."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from shapely.plotting import plot_polygon

from landmark_cover import Plan, Settings, plan
from landmark_cover.maps.formats.shapes import from_geometry

from . import generated
from .common import header, row

RUNS = 10
SOLVERS = ('greedy', 'monte_carlo', 'refine')
EPSILONS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3)


def _runs(polygon: shapely.Polygon, radius: float, solver: str, **more: Any) -> list[Plan]:
    source = from_geometry(polygon)
    return [
        plan(
            source,
            Settings(
                sensing_radius=radius,
                solver=solver,
                seed=seed,
                robot_radius=0,
                connect=False,
                **more,
            ),
        )
        for seed in range(RUNS)
    ]


def _means(plans: list[Plan]) -> tuple[str, str, str]:
    sensors, landmarks, tests = np.mean(
        [(len(p.sensors), p.landmarks, p.visibility_tests) for p in plans], 0
    )
    return f'{sensors:.1f}', f'{landmarks:,.0f}', f'{tests:,.0f}'


def _mean_curve(plans: list[Plan]) -> Any:
    length = max(len(p.curve) for p in plans)
    return 100 * np.mean(
        [np.pad([0, *p.curve], (0, length - len(p.curve)), 'edge') for p in plans], 0
    )


def _roughened(polygon: shapely.Polygon, step: float) -> shapely.Polygon:
    """The same shape with many more vertices, each moved by a twentieth of their spacing."""
    rng = np.random.default_rng(0)
    rings = [
        shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon.segmentize(step))
    ]
    shell, *holes = (ring + rng.uniform(-step, step, ring.shape) / 20 for ring in rings)
    return shapely.Polygon(shell, holes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--plot', type=Path, default=Path('results/paper.png'))
    picture = parser.parse_args().plot
    sets = {
        'bouncy': (generated.bouncy(), 10_000),
        'x-monotone': (generated.x_monotone(), 10_000),
        'orthogonal': (generated.orthogonal(), 100),
        'general': (generated.general(), 100),
    }
    figure = Figure((13, 9), layout='constrained')
    columns = figure.subplots(3, len(sets)).T
    header('data set', 'solver', 'sensors', 'landmarks', 'visibility tests')
    for (name, (polygon, radius)), (shape, curve, sweep) in zip(sets.items(), columns, strict=True):
        plot_polygon(polygon, shape, add_points=False, linewidth=0.5, color='0.3')
        shape.set(title=f'{name}, radius {radius:,}', xticks=[], yticks=[])
        for solver in SOLVERS:
            plans = {
                epsilon: _runs(polygon, radius, solver, epsilon=epsilon) for epsilon in EPSILONS
            }
            row(name, solver, *_means(plans[0.05]))
            curve.plot(_mean_curve(plans[0.05]), label=solver)
            sweep.semilogx(EPSILONS, [float(_means(runs)[0]) for runs in plans.values()], 'o-')
        curve.set(xlabel='sensors placed', ylabel='area covered (%)')
        sweep.set(xlabel='epsilon', ylabel='sensors', ylim=(0, None))
        sweep.set_xticks(EPSILONS, map(str, EPSILONS))
    columns[0][1].legend()
    picture.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(picture, dpi=80)

    header('shape', 'vertices', 'sensors', 'landmarks')
    shapes = [
        ('general, roughened', _roughened(generated.general(), step), 100) for step in (40, 5, 0.5)
    ]
    shapes += [('x-monotone', generated.x_monotone(count), 10_000) for count in (128, 512, 2048)]
    for name, polygon, radius in shapes:
        vertices = shapely.get_num_coordinates(polygon) - len(polygon.interiors) - 1
        row(name, f'{vertices:,}', *_means(_runs(polygon, radius, 'greedy'))[:2])
    header('data set, theorem schedule', 'sensors', 'landmarks')
    for name, (polygon, radius) in sets.items():
        row(name, *_means(_runs(polygon, radius, 'greedy', schedule='theorem'))[:2])
    print(f'\nsaved {picture}')


if __name__ == '__main__':
    main()
