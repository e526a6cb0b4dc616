"""The Completion page."""
