"""Solves from a given placement, moving as few robots as it can.

Adjusting a previous plan, repairing after a loss, buying margins with spare robots, and giving a
fresh plan's places their shares are all this, with different `Start`s.
"""
