"""How numba kernels are compiled, cached and run on all cores."""
