"""A swarm beside the access points and the wired camera that a site has."""

from samples import office

from benchmarks.closed_loop import World
from landmark_cover import Settings
from landmark_cover.fleet.diagnostics import IN_PLACE, Level


def test_robots_on_wifi_are_one_network_before_and_after_a_loss(tmp_path):
    (path := tmp_path / 'site.csv').write_text(
        'x,y,role,wired,height,tilt_deg,vertical_fov_deg,fov_deg\n'
        '3,4,access_point\n13,5,access_point\n8,0,sensor,yes,3,30,50,90\n'
    )
    settings = Settings(
        sensing_radius=5, comm_range=20, wall_loss_db=5, multi_hop=False, fixed=path
    )
    world = World.with_spares(office(), settings, 1, heartbeat_topic='scan')
    world.deploy()
    assert (world.settle(), world.swarm.level) == (IN_PLACE, Level.OK)
    world.power_off(lost := min(world.deployment.goals()))
    world.run(8)
    assert world.settle() == IN_PLACE and lost not in world.deployment.goals()
    repaired = world.coordinator.deployed.plan
    assert (world.swarm.values['network_pieces'], repaired.links) == (1, ())
    assert repaired.mounts == ((3, 30, 50, True),)
    assert len(repaired.access_links) == len(repaired.nodes) - 1
