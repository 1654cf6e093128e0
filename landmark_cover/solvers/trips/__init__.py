"""Plans the trips that put nodes in place, and keeps them in contact with the base."""
