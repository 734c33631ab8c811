"""Reading bytes and text from a recording's files. None stays open, or is mapped into memory."""

import math
import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from phasewell import encodings
from phasewell.errors import UserError, system_reason
from phasewell.messages import Message
from phasewell.recording.readers.limits import MAX_HEADER_BYTES, damaged

Bytes = NDArray[np.uint8]


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Open a file to read its bytes. Any `OSError` in the block becomes a `UserError`."""
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise UserError(
            Message("Cannot read {path}: {reason}.", path=path, reason=system_reason(error))
        ) from error


def read_at(file: BinaryIO, offset: int, count: int) -> Bytes:
    """Read exactly `count` bytes, which are known to have been there when the recording opened."""
    file.seek(offset)
    content = file.read(count)
    if len(content) < count:
        raise UserError(
            Message("{path} became shorter while it was being read. Open it again.", path=file.name)
        )
    return np.frombuffer(content, dtype=np.uint8)


def read_text(path: Path) -> str:
    """Read a whole header or sidecar file, unless it is too large to be one."""
    size = path.stat().st_size
    if size > MAX_HEADER_BYTES:
        cause = Message("it has {size} bytes, too many for a description of a recording", size=size)
        raise damaged(path, cause)
    return encodings.read_text(path)


def decoded(content: bytes) -> str:
    """Decode a field of a binary file as UTF-8, or else in the Western Windows code page."""
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode(encodings.WINDOWS, errors="replace")


def number(text: str) -> float | None:
    """Parse a finite number with a decimal point or comma. Return None for anything else."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def beside(path: Path, name: str) -> Path | None:
    """Find the file called `name` in the folder of `path`, in any letter case, as Windows would.

    If several match, the one with the exact spelling is preferred.
    """
    exact = path.parent / name
    if os.path.isfile(exact):  # noqa: PTH113  Unlike `is_file`, it takes any name.
        return exact
    wanted = _folded(name)
    matches = [
        other
        for other in path.parent.iterdir()
        if _folded(other.name) == wanted and other.is_file()
    ]
    return min(matches, key=lambda match: (match.name != name, match.name), default=None)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()  # macOS may store accents apart.
