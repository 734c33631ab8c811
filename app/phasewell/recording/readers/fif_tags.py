"""What a FIF file holds, from its opening tags. MNE is not needed for that, and is slow to load."""

import gzip
import io
import re
import struct
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from phasewell.messages import Message

SIGNATURE = b"\0\0\0\x64\0\0\0\x1f\0\0\0\x14"
"""How a FIF file begins: the kind, type and size of the tag that holds its ID."""
LAST_TAG = b"\0\0\0\x6c" + bytes(8) + b"\xff" * 4
"""How a whole FIF file ends: an empty tag that says that no other follows."""

_NAME = re.compile(r"\.fif((-\d+)?\.gz)?$", re.IGNORECASE)
"""MNE puts the number of a compressed part before `.gz`."""
_TAG = struct.Struct(">i4xI4x")
"""The head of a tag, of which the kind and the size of the content are wanted."""
_MOST_TAGS = 100_000
"""No more are read. A recording's samples begin well before, even with thousands of channels."""

# Kinds of tag.
_BLOCK_START = 104
_REFERENCE_ROLE = 115
_DATA_BUFFER = 300

_PREVIOUS_FILE = 1
"""The role of a reference to the part that comes before."""
_SIGNAL_BLOCKS = frozenset({102, 112, 119})
"""The blocks of continuous samples: raw, processed, and with active shielding."""
_OTHER_BLOCKS = {
    373: Message("epochs"),
    104: Message("averages of epochs"),
    374: Message("an ICA"),
    356: Message("an inverse operator"),
    352: Message("a forward model"),
    355: Message("a covariance"),
    351: Message("a source space"),
    310: Message("a head model"),
    3810: Message("annotations"),
    361: Message("a list of events"),
}
"""What a file with each block holds, if it has no continuous samples. The first fit wins."""


@dataclass(frozen=True)
class FifContents:
    """The blocks that a FIF file opens before its first samples. Any other file has none."""

    blocks: frozenset[int]
    is_later_part: bool
    """Whether it carries on from another file."""
    is_whole: bool
    """Whether it was read to its end, and so has no samples."""

    @property
    def other_than_signal(self) -> Message | None:
        """What it holds in place of a recording. It is None for a recording, even a damaged one."""
        if self.blocks & _SIGNAL_BLOCKS or not self.is_whole:
            return None
        kinds = (kind for block, kind in _OTHER_BLOCKS.items() if block in self.blocks)
        return next(kinds, Message("no samples"))


def is_named_fif(path: Path) -> bool:
    return _NAME.search(path.name) is not None


def fif_contents(path: Path) -> FifContents:
    """Look through a file up to its first samples, or as far as it can be read."""
    blocks = set()
    is_later_part = False
    is_whole = False
    open_file = gzip.open if path.suffix.lower() == ".gz" else open
    with suppress(OSError, EOFError, zlib.error, struct.error), open_file(path, "rb") as file:
        is_fif = file.read(len(SIGNATURE)) == SIGNATURE
        file.seek(0)
        for _ in range(_MOST_TAGS if is_fif else 0):
            head = file.read(_TAG.size)
            kind, n_bytes = _TAG.unpack(head)
            is_whole = head == LAST_TAG
            if is_whole or kind == _DATA_BUFFER:
                break
            if kind not in (_BLOCK_START, _REFERENCE_ROLE):
                file.seek(n_bytes, io.SEEK_CUR)
                continue
            (value,) = struct.unpack(">i", file.read(4))
            if kind == _BLOCK_START:
                blocks.add(value)
            elif value == _PREVIOUS_FILE and blocks & _SIGNAL_BLOCKS:
                is_later_part = True
    return FifContents(frozenset(blocks), is_later_part, is_whole)
