"""Sample points of the area to cover, and which sensors see them. Solvers work on these."""
