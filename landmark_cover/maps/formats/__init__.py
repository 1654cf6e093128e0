"""Decodes map files, without interpreting what is in them."""
