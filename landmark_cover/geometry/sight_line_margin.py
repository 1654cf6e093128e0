"""How far the ends of a sight line may move before a wall can cut it."""

import math

from landmark_cover.common.compiler.jit import inner, wide
from landmark_cover.common.compiler.threads import Scratch

from .mesh import Mesh, owner
from .sight import edge_from, squared_distance

_TINY = 1e-24  # square metres; keeps an end that cannot move from dividing by zero


@inner
def corridor_share(
    mesh: Mesh,
    triangle: int,
    x: float,
    y: float,
    dx: float,
    dy: float,
    near: float,
    far: float,
    least: float,
    work: Scratch,
) -> float:
    """The share, up to 1, of the radii `near` and `far` for which no wall is between two discs.

    The discs are round the point, which is in `triangle`, and round the point plus (dx, dy), which
    is in sight of it. Once the share is known to be below `least`, any such share is returned.
    """
    queue, visited, mask = work.entries, work.visited, len(work.visited) - 1
    length = max(math.sqrt(dx * dx + dy * dy), _TINY)
    cos, sin = dx / length, dy / length
    widest = max(near, far)
    queue[0], visited[triangle & mask] = triangle, True
    head, tail, share2 = 0, 1, 1.0
    while head < tail and share2 >= least * least and tail + 3 < len(queue):
        for edge in range(3 * queue[head], 3 * queue[head] + 3):
            beyond = owner(wide(mesh.door[edge])) if mesh.door[edge] >= 0 else -1
            if beyond >= 0 and visited[beyond & mask]:
                continue
            ax, ay, bx, by = edge_from(mesh.xy, edge, x, y)
            av, bv = ay * cos - ax * sin, by * cos - bx * sin
            if min(av, bv) > widest or max(av, bv) < -widest:
                continue
            au, bu = ax * cos + ay * sin, bx * cos + by * sin
            if beyond < 0:
                share2 = min(share2, _squared_share(au, av, bu, bv, length, near, far))
            elif max(au, bu) > -widest and min(au, bu) < length + widest:
                queue[tail], visited[beyond & mask], tail = beyond, True, tail + 1
        head += 1
    for i in range(tail):
        visited[queue[i] & mask] = False
    return math.sqrt(share2)


@inner
def _squared_share(
    au: float, av: float, bu: float, bv: float, length: float, near: float, far: float
) -> float:
    """From a wall to the line from (0, 0) to (`length`, 0), in the radii that apply there."""
    least = min(
        squared_distance(au, av, bu, bv) / (near * near + _TINY),
        squared_distance(au - length, av, bu - length, bv) / (far * far + _TINY),
    )
    for u, v in ((au, av), (bu, bv)):
        if 0 < u < length:
            least = min(least, v * v / ((near + (far - near) * u / length) ** 2 + _TINY))
    return least
