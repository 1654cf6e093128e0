"""Makes a plan of the paper's sensors. They stay where it put them; robots are only added."""

import dataclasses
import math

import numpy as np

from landmark_cover.common.progress import Progress
from landmark_cover.model.changes import same_spots
from landmark_cover.model.problem import Problem
from landmark_cover.settings import Settings
from landmark_cover.solvers.paper.place_sensors import place_sensors
from landmark_cover.solvers.refine.run import Run
from landmark_cover.solvers.refine.solver import adjust
from landmark_cover.solvers.refine.start import Accepted, Start
from landmark_cover.solvers.search.add_relays import join
from landmark_cover.solvers.search.layout import HELD
from landmark_cover.solvers.solution import Solution
from landmark_cover.visibility.coverage.exact import verify
from landmark_cover.visibility.landmarks.sensor_ranking import best_first
from landmark_cover.visibility.network.network import Network
from landmark_cover.visibility.requirements import Requirements

from .starts import start_for_margins


def by_the_paper(
    problem: Problem, settings: Settings, rng: np.random.Generator, progress: Progress
) -> Solution:
    run = place_sensors(problem, settings, rng, progress)
    sensors = nodes = run.poses
    if problem.places or problem.max_blind_radius < math.inf:
        own, gap = sensors[len(problem.fixed) :], verify(problem, sensors).gap
        start = Start(own, np.full(len(own), HELD), may_move=False, accepted=Accepted(gap))
        found = adjust(problem, start, settings.connect, rng, progress)
        return dataclasses.replace(found, landmarks=run.landmarks, tests=run.tests)
    if settings.connect and not Network(problem, nodes).is_whole():
        linking = Run(problem, Requirements.asked_in(problem, connect=True), rng, progress)
        linking.restart(nodes)
        linking.stay_connected()
        join(problem, search := linking.search, progress)
        if len(search) > problem.budget:  # coverage is short, so every robot's sensor counts
            search.trim(problem.budget)
            sensors = best_first(problem, search.counts.marks, search.poses)
        nodes = search.poses
    return Solution(sensors, nodes[len(sensors) :], run.landmarks, run.tests)


def with_robust_relays(
    problem: Problem, plain: Solution, rng: np.random.Generator, progress: Progress
) -> Solution:
    """The same sensors, with relays for the margins of the links."""
    problem = dataclasses.replace(problem, margins=problem.margins._replace(coverage=False))
    start = start_for_margins(problem, plain)
    nodes = adjust(problem, start, True, rng, progress).nodes
    return dataclasses.replace(plain, relays=nodes[same_spots(plain.sensors, nodes) < 0])
