"""Runs one plan from start to end: builds the scene, calls a solver, and reports."""
