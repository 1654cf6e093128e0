"""The default solver: greedy placement, then simulated annealing."""
