"""What is worked out about a map and its settings. Solvers, missions and drawings are given it."""
