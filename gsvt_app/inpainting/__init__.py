"""The parts of the inpainting page."""
