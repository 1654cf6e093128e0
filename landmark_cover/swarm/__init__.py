"""From a placement to a working swarm: links, relays, assignment and deployment."""
