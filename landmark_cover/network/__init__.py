"""Plans the network: line-of-sight links, their graph, and relays."""
