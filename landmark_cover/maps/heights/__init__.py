"""What blocks sight at the height of the sensors, which need not be what blocks wheels."""
