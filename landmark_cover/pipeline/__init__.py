"""The steps of one plan: gather the inputs, set the scene, solve, and report."""
