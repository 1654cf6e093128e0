"""Markers for RViz, and its window."""
