"""Reads maps, zones and sensor lists, and finds the region that is to be covered."""
