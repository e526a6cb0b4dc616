"""Reading and writing pictures, and the masks that go with them."""

from .codecs import encode_picture, read_picture
from .masks import read_mask
from .picture import Picture

__all__ = ["Picture", "encode_picture", "read_mask", "read_picture"]
