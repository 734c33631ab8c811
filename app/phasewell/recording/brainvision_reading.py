"""BrainVision recordings, including one of ours that was killed or is still being written."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path, PureWindowsPath

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.errors import UserError, listing
from phasewell.recording import limits
from phasewell.recording.base import Recording
from phasewell.recording.brainvision import SIMULATED_NOTE
from phasewell.recording.disk import beside, number, opened, read_at, read_text
from phasewell.recording.through_mne import open_through_mne
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.names import tidy_names
from phasewell.stream.units import channel_in

SIGNATURE = re.compile(rb"(\xef\xbb\xbf)?\s*Brain ?Vision [\w -]{0,40}Header File")

_DTYPES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_DATA_SUFFIXES = (".eeg", ".dat", ".seg")
# A row of the amplifier's table ends in its low cut-off, high cut-off and notch.
_FILTER_ROW = re.compile(r"^\d+ .{1,80}? [µμun]?V +(?:DC|[\d.]+) +([\d.]+) +(\w+)", re.MULTILINE)


@dataclass(frozen=True)
class _Text:
    """A header or marker file. Sections and keys are in lower case."""

    entries: dict[str, dict[str, str]]
    comment: str

    def get(self, section: str, key: str) -> str:
        return self.entries.get(section.lower(), {}).get(key.lower(), "").strip()

    def common(self, key: str) -> str:
        return self.get("Common Infos", key)


@dataclass(frozen=True)
class _Samples:
    """`row_samples` is the length of a channel where they are stored one after another."""

    path: Path
    dtype: str
    gains: Floats
    offset: int
    row_samples: int | None

    def load(self, start: int, stop: int) -> Signal:
        size, n_channels = np.dtype(self.dtype).itemsize, len(self.gains)
        with opened(self.path) as file:
            if self.row_samples is None:
                width = n_channels * size
                content = read_at(file, self.offset + start * width, (stop - start) * width)
                raw = content.view(self.dtype).reshape(-1, n_channels).T
            else:
                firsts = (row * self.row_samples + start for row in range(n_channels))
                rows = [
                    read_at(file, self.offset + f * size, (stop - start) * size) for f in firsts
                ]
                raw = np.array(rows).view(self.dtype)
        return np.asarray(raw * self.gains[:, None], dtype=np.float32)


def open_brainvision(path: Path) -> Recording:
    header = _parsed(path)
    is_ascii = header.common("DataFormat").upper() == "ASCII"
    recording = _described(path, header)
    if is_ascii:
        values = open_through_mne(path)
        recording = replace(recording, n_samples=values.n_samples, _load=values.read)
    # The samples were counted first, so a run under way has a marker for every gap among them.
    return _with_markers(recording, header)


def _described(path: Path, header: _Text) -> Recording:
    if header.common("DataType").upper() not in ("", "TIMEDOMAIN"):
        raise UserError(f"{path} holds spectra. Export the signal in the time domain.")
    count = _count(path, header.common("NumberOfChannels"), "NumberOfChannels")
    limits.check_channel_count(path, count)
    sfreq = _sfreq(path, header.common("SamplingInterval"))
    channels, gains, references = _channels(path, header, count)
    samples, n_samples, is_cut = _layout(path, header, gains)
    filters = _FILTER_ROW.findall(header.comment)
    cutoffs = [hz for text, _ in filters if (hz := number(text)) and hz < sfreq / 2]
    info = StreamInfo(
        path.name,
        sfreq,
        channels,
        simulated=SIMULATED_NOTE in header.comment,
        lowpass_hz=min(cutoffs, default=None),
        mains_hz=next((float(notch) for _, notch in filters if notch in ("50", "60")), None),
        reference=(references.pop() or None) if len(references) == 1 else None,
        warnings=(limits.cut_short(samples.path, n_samples / sfreq),) if is_cut else (),
    )
    return Recording(path, info, n_samples, (), samples.load)


def _parsed(path: Path) -> _Text:
    entries: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    lines = iter(read_text(path).split("\n"))
    for line in lines:
        title = line.strip().lower()
        if title == "[comment]":
            break
        if title.startswith("["):
            section = entries.setdefault(title.strip("[]"), {})
        elif "=" in line and not title.startswith(";"):
            key, _, value = line.partition("=")
            section[key.strip().lower()] = value
    return _Text(entries, "\n".join(lines))


def _count(path: Path, text: str, key: str) -> int:
    if not text.isdecimal() or len(text) > 18:
        cause = f"its {key} is {text[:40]!r}, not a count" if text else f"it has no {key}"
        raise limits.damaged(path, cause)
    return int(text)


def _sfreq(path: Path, text: str) -> float:
    """The simplest rate that gives this interval: 600 Hz, not 599.9999999999999."""
    interval_us = number(text)
    if not interval_us:
        raise limits.damaged(path, f"its SamplingInterval is {text[:40]!r}, not a duration")
    sfreq = 1e6 / interval_us
    limits.check_sfreq(path, sfreq)
    digits = re.fullmatch(r"(\d+)[.,](\d+)", text)
    places = len(digits[2]) if digits and len(digits[1] + digits[2]) >= 6 else None
    if places and (whole := round(sfreq)) and round(1e6 / whole, places) == interval_us:
        return float(whole)  # The writer rounded the interval, as in 1666.67.
    candidates = (round(sfreq, decimals) for decimals in range(16))
    return next((rate for rate in candidates if rate and 1e6 / rate == interval_us), sfreq)


def _channels(
    path: Path, header: _Text, count: int
) -> tuple[tuple[Channel, ...], Floats, set[str]]:
    """The channels, their gains, and the references of those that are EEG."""
    rows = [_fields(header.get("Channel Infos", f"Ch{row + 1}"), 4) for row in range(count)]
    n_listed = len(header.entries.get("channel infos", ()))
    if n_listed and n_listed != count:
        raise limits.damaged(path, f"it claims {count} channels and lists {n_listed}")
    channels, gains, references = [], [], set()
    for name, (_, reference, resolution, unit) in zip(
        tidy_names([row[0] for row in rows]), rows, strict=True
    ):
        gain = number(resolution.strip() or "1")
        if gain is None:
            raise limits.damaged(path, f"the resolution of {name} is {resolution[:40]!r}")
        channel, factor = channel_in(unit.strip() or "µV", name)
        channels.append(channel)
        gains.append(gain * factor)
        if channel.kind == "eeg":
            references.add(reference.strip())
    return tuple(channels), np.array(gains), references


def _layout(path: Path, header: _Text, gains: Floats) -> tuple[_Samples, int, bool]:
    """The samples, their number, and whether the file is cut short."""
    data = _companion(path, header.common("DataFile"), _DATA_SUFFIXES)
    if data is None:
        name = header.common("DataFile")[:200] or f"{path.stem}.eeg"
        raise UserError(f"{path} needs its samples, {name}. Put that file in the same folder.")
    if header.common("DataFormat").upper() == "ASCII":
        return _Samples(data, "<f4", gains, 0, None), 0, False
    form = header.get("Binary Infos", "BinaryFormat").upper() or "INT_16"
    if form not in _DTYPES:
        raise limits.damaged(path, f"its samples are {form[:40]!r}, not {listing(_DTYPES)}")
    order = ">" if header.get("Binary Infos", "UseBigEndianOrder").upper() == "YES" else "<"
    offset = _count(path, header.get("Binary Infos", "DataOffset") or "0", "DataOffset")
    trailer = _count(path, header.get("Binary Infos", "TrailerSize") or "0", "TrailerSize")
    claimed = _count(path, header.common("DataPoints") or "0", "DataPoints")
    size = np.dtype(_DTYPES[form]).itemsize
    n_bytes = data.stat().st_size - offset - trailer
    n_samples, spare = divmod(n_bytes, size * len(gains))
    is_cut, row_samples = spare > 0 or n_samples < claimed, None
    if header.common("DataOrientation").upper() == "VECTORIZED":
        if spare and not claimed:
            raise limits.damaged(data, "it is cut short, and stores one channel after another")
        row_samples = claimed or n_samples
        n_samples = min(row_samples, n_bytes // size - row_samples * (len(gains) - 1))
    if n_samples <= 0:
        raise limits.no_samples(data)
    return _Samples(data, order + _DTYPES[form], gains, offset, row_samples), n_samples, is_cut


def _companion(path: Path, named: str, suffixes: tuple[str, ...]) -> Path | None:
    """The file that the header names, or its own namesake, since people rename all three."""
    own = PureWindowsPath(named.replace("$b", path.stem)).name
    found = (beside(path, name) for name in (own, *(path.stem + suffix for suffix in suffixes)))
    return next(filter(None, found), None)


def _with_markers(recording: Recording, header: _Text) -> Recording:
    path, named = recording.path, header.common("MarkerFile")
    source = _companion(path, named, (".vmrk",))
    if source is None:
        missing = f"{path.name}: its markers, {named[:200]}, are missing, and so are their events."
        return recording.warning(missing) if named else recording
    markers = [_fields(t, 6) for t in _parsed(source).entries.get("marker infos", {}).values()]
    started = None
    if markers and markers[0][0] == "New Segment" and markers[0][2].strip() in ("0", "1"):
        with suppress(ValueError):
            started = datetime.strptime(markers[0][5].strip(), "%Y%m%d%H%M%S%f")
        del markers[0]
    events = tuple(_events(markers))
    if n_unread := len(markers) - len(events):
        recording = recording.warning(
            f"{source.name}: markers with no position are left out ({n_unread})."
        )
    return replace(recording, events=events, started=started)


def _events(markers: list[list[str]]) -> Iterator[Event]:
    for kind, description, position, length, *_ in markers:
        if (first := number(position)) is not None:
            label = "/".join(filter(None, (kind, description))).removeprefix("Comment/")
            yield Event(round(first) - 1, max(round(number(length) or 0), 0), label)


def _fields(text: str, count: int) -> list[str]:
    return [field.replace(r"\1", ",") for field in (text.split(",") + [""] * count)[:count]]
