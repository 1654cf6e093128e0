"""The topics and services of the planner node."""
