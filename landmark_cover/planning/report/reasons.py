"""Says why a plan falls short of what was asked."""

from landmark_cover.model.scene import Scene
from landmark_cover.solvers.solution import Solution


def why_no_more(scene: Scene, solution: Solution) -> str:
    """Why no robot can be added; empty if one can."""
    problem, settings, reasons = scene.problem, scene.settings, []
    if len(solution.sensors) - len(problem.fixed) >= problem.catalogue.stock.sum():
        reasons.append('the stock of every sensor type is used up')
    if len(solution.nodes) >= problem.budget:
        robots = problem.budget - len(problem.fixed)
        are = 'is only 1 robot' if robots == 1 else f'are only {robots} robots'
        spent = f'the budget of {problem.budget} (max_sensors) is spent'
        reasons.append(spent if problem.budget == settings.max_sensors else f'there {are} to place')
    return '; '.join(reasons)


def why_short(scene: Scene, solution: Solution) -> list[str]:
    problem, settings = scene.problem, scene.settings
    reasons = [spent] if (spent := why_no_more(scene, solution)) else []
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
        f'{settings.solver} found no room for a sensor that would add more than a sliver; '
        'raise epsilon, or lower redundancy, robot_radius or the weight of what is hard to see'
    ]
