"""Shows how a map was read: as text, as a picture, and as a map file."""
