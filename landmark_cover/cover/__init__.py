"""Choosing sensors: landmarks, the solvers, and exact verification."""
