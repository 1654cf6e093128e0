"""Line-of-sight links between nodes, and the graph that they make."""
