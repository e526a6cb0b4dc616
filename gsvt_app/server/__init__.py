"""What the server does beside drawing pages: its own HTTP routes, and decoding uploads."""
