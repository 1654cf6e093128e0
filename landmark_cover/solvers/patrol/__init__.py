"""Chooses the routes of a patrol."""
