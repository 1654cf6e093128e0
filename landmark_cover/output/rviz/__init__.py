"""The layout of the RViz window, worked out without ROS."""
