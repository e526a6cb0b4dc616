"""The Penalty lab."""
