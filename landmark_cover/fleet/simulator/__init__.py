"""Simulated robots, without ROS: how they move, and how their batteries drain."""
