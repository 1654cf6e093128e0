"""Reads lists of mounted sensors, and catalogues of sensor types."""
