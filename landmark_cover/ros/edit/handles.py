"""What can be dragged and right-clicked on the map, and which edit each action makes."""

from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from landmark_cover.fleet.dispatch.poses import distance
from landmark_cover.fleet.dispatch.robot import Robot
from landmark_cover.fleet.editing import areas, nodes
from landmark_cover.fleet.editing.access_points import change_access_point
from landmark_cover.fleet.editing.edit import Change, Edit
from landmark_cover.fleet.plan_nodes import Node, nodes_of
from landmark_cover.model.plan import Plan
from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.drawing.framing import MARGIN
from landmark_cover.output.rviz.node_sizes import LEGIBLE, plain_width

from .looks import NEW_WIDTH, Look, Shape

Drop = Callable[[Pose, Plan], Edit]

_ADDITIONS: dict[str, tuple[str, Drop]] = {
    'add_sensor': ('+ Sensor', nodes.add_sensor),
    'add_hot_spot': ('+ Hot spot', areas.add_hot_spot),
    'add_keep_out': ('+ Keep-out', areas.add_keep_out),
    'add_access_point': ('+ Access point', partial(change_access_point, None)),
}


class Item(IntEnum):
    """Menu entries keep their ids, so a menu that was opened before a new plan came is safe."""

    PIN = 1
    UNPIN = 2
    REMOVE = 3
    RELIEVE = 4
    RETURN_TO_DUTY = 5
    STOP = 6


class MenuItem(NamedTuple):
    title: str
    change: Change | None = None
    robot: str = ''  # whom it relieves, or returns to duty


class Handle(NamedTuple):
    name: str
    pose: Pose
    look: Look
    on_drop: Drop | None = None
    menu: Mapping[Item, MenuItem] = {}


def new_handles(plan: Plan) -> list[Handle]:
    """The things that can be dragged onto the map, in a row above it."""
    box = plan.picture().box
    step, y = NEW_WIDTH * box.pixel, box.top + MARGIN / 2 * box.pixel
    left = float(box.centre[0]) - step * len(_ADDITIONS) / 2
    return [
        Handle(name, Pose(left + number * step, y), Look(Shape.NEW, title=title), add)
        for number, (name, (title, add)) in enumerate(_ADDITIONS.items())
    ]


def node_handles(plan: Plan, robots: Mapping[str, Robot]) -> list[Handle]:
    """Fixed sensors have none. A node hides the robot that stands on it, so shares its menu."""
    width = plain_width(plan)
    reach = width / 2 * plan.picture().box.pixel
    at_work = {robot.order.node: name for name, robot in robots.items() if robot.order}

    def handle(node: Node) -> Handle:
        menu = {Item.PIN: MenuItem('Pin', partial(nodes.pin_node, node.id))}
        if node.id in plan.pinned:
            menu = {Item.UNPIN: MenuItem('Unpin', partial(nodes.unpin_node, node.id))}
        menu[Item.REMOVE] = MenuItem('Remove', partial(nodes.remove_node, node.id))
        robot = robots.get(name := at_work.get(node.id, ''))
        if robot and robot.pose and distance(robot.pose, node.pose) < 2 * reach:
            menu.update(_robot_menu(name, robot))
        look = Look(Shape.CAMERA if node.is_camera else Shape.NODE, round(width), node.title)
        move = partial(nodes.move_node, node.id)
        return Handle(node.title.replace(' ', '_'), node.pose, look, move, menu)

    return list(map(handle, nodes_of(plan)[plan.fixed :]))


def robot_handles(plan: Plan, robots: Mapping[str, Robot]) -> list[Handle]:
    """Poses are rounded to a few pixels, so that a robot at rest is not sent again and again."""
    width, step = round(plain_width(plan)), 4 * plan.picture().box.pixel
    return [
        Handle(
            f'robot/{name}',
            Pose(round(robot.pose.x / step) * step, round(robot.pose.y / step) * step),
            Look(Shape.ROBOT, width, name),
            menu=_robot_menu(name, robot),
        )
        for name, robot in robots.items()
        if robot.pose
    ]


def _robot_menu(name: str, robot: Robot) -> dict[Item, MenuItem]:
    if robot.is_off_duty:  # from the request on, so that a relief can be called off
        return {Item.RETURN_TO_DUTY: MenuItem(f'Return {name} to duty', robot=name)}
    return {Item.RELIEVE: MenuItem(f'Relieve {name}', robot=name)}


def access_point_handles(plan: Plan) -> list[Handle]:
    handles, look = [], Look(Shape.NODE, LEGIBLE, 'access point')
    for number, point in enumerate(plan.access_points, 1):
        move = partial(change_access_point, point)
        menu = {Item.REMOVE: MenuItem('Remove', partial(move, None))}
        handles.append(Handle(f'access_point_{number}', Pose(*point[:2]), look, move, menu))
    return handles


def area_handles(plan: Plan) -> list[Handle]:
    """Each hot spot and keep-out area has a round handle to move it, and square ones to resize."""
    handles: list[Handle] = []
    for number, (x, y, radius) in enumerate(areas.hot_spots_of(plan)):
        name, title = f'hot_spot_{number + 1}', f'hot spot {number + 1}'
        menu = {Item.REMOVE: MenuItem('Remove', partial(areas.remove_hot_spot, number))}
        move, resize = partial(areas.move_hot_spot, number), partial(areas.resize_hot_spot, number)
        handles += [
            Handle(name, Pose(x, y), Look(Shape.MOVE, title=title), move, menu),
            Handle(
                f'{name}/size', Pose(x + radius, y), Look(Shape.RESIZE, title=title), resize, menu
            ),
        ]
    for number, area in enumerate(areas.keep_outs_of(plan)):
        name, title = f'keep_out_{number + 1}', plan.drawn_zones[number].name
        menu = {Item.REMOVE: MenuItem('Remove', partial(areas.remove_keep_out, number))}
        middle, move = Pose(*area.centroid.coords[0]), partial(areas.move_keep_out, number)
        handles.append(Handle(name, middle, Look(Shape.MOVE, title=title), move, menu))
        for corner, at in enumerate((area.bounds[:2], area.bounds[2:])):
            resize = partial(areas.resize_keep_out, number, corner)
            look = Look(Shape.RESIZE, title=title)
            handles.append(Handle(f'{name}/corner_{corner + 1}', Pose(*at), look, resize, menu))
    return handles
