"""What the tests of missions share."""

from landmark_cover import Inputs
from landmark_cover.fleet.missions.drivable_area import DrivableArea
from landmark_cover.fleet.request import Request
from landmark_cover.planning.build_scene import build_scene


def drivable(source, settings, swarm, inputs=None):
    request = Request(source, settings, inputs or Inputs())
    return DrivableArea(request, build_scene(source, settings, request.inputs), swarm)
