"""Two completion problems that are small enough to draw."""
