"""Measures a solution, and writes it up as a Plan with its reasons and warnings."""
