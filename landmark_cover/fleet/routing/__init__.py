"""Which robot drives to which goal, and by which route."""
