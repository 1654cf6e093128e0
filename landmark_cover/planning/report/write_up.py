"""Measures a solution exactly, and writes it up as a Plan."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from landmark_cover.common.arrays import Array
from landmark_cover.common.progress import Progress, quiet
from landmark_cover.common.wording import rounded_down
from landmark_cover.geometry.mesh import areas, centroids
from landmark_cover.model.changes import SAME, inherited_ids, same_spots
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import BillRow, PlaceCoverage, Pose, ZoneCoverage
from landmark_cover.model.previous_plan import shape_of
from landmark_cover.model.problem import KIND
from landmark_cover.model.scene import Scene, random_stream
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.assessment import Assessment, Trials
from landmark_cover.visibility.coverage.exact import ExactCoverage, verify
from landmark_cover.visibility.landmarks.lattice import even_landmarks
from landmark_cover.visibility.landmarks.sensor_ranking import idle_among
from landmark_cover.visibility.network.links import listing_range
from landmark_cover.visibility.network.network import Network
from landmark_cover.visibility.requirements import Requirements, Shortfall

from .advice import advice
from .field_report import fragile_places, try_in_the_field
from .network import why_apart, why_critical, with_network, with_next_access_point
from .reasons import why_no_more, why_short
from .requirements import (
    blind_spots_on_the_map,
    place_coverage,
    rounded_up,
    why_blind,
    why_places_are_short,
)

_SHORT = 'the sensors miss the target; to add the fewest more, plan with them as fixed'
_NONE_ADDED = 'a check adds no sensors'
_LANDMARKS_EACH, _FEWEST_LANDMARKS, _MOST_LANDMARKS = 1000, 50_000, 2_000_000


def report(
    scene: Scene,
    solution: Solution,
    progress: Progress = quiet,
    audit: bool = False,
    ids: Sequence[int] | None = None,
) -> Plan:
    """In an `audit` the sensors were all given, so no solver is to blame for what they lack."""
    settings, problem, previous = scene.settings, scene.problem, scene.inputs.previous
    trials = Trials(problem, random_stream(settings, 'field'), progress)
    found = Assessment(problem, solution.sensors, solution.relays, trials, solution.exact)
    short = Requirements.asked_in(problem, settings.connect).shortfall(found)
    covered, nodes = what_is_covered(scene, found, short), found.nodes
    network = Network(problem, nodes, listing_range(problem.world, nodes))
    poses = poses_on_the_map(scene, nodes)
    ranked = verify(problem, solution.sensors, thorough=True)
    if ids is None:
        ids = inherited_ids(previous, np.reshape(poses, (-1, 3))) if previous else range(len(nodes))
    spent = '' if audit else why_no_more(scene, solution)
    reasons = why_places_are_short(scene, covered.places, _NONE_ADDED if audit else spent)
    if short.overall > 0:
        reasons += [_SHORT] if audit else why_short(scene, solution)
    reasons += why_blind(scene, found, short, _NONE_ADDED if audit else spent)
    reasons += why_apart(scene, found, short, ids, audit)
    if reasons and not settings.multi_hop:
        covered, remedy = with_next_access_point(covered, scene, found)
        reasons += remedy
    kinds = solution.sensors[len(problem.fixed) :, KIND].astype(int)
    covered = with_network(covered, scene, network)
    field, fragile = try_in_the_field(scene, found, network, ids)
    fragile += fragile_places(scene, covered.places)
    if settings.survive_loss and (critical := covered.critical):
        fragile.append(why_critical(scene, [ids[node] for node in critical], len(nodes), audit))
    return dataclasses.replace(
        covered,
        status='partial' if reasons else 'met',
        reason='; '.join(reasons),
        sensors=poses[: len(solution.sensors)],
        optics=(*scene.kinds.fixed, *(scene.kinds.optics[kind] for kind in kinds)),
        mounts=scene.kinds.fixed_mounts,
        relays=poses[len(solution.sensors) :],
        landmarks=len(solution.landmarks),
        curve=tuple(min(rounded_down(share + 1e-9), found.coverage) for share in ranked.curve),
        after_failure=rounded_down(ranked.after_failure),
        worst_sensor=ranked.worst_sensor,
        pieces=found.pieces,
        visibility_tests=solution.tests,
        warnings=(*scene.notes, *advice(scene, solution, covered.zones, audit), *fragile),
        field=field,
        idle=_idle(scene, solution),
        bill=_bill_of(scene, solution),
        ids=tuple(ids),
        pinned=tuple(number for number in previous.pinned if number in ids) if previous else (),
        budget_spent=bool(spent),
    )


def what_is_covered(scene: Scene, found: Assessment, short: Shortfall) -> Plan:
    """All that a plan says of the site and its coverage, with no robots and no verdict yet."""
    settings, inputs, region, problem = scene.settings, scene.inputs, scene.region, scene.problem
    places = place_coverage(found, short, with_trials=True)
    watched, radius = float(areas(problem.demand.cells).sum()), found.blind.radius()
    weighted, heights = problem.demand.is_weighted, region.heights
    by_area = rounded_down(1 - float(found.exact.cell_gaps.sum()) / watched)
    return Plan(
        frame=region.frame,
        status='partial',
        coverage=found.coverage,
        sensors=(),
        settings=settings.as_dict(),
        weighted=weighted,
        area_coverage=by_area if weighted else found.coverage,
        fixed=len(problem.fixed),
        access_points=inputs.access_points,
        zones=_zone_coverage(scene, found.exact, places),
        unseen=round(problem.unseen, 4),
        area=round(region.area, 4),
        area_left_out=round(region.left_out, 4),
        projection=dataclasses.astuple(region.projection) if region.projection else (),
        crs=region.crs,
        area_ignored=round(region.area - watched, 4) if settings.target_radius or heights else 0.0,
        area_seen_over=round(heights.seen_over.area, 4) if heights else 0.0,
        area_overhung=round(heights.overhung.area, 4) if heights else 0.0,
        floor_z=heights.floor_z if heights else None,
        sensor_types=inputs.sensor_types,
        zone_shapes=tuple(map(shape_of, inputs.zones)),
        drawn_zones=tuple(map(shape_of, inputs.drawn_zones)),
        hot_spots=tuple((x, y) for x, y, _ in inputs.hot_spots),
        hot_spot_radii=tuple(radius for _, _, radius in inputs.hot_spots),
        places=places,
        blind_radius=min(rounded_up(radius), max(radius, problem.max_blind_radius)),
        blind_spots=blind_spots_on_the_map(scene, found, short),
    )


def poses_on_the_map(scene: Scene, nodes: Array) -> tuple[Pose, ...]:
    """Those that were given, or have stayed, get the very same numbers."""
    inputs, placed = scene.inputs, scene.region.origin.to_map(nodes[:, :KIND])
    if inputs.previous is not None:
        before = inputs.previous.nodes
        for node, old in enumerate(same_spots(before, placed).tolist()):
            if old >= 0:
                placed[node, :2] = before[old, :2]
                if abs(math.remainder(placed[node, 2] - before[old, 2], math.tau)) < SAME:
                    placed[node, 2] = before[old, 2]
    placed[scene.problem.world.optics[nodes[:, KIND].astype(int), 1] == math.tau, 2] = 0
    if inputs.fixed is not None:
        placed[: len(inputs.fixed)] = inputs.fixed
    return tuple(Pose(*pose) for pose in placed.tolist())


def _bill_of(scene: Scene, solution: Solution) -> tuple[BillRow, ...]:
    """A row for each type that is used. Fixed sensors are paid for, and relays need no sensor."""
    types = scene.inputs.sensor_types
    counts = np.bincount(
        solution.sensors[len(scene.problem.fixed) :, KIND].astype(int), minlength=len(types)
    )
    return tuple(
        BillRow(one.name, count, count * one.cost)
        for one, count in zip(types, counts.tolist(), strict=False)
        if count
    )


def _zone_coverage(
    scene: Scene, exact: ExactCoverage, places: tuple[PlaceCoverage, ...]
) -> tuple[ZoneCoverage, ...]:
    cells, found = scene.problem.demand.cells, []
    area, centres = areas(cells), centroids(cells)
    as_places = [
        (place.zone, ZoneCoverage(place.name, measured.coverage, round(place.area, 4)))
        for place, measured in zip(scene.problem.places.each, places, strict=True)
    ]
    for number, zone in enumerate(scene.zones):
        inside = zone.holds(centres)
        if own := dict(as_places).get(number):
            found.append(own)
        elif (total := float(area[inside].sum())) > 0:
            share = rounded_down(1 - float(exact.cell_gaps[inside].sum()) / total)
            found.append(ZoneCoverage(zone.name, share, round(total, 4)))
    return (*found, *(spot for zone, spot in as_places if zone is None))


def _idle(scene: Scene, solution: Solution) -> tuple[int, ...]:
    problem, sensors = scene.problem, solution.sensors
    if not len(problem.fixed):
        return ()
    count = min(max(_LANDMARKS_EACH * len(sensors), _FEWEST_LANDMARKS), _MOST_LANDMARKS)
    marks = even_landmarks(problem, count, random_stream(scene.settings, 'report'))
    return tuple(idle_among(problem, marks, sensors, len(problem.fixed)))
