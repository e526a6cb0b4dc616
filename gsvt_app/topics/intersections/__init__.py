"""The Intersections page."""
