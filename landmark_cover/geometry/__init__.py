"""Meshes, sight, clearance and travel. Everything here works in a map's local frame."""
