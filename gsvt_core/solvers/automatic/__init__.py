"""Completion with nothing to tune: `method="auto"`."""
