"""Places relays that join a network and make it more reliable."""
