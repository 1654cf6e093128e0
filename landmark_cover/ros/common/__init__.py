"""What all the nodes use: messages, parameters, the map, and a clean shutdown."""
