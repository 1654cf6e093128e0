# Copy this file, and pass it as params_file:=FILE. docs/settings.md lists every setting.
# The key /** makes it apply in any namespace.
/**:
  ros__parameters:
    # Nothing moves until the deploy service is called.
    auto_deploy: false

    # For example, cameras that must stay in radio range of a base station:
    # sensing_radius: 6.0
    # fov_deg: 90.0
    # comm_range: 15.0
    # base_station: [2.0, 1.5]
    # robots: [robot1, robot2, robot3]

    # To see at the height of the sensors; see docs/heights.md:
    # sensor_height: 1.2
    # cloud_topic: cloud_map

    # For a stock multi-robot Nav2 bring-up; see docs/swarm.md:
    # map_topic: robot1/map
    # keepout_topic: robot1/keepout_filter_mask
    # heartbeat_topic: scan

    # For a long watch; see docs/relief.md:
    # docks: ["robot1=1.0:5.0", "robot2=2.2:5.0:1.57"]
    # battery_low: 0.3
