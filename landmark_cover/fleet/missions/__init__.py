"""Fits a plan to the robots that there are, and gives each one a goal."""
