"""The operator's panel. It imports nothing heavy, as rqt runs it on the system's Python."""
