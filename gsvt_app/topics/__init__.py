"""A module or package for each page. None imports another."""
