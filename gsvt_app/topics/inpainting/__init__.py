"""The Inpainting page."""
