"""A file that only grows, in whole records."""

import os
import sys
from contextlib import suppress
from pathlib import Path


class AppendOnly:
    """Nothing is buffered in the process, so what was appended survives its death."""

    def __init__(self, path: Path, record_bytes: int | None = None) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = path.open("xb", buffering=0)
        self._record_bytes = record_bytes
        self.size = 0

    def append(self, content: bytes) -> None:
        """If the disk fills, keep the whole records that fitted, and raise."""
        before, view = self.size, memoryview(content)
        try:
            while view:
                written = self._file.write(view) or 0
                self.size += written
                view = view[written:]
        except OSError:
            self.size -= (self.size - before) % (self._record_bytes or len(content))
            with suppress(OSError):
                self._file.truncate(self.size)
                self._file.seek(self.size)
            raise

    def sync(self) -> None:
        sync_handle(self._file.fileno())

    def close(self) -> None:
        self._file.close()


def sync_handle(handle: int) -> None:
    os.fsync(handle)
    if sys.platform == "darwin":  # There, fsync stops at the drive's own cache.
        import fcntl

        with suppress(OSError):  # Network drives have no such call.
            fcntl.fcntl(handle, fcntl.F_FULLFSYNC)


def sync_file(path: Path) -> None:
    with suppress(OSError), path.open("rb+") as file:  # Another thread may just be replacing it.
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make new names last through a power cut. Windows has no such call, and needs none."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
