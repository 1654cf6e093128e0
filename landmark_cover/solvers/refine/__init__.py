"""The default solver. `solver.py` has its loop, and each of the other files one of its steps."""
