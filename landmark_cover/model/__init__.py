"""The data that the stages pass on: the inputs, the problem, and the finished plan."""
