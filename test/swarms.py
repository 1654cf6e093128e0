"""What the tests of the fleet share."""

import copy
import functools
from pathlib import Path

from landmark_cover import Inputs
from landmark_cover.fleet.missions.drivable_area import DrivableArea
from landmark_cover.fleet.request import Request
from landmark_cover.planning.build_scene import build_scene


def made_once(make):
    """For a function that gives a World, or a tuple that begins with one. Each call gets a copy."""

    @functools.cache
    def original(*arguments, **options):
        made = make(*arguments, **options)
        world = made[0] if isinstance(made, tuple) else made
        files = {path: path.read_bytes() for path in Path(world._ros_home.name).iterdir()}
        return made, world, files

    @functools.wraps(make)
    def copy_of(*arguments, **options):
        made, world, files = original(*arguments, **options)
        # Copies share the state file and its list of errors, so undo what the last test did.
        world.errors.clear()
        for path, contents in files.items():
            path.write_bytes(contents)
        shared = world._ros_home, world.errors, world.request.source
        return copy.deepcopy(made, {id(one): one for one in shared})

    return copy_of


def drivable(source, settings, swarm, inputs=None):
    request = Request(source, settings, inputs or Inputs())
    return DrivableArea(request, build_scene(source, settings, request.inputs), swarm)
