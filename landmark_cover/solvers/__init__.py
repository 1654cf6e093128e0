"""The algorithms that choose where sensors and relays stand, and bound how few would do."""
