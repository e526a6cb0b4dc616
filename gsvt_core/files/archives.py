"""Zip files, which workbooks are too."""

import bz2
import io
import lzma
import struct
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import Any

from .delimited import MAX_TEXT_BYTES

_MOST_MEMBERS = 20_000  # far more than a real workbook has, and few enough to list at once


class Archive:
    def __init__(self, content: bytes, name: str, limit: int = MAX_TEXT_BYTES) -> None:
        self._content, self._name = content, name
        if content.count(b"PK\x01\x02") > _MOST_MEMBERS:  # counted before zipfile lists them all
            raise ValueError(f"{name} holds more than the limit of {_MOST_MEMBERS:,} files")
        try:
            listed = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except (zipfile.BadZipFile, NotImplementedError) as error:
            raise ValueError(f"{name} is truncated or damaged: {error}") from error
        if (size := sum(member.file_size for member in listed)) > limit:
            raise ValueError(
                f"{name} unpacks to {size // 10**6} MB; the limit is {limit // 10**6} MB"
            )
        self.entries = {PurePosixPath(each.filename): each for each in listed if not each.is_dir()}
        self.members = [path for path in self.entries if not path.name.startswith(".")]

    @staticmethod
    def is_one(content: bytes) -> bool:
        return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_workbook(self) -> bool:
        return PurePosixPath("xl/workbook.xml") in self.entries

    def read(self, member: PurePosixPath) -> bytes:
        """Never more than the declared size. zipfile would unpack first, and check afterwards."""
        try:
            entry = self.entries[member]
            if entry.flag_bits & 1:
                raise ValueError("it is protected by a password")
            start = entry.header_offset + 30
            start += sum(struct.unpack_from("<HH", self._content, start - 4))  # name and extras
            packed = memoryview(self._content)[start : start + entry.compress_size]
            content = _unpack(packed, entry.compress_type, entry.file_size + 1)
            if len(content) > entry.file_size:
                raise ValueError(f"it is larger than the {entry.file_size:,} bytes it declares")
            if zlib.crc32(content) != entry.CRC:
                raise ValueError("it is truncated or damaged")
        except KeyError as error:
            raise ValueError(f"{self._name} is damaged: {member} is missing from it") from error
        except (ValueError, OSError, struct.error, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"{self._name}: cannot unpack {member}: {error}") from error
        return content


def _unpack(packed: memoryview, method: int, most: int) -> bytes:
    unpacker: Any
    if method == zipfile.ZIP_STORED:
        return bytes(packed[:most])
    if method == zipfile.ZIP_DEFLATED:
        unpacker = zlib.decompressobj(-zlib.MAX_WBITS)
    elif method == zipfile.ZIP_BZIP2:
        unpacker = bz2.BZ2Decompressor()
    elif method == zipfile.ZIP_LZMA:
        code, window = struct.unpack_from("<BI", packed, 4)
        options = {"lc": code % 9, "lp": code // 9 % 5, "pb": code // 45}
        raw = {"id": lzma.FILTER_LZMA1, "dict_size": min(window, max(most, 4096)), **options}
        unpacker, packed = lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[raw]), packed[9:]
    else:
        raise ValueError(f"its compression, method {method}, is not supported; zip it again")
    return unpacker.decompress(packed, most)
