"""Opening a BCI2000 `.dat` file as a recording. Formats 1.0 and 1.1 are read."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from phasewell.arrays import Floats, Signal
from phasewell.errors import UserError, listing
from phasewell.messages import Message
from phasewell.recording.base import SIMULATED_NOTE, Recording, States, cut
from phasewell.recording.readers import limits
from phasewell.recording.readers.bci2000.events import EVENT_STATES, state_events, stored_events
from phasewell.recording.readers.bci2000.header import Bci2000Header, read_header
from phasewell.recording.readers.bci2000.pauses import PAUSE_STATES, state_joins
from phasewell.recording.readers.bci2000.quantities import hertz, quantity
from phasewell.recording.readers.disk import Bytes, opened, read_at
from phasewell.recording.readers.joins import with_joins
from phasewell.stream import Channel, Event, StreamInfo
from phasewell.stream.channels.kinds import KINDS
from phasewell.stream.channels.names import tidy_names
from phasewell.stream.channels.units import channel_in

_ASSUMED_GAIN_UV = 0.033
"""The gain of a channel for which the file gives none, as in BCI2000's own reader."""
_UNSTATED = ("", "auto")
"""The entries of a list of gains or offsets that give no number."""
_MAINS_HZ_BY_NOTCH_FILTER = {"1": 50.0, "2": 60.0}
_BYTES_PER_READ = 1 << 21
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class _FrameReader:
    """Reads the signal and the states from a file's frames.

    A channel's value is `(raw - offset) * gain`. `offsets` and `gains` are shaped (channels, 1).
    """

    path: Path
    header: Bci2000Header
    offsets: Floats
    gains: Floats

    def signal(self, start: int, stop: int) -> Signal:
        frames = self._read_frames(start, stop)
        raw = frames[:, : self.header.signal_bytes].view(self.header.dtype)
        return np.asarray((raw.T - self.offsets) * self.gains, dtype=np.float32)

    def states(self, start: int, stop: int, names: Iterable[str] | None = None) -> States:
        """Return the values of the named states, or of all."""
        if names is None:
            names = self.header.states
        vectors = self._read_frames(start, stop)[:, self.header.signal_bytes :]
        return {name: self.header.states[name].values(vectors) for name in names}

    def _read_frames(self, start: int, stop: int) -> Bytes:
        """Return frames shaped (samples, bytes)."""
        frame_bytes = self.header.frame_bytes
        offset = self.header.n_bytes + start * frame_bytes
        with opened(self.path) as file:
            content = read_at(file, offset, (stop - start) * frame_bytes)
        return content.reshape(-1, frame_bytes)


def open_bci2000(path: Path) -> Recording:
    header = read_header(path)
    sfreq = _sfreq(path, header)
    n_samples, spare_bytes = divmod(path.stat().st_size - header.n_bytes, header.frame_bytes)
    if not n_samples:
        raise limits.no_samples(path)
    channels, gains = _channels_and_gains(path, header)
    offsets = _offsets(path, header)
    frames = _FrameReader(path, header, offsets[:, None], gains[:, None])

    warnings = [*header.warnings, *_assumed_gain_warnings(path, header, channels)]
    if spare_bytes:
        warnings.append(limits.cut_short(path, n_samples / sfreq))
    info = StreamInfo(
        path.name,
        sfreq,
        channels,
        simulated=SIMULATED_NOTE in header.text("PhasewellNote"),
        lowpass_hz=_lowpass_hz(header, sfreq),
        mains_hz=_mains_hz(header),
        warnings=tuple(warnings),
    )
    recording = Recording(
        path=path,
        info=info,
        n_samples=n_samples,
        events=tuple(_events(frames, n_samples)),
        _load=frames.signal,
        parameters=header.parameters,
        started=_parse_storage_time(header.text("StorageTime")),
        state_names=tuple(header.states),
        _load_states=frames.states,
    )
    return with_joins(recording, _joins(frames, n_samples))


def _sfreq(path: Path, header: Bci2000Header) -> float:
    text = header.text("SamplingRate")
    if not text:
        raise limits.damaged(path, Message("its header has no SamplingRate"))
    try:
        sfreq = hertz(text)
    except UserError:
        cause = Message("its SamplingRate is {text!r}", text=text[:40])
        raise limits.damaged(path, cause) from None
    limits.check_sfreq(path, sfreq)
    return sfreq


