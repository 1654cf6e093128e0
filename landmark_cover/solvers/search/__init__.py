"""The local search that the solvers share: its moves, its landmarks and its annealing."""
