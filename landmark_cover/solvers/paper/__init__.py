"""The solvers of Agarwal, Ezra and Ganjugunte's paper."""
