"""The shapes, colours and legend that the plot and RViz share."""
