"""`make demo`: the real planner and simulator, over DDS, until the swarm is in place."""

import sys

import numpy as np
import rclpy
from geometry_msgs.msg import PoseWithCovarianceStamped

from landmark_cover import draw, load_map, save_plot, scene_of
from landmark_cover.model.plan_parts import Pose
from landmark_cover.output.summary import percent, summary
from landmark_cover.ros.common.messages import LATCHED, pose_from
from landmark_cover.settings import DEMO_ROBOTS

from .client import Client, init_on_loopback


def _call(client: Client, service: str) -> None:
    answer = client.call(service)
    print(f'\n~/{service}: {answer.message}')
    if not answer.success:
        raise RuntimeError(f'{service} failed')


def _deploy(client: Client, tracks: dict[str, list[Pose]]) -> None:
    client.start('planner_node', map='demo', robots=list(DEMO_ROBOTS))
    client.wait('a plan', lambda: client.plans)
    client.start('simulator_node', robots=list(DEMO_ROBOTS), speed=6)
    client.wait('the robots', lambda: all(client.value(name) == 'spare' for name in DEMO_ROBOTS))
    client.wait('their first poses', lambda: all(tracks.values()))
    _call(client, 'replan')
    print(summary(client.plans[-1]))
    _call(client, 'deploy')
    client.wait('the robots to arrive', client.swarm_is_in_place)
    print(
        f'\n{client.value("swarm", "arrived")} robots are in place, each a little off its goal. '
        f'From there they cover '
        f'{percent(float(client.value("swarm", "actual_coverage")))}, and their network has '
        f'{client.value("swarm", "network_pieces")} piece.'
    )


def main(picture: str = 'demo.png') -> None:
    init_on_loopback()
    client = Client()
    tracks: dict[str, list[Pose]] = {name: [] for name in DEMO_ROBOTS}
    for name, track in tracks.items():
        client.create_subscription(
            PoseWithCovarianceStamped,
            f'{name}/amcl_pose',
            lambda message, track=track: track.append(pose_from(message.pose.pose)),
            LATCHED,
        )
    try:
        _deploy(client, tracks)
    except (RuntimeError, TimeoutError) as error:
        sys.exit(f'error: {error}')
    finally:
        client.stop()
        rclpy.try_shutdown()
    result = client.plans[-1]
    routes = {name: np.array(track)[:, :2] for name, track in tracks.items() if len(track) > 1}
    save_plot(draw(result, scene_of(result, load_map('demo'))), picture, routes)
    print(f'saved {picture}')


if __name__ == '__main__':
    main(*sys.argv[1:])
