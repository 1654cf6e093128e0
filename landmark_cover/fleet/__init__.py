"""Runs a fleet without ROS: who goes where, what was sent, and when to plan again."""
