"""From files and grids to the region that is to be covered."""
