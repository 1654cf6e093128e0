"""Finds the floor among drawn walls, whether they come from CAD or from a picture."""
