"""What each edit does to a plan, and how it is undone. It has no ROS."""
