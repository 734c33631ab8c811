"""The BrainVision files that Phasewell writes: float32 frames, a header and markers.

The header states no length, so the samples can be appended to and a cut file still opens.
"""

import re
from collections.abc import Iterable
from datetime import datetime

import numpy as np

from phasewell.arrays import Signal
from phasewell.recording.base import SIMULATED_NOTE
from phasewell.recording.readers.brainvision.sections import ESCAPED_COMMA
from phasewell.stream import Event, StreamInfo

_MARK = re.compile(r"(?i:bad|edge)[_ ]|BAD$")
"""How a label begins that marks bad samples or a break for MNE, as `BAD_eyes` does."""


def frames(data: Signal) -> bytes:
    """Turn samples shaped (channels, samples) into the bytes of the `.eeg` file."""
    return np.asarray(data.T, dtype="<f4").tobytes(order="C")


def header_text(stem: str, info: StreamInfo) -> str:
    """Return the text of the `.vhdr` file. `stem` is the name that the three files share."""
    channels = (
        f"Ch{number}={_field(channel.name)},,1,{_field(channel.unit)}"
        for number, channel in enumerate(info.channels, 1)
    )
    return _lines(
        "Brain Vision Data Exchange Header File Version 1.0",
        "",
        "[Common Infos]",
        "Codepage=UTF-8",
        f"DataFile={stem}.eeg",
        f"MarkerFile={stem}.vmrk",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(info.channels)}",
        f"SamplingInterval={1e6 / info.sfreq!r}",
        "",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "",
        "[Channel Infos]",
        *channels,
        "",
        "[Comment]",
        SIMULATED_NOTE if info.simulated else "",
    )


def marker_text(stem: str, events: Iterable[Event], started: datetime | None = None) -> str:
    """Return the text of the `.vmrk` file. `stem` is the name that the three files share."""
    return numbered_markers(stem, map(marker_fields, events), started)


def numbered_markers(stem: str, fields: Iterable[str], started: datetime | None) -> str:
    """Return the text of the `.vmrk` file, given the `marker_fields` of each event."""
    first_marker = "New Segment,,1,1,0"
    if started:
        first_marker += f",{started:%Y%m%d%H%M%S%f}"
    markers = [first_marker, *fields]
    return _lines(
        "Brain Vision Data Exchange Marker File, Version 1.0",
        "",
        "[Common Infos]",
        "Codepage=UTF-8",
        f"DataFile={stem}.eeg",
        "",
        "[Marker Infos]",
        *(f"Mk{number}={marker}" for number, marker in enumerate(markers, 1)),
    )


def marker_fields(event: Event) -> str:
    """Return an event's type, description, position, length and channel, where 0 is all channels.

    Readers join the type and the description with a slash, so a label is split at one. A label
    that cannot be split that way is written as a comment, unless it is a mark. MNE heeds a mark
    only by its beginning, so that is a type of its own.
    """
    marker_type, _, description = event.label.partition("/")
    can_be_split = bool(marker_type and description) and marker_type != "Comment"
    if not can_be_split and _MARK.match(event.label):
        marker_type = event.label
        description = ""
    elif not can_be_split:
        marker_type = "Comment"
        description = event.label
    return f"{_field(marker_type)},{_field(description)},{event.sample + 1},{event.n_samples},0"


def _field(text: str) -> str:
    """Make text safe as a field: on one line, and with its commas escaped."""
    return " ".join(text.splitlines()).replace(",", ESCAPED_COMMA)


def _lines(*lines: str) -> str:
    return "\n".join(lines) + "\n"