def _channels_and_gains(path: Path, header: Bci2000Header) -> tuple[tuple[Channel, ...], Floats]:
    """Describe the channels. A file that Phasewell wrote also states their kinds and units."""
    channels = []
    gains = []
    for name, gain_text, stated_kind, stated_unit in zip(
        tidy_names(_per_channel(header, "ChannelNames")),
        _per_channel(header, "SourceChGain"),
        _per_channel(header, "PhasewellChannelKinds"),
        _per_channel(header, "PhasewellChannelUnits"),
        strict=True,
    ):
        gain, gain_unit = _parse_entry(path, "SourceChGain", gain_text, default=_ASSUMED_GAIN_UV)
        inferred, unit_factor = channel_in(gain_unit or "µV", name, KINDS.get(stated_kind))
        kind = KINDS.get(stated_kind, inferred.kind)
        channels.append(Channel(name, kind, stated_unit or inferred.unit))
        gains.append(gain * unit_factor)
    return tuple(channels), np.array(gains)


def _offsets(path: Path, header: Bci2000Header) -> Floats:
    offsets = []
    for text in _per_channel(header, "SourceChOffset"):
        offset, _ = _parse_entry(path, "SourceChOffset", text, default=0.0)
        offsets.append(offset)
    return np.array(offsets)


def _assumed_gain_warnings(
    path: Path, header: Bci2000Header, channels: Iterable[Channel]
) -> list[Message]:
    gain_texts = _per_channel(header, "SourceChGain")
    names = [
        channel.name
        for channel, text in zip(channels, gain_texts, strict=True)
        if text in _UNSTATED
    ]
    if not names:
        return []
    warning = Message(
        "{file} gives no gain for {channels}, so {gain} µV a unit is assumed, as in BCI2000.",
        file=path.name,
        channels=listing(names, 8),
        gain=_ASSUMED_GAIN_UV,
    )
    return [warning]


def _per_channel(header: Bci2000Header, parameter: str) -> list[str]:
    """Return a list parameter's entry for each channel, empty where the list is too short."""
    padded = header.texts(parameter) + [""] * header.n_channels
    return padded[: header.n_channels]


def _parse_entry(path: Path, parameter: str, text: str, default: float) -> tuple[float, str]:
    """Return the value and the unit of one channel's gain or offset."""
    if text in _UNSTATED:
        return default, ""
    try:
        return quantity(text.replace(",", "."))
    except UserError:
        cause = Message(
            "its {parameter} holds {text!r}, not a number", parameter=parameter, text=text[:40]
        )
        raise limits.damaged(path, cause) from None


def _events(frames: _FrameReader, n_samples: int) -> list[Event]:
    header = frames.header
    if "PhasewellEvents" in header.parameters:
        return stored_events(frames.path, header.parameters)
    names = [name for name in EVENT_STATES if name in header.states]
    if not names:
        return []
    spans = cut(range(n_samples), _BYTES_PER_READ // header.frame_bytes)
    return state_events(header, (frames.states(start, stop, names) for start, stop in spans))


def _joins(frames: _FrameReader, n_samples: int) -> list[int]:
    header = frames.header
    names = [name for name in PAUSE_STATES if name in header.states]
    if not names or "PhasewellEvents" in header.parameters:  # Our own files list their joins.
        return []
    spans = cut(range(n_samples), _BYTES_PER_READ // header.frame_bytes)
    return state_joins(frames.states(start, stop, names) for start, stop in spans)


def _lowpass_hz(header: Bci2000Header, sfreq: float) -> float | None:
    if header.text("FilterEnabled") != "1":
        return None
    try:
        cutoff_hz = hertz(header.text("FilterLowPass"))
    except UserError:
        return None
    return limits.lowest_cutoff([cutoff_hz], sfreq)


def _mains_hz(header: Bci2000Header) -> float | None:
    """Infer the mains frequency from the notch of a g.tec amplifier, or else from BCI2000's own."""
    if header.text("NotchEnabled") == "1":
        with suppress(UserError):
            low_hz = hertz(header.text("NotchHighPass"))
            high_hz = hertz(header.text("NotchLowPass"))
            centre_hz = (low_hz + high_hz) / 2
            if centre_hz in (50, 60):
                return centre_hz
    return _MAINS_HZ_BY_NOTCH_FILTER.get(header.text("NotchFilter"))


def _parse_storage_time(text: str) -> datetime | None:
    """Parse ISO 8601, or C's `ctime`, as in `Thu Mar 05 11:56:24 2009`.

    The month is looked up here, because it is English whatever this computer's language.
    """
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    with suppress(ValueError):
        _weekday, month, day, time, year = text.split()
        numeric = f"{year} {_MONTHS.index(month) + 1} {day} {time}"
        return datetime.strptime(numeric, "%Y %m %d %H:%M:%S")
    return None
