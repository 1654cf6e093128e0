"""States the problem: what must be seen, by what, and where robots may stand."""
