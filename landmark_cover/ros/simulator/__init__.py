"""The topics of the simulated robots."""
