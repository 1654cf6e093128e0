"""Sends goals to robots, and follows the state of each robot."""
