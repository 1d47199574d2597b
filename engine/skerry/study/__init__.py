"""What the planner describes, and its file format."""
