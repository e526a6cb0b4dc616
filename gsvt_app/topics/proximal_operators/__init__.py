"""The Proximal operators page."""
