"""The pictures being edited, kept decoded within one budget for all visitors."""

import threading
from weakref import WeakKeyDictionary

from gsvt_core.files.pictures import Picture, read_picture

from .packed import PictureFile

BUDGET = 250_000_000  # bytes: six photographs from a phone. The last one used is always kept

_lock = threading.Lock()
_kept: WeakKeyDictionary[PictureFile, Picture] = WeakKeyDictionary()  # least recently used first
_decoding: WeakKeyDictionary[PictureFile, threading.Lock] = WeakKeyDictionary()


def size_of(picture: Picture) -> int:
    return picture.pixels.nbytes + (0 if picture.alpha is None else picture.alpha.nbytes)


def keep(file: PictureFile, picture: Picture) -> Picture:
    with _lock:
        _kept.pop(file, None)
        while _kept and size_of(picture) + sum(map(size_of, _kept.values())) > BUDGET:
            _kept.pop(next(iter(_kept)), None)
        _kept[file] = picture
    return picture


def decoded(file: PictureFile) -> Picture:
    # Several requests may be waiting for the same file, and one decoding serves them all.
    with _decoding.setdefault(file, threading.Lock()):
        return keep(file, _kept.get(file) or file.decode(read_picture))
