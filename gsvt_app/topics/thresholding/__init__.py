"""The Thresholding page."""
