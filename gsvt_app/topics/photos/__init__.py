"""The workbench for photographs on the Inpainting page, which only the served app has."""
