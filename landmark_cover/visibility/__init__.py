"""What given poses see: landmarks, exact coverage, and one another."""
