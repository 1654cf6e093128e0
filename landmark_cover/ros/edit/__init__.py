"""Editing a plan and commanding the robots from RViz, through interactive markers."""
