"""Judges a solution exactly, and writes it up as a Plan."""

from __future__ import annotations

import dataclasses
import math

import numpy as np
import shapely

from ..arrays import Array
from ..geometry.mesh import areas, centroids
from ..network.graph import cut_nodes, pieces_of
from ..network.links import all_links, base_links
from ..problem.solution import Solution
from ..progress import Progress, quiet
from ..result import Plan, Pose, ZoneCoverage, ZoneShape
from ..scene.model import Scene
from ..settings import Settings
from ..verification.coverage import Verdict, verify
from .field_report import try_in_the_field
from .wording import listed


def report(scene: Scene, solution: Solution, progress: Progress = quiet) -> Plan:
    settings, inputs, region, problem = scene.settings, scene.inputs, scene.region, scene.problem
    verdict = verify(problem, solution.sensors, thorough=True)
    coverage = rounded_down(1 - verdict.gap)
    nodes = solution.nodes
    links = all_links(problem.world, nodes)
    piece = pieces_of(len(nodes), links)
    to_base = (
        [] if problem.base is None else base_links(problem.world, nodes, problem.base).tolist()
    )
    reasons = [] if coverage >= 1 - settings.epsilon else _why_short(scene, settings, len(nodes))
    if settings.connect:
        reasons += _why_apart(scene, settings, piece, to_base)
    placed = region.origin.to_map(nodes)
    if settings.fov_deg == 360:
        placed[:, 2] = 0
    if inputs.fixed is not None:
        placed[: len(inputs.fixed)] = inputs.fixed
    poses = tuple(Pose(*pose) for pose in placed.tolist())
    weighted = problem.demand.is_weighted
    zones = _zone_coverage(scene, verdict)
    critical = tuple(
        sorted({*cut_nodes(len(nodes), links), *(to_base if len(to_base) == 1 else ())})
    )
    field, fragile = try_in_the_field(scene, solution, links, coverage, progress)
    if settings.survive_loss and critical:
        fragile.append(_why_critical(critical, len(nodes) >= problem.budget))
    return Plan(
        field=field,
        frame=region.frame,
        status='partial' if reasons else 'met',
        reason='; '.join(reasons),
        coverage=coverage,
        sensors=poses[: len(solution.sensors)],
        relays=poses[len(solution.sensors) :],
        links=tuple(sorted(map(tuple, links.tolist()))),
        landmarks=len(solution.landmarks),
        settings=settings.as_dict(),
        weighted=weighted,
        area_coverage=rounded_down(1 - float(verdict.cell_gaps.sum()) / region.area)
        if weighted
        else coverage,
        fixed=len(problem.fixed),
        curve=tuple(min(rounded_down(share + 1e-9), coverage) for share in verdict.curve),
        after_failure=rounded_down(verdict.after_failure),
        worst_sensor=verdict.worst_sensor,
        zones=zones,
        unseen=round(problem.unseen, 4),
        area=round(region.area, 4),
        area_left_out=round(region.left_out, 4),
        pieces=len(np.unique(piece)),
        critical=critical,
        base_links=tuple(to_base),
        visibility_tests=solution.tests,
        projection=dataclasses.astuple(region.projection) if region.projection else (),
        crs=region.crs,
        warnings=(*scene.notes, *_advice(scene, settings, zones, len(nodes)), *fragile),
        zone_shapes=tuple(
            ZoneShape(
                zone.name,
                shapely.to_wkt(zone.geometry, -1),
                zone.weight,
                zone.redundancy,
                zone.keepout,
            )
            for zone in inputs.zones
        ),
        hot_spots=tuple((float(x), float(y)) for x, y in inputs.hot_spots),
    )


def rounded_down(share: float) -> float:
    return max(math.floor(share * 1e6) / 1e6, 0.0)


def _zone_coverage(scene: Scene, verdict: Verdict) -> tuple[ZoneCoverage, ...]:
    cells, found = scene.problem.demand.cells, []
    area, centres = areas(cells), centroids(cells)
    for zone in scene.zones + scene.hot_spots:
        inside = zone.holds(centres)
        if (total := float(area[inside].sum())) > 0:
            share = rounded_down(1 - float(verdict.cell_gaps[inside].sum()) / total)
            found.append(ZoneCoverage(zone.name, share, round(total, 4)))
    return tuple(found)


def _why_short(scene: Scene, settings: Settings, nodes: int) -> list[str]:
    problem, reasons = scene.problem, []
    if nodes >= problem.budget:
        by_setting = problem.budget == settings.max_sensors
        reasons.append(
            f'the budget of {problem.budget} (max_sensors) is spent'
            if by_setting
            else f'there are only {problem.budget - len(problem.fixed)} robots to place'
        )
    if problem.allowed > problem.epsilon:
        if problem.hidden > problem.unseen / 10:
            reasons.append(
                f'about {problem.hidden:.1%} cannot be seen from anywhere that a robot may stand'
            )
        if problem.cramped > problem.unseen / 10:
            reasons.append(
                f'for about {problem.cramped:.1%}, fewer robots fit within sight than its '
                'redundancy needs'
            )
        reasons += scene.short_zones
    return reasons or [
        f'{settings.solver} found no room for a sensor that would add coverage; '
        'raise epsilon, or lower redundancy or robot_radius'
    ]


def _why_apart(scene: Scene, settings: Settings, piece: Array, to_base: list[int]) -> list[str]:
    cause = (
        'the budget leaves no robot to relay'
        if len(piece) >= scene.problem.budget
        else f'no chain of allowed sites, each in sight of the next within comm_range '
        f'{settings.comm_range:g} m, was found'
    )
    reasons = []
    if piece.any():
        groups = sorted(
            (np.flatnonzero(piece == name).tolist() for name in np.unique(piece)), key=len
        )
        named = ', '.join(f'[{listed(group)}]' for group in groups[:-1][:6])
        reasons.append(
            f'the network is in {len(groups)} pieces: nodes {named} are cut off, because {cause}'
        )
    if scene.problem.base is not None and not to_base:
        reasons.append(f'no node links to the base station, because {cause}')
    return reasons


def _why_critical(critical: tuple[int, ...], is_spent: bool) -> str:
    cause = (
        'no robot is left over; allow more'
        if is_spent
        else 'the map leaves no room for a second way'
    )
    return f'nodes {listed(critical)} remain critical despite survive_loss, because {cause}'


def _advice(
    scene: Scene, settings: Settings, zones: tuple[ZoneCoverage, ...], nodes: int
) -> list[str]:
    region, advice = scene.region, list(scene.short_zones)
    wanted = {zone.name for zone in scene.zones if zone.weight or zone.redundancy}
    advice += [
        f'zone "{zone.name}" is only {zone.coverage:.0%} covered; raise its weight, or lower '
        'epsilon'
        for zone in zones
        if zone.name in wanted
        and zone.coverage < min(0.8, 1 - 2 * settings.epsilon)
        and not any(f'"{zone.name}"' in line for line in scene.short_zones)
    ]
    if region.left_out > region.area / 4:
        advice.append(
            f'{region.left_out:,.0f} m² of free space is not joined to the planned region; '
            'set start to plan for another piece'
        )
    if not settings.despeckle and region.specks > max(nodes, 20):
        advice.append(
            f'{region.specks:,} lone specks cast shadows that cost sensors; if they are '
            'noise, set despeckle to 4'
        )
    return advice
