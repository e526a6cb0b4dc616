"""Zip files, which workbooks are too."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from .delimited import MAX_TEXT_BYTES


class Archive:
    def __init__(self, content: bytes, name: str, limit: int = MAX_TEXT_BYTES) -> None:
        self._name = name
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(content))
        except (zipfile.BadZipFile, NotImplementedError) as error:
            raise ValueError(f"{name} is truncated or damaged: {error}") from error
        # zipfile never unpacks more than the declared sizes, so these can be trusted.
        if (size := sum(member.file_size for member in self._zip.infolist())) > limit:
            raise ValueError(
                f"{name} unpacks to {size // 10**6} MB; the limit is {limit // 10**6} MB"
            )
        paths = (PurePosixPath(each.filename) for each in self._zip.infolist() if not each.is_dir())
        self.members = [path for path in paths if not path.name.startswith(".")]

    @staticmethod
    def is_one(content: bytes) -> bool:
        return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    @property
    def is_workbook(self) -> bool:
        return PurePosixPath("xl/workbook.xml") in self.members

    def read(self, member: PurePosixPath) -> bytes:
        try:
            return self._zip.read(str(member))
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, KeyError, OSError) as error:
            raise ValueError(f"{self._name}: cannot unpack {member}: {error}") from error
