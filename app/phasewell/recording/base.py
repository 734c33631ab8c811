"""An open recording, whatever its format, and the ways of reading it that all formats share."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Flags, Signal
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.raw_array import build_raw_array
from phasewell.stream import Event, Gap, StreamInfo

GAP_LABEL = "BAD_ACQ_SKIP"
"""The event that marks a gap in a file."""
GAP_ERROR = "duration_error"
"""The detail of that event which says, in seconds, how far off its length may be."""
JOIN_LABELS = ("BAD boundary", "EDGE boundary")
"""The two events that mark a join in a file. MNE's epochs heed one, and its filters the other."""
CHANNEL_LABEL = "BAD_channel/"
"""In an exported file, an event names each bad channel. Its label is this and then the name."""
PRACTICE = "practice/"
"""What the label of a practice trial's event begins with."""
SIMULATED_NOTE = "Simulated signal, made by Phasewell."
"""What a file says in its header when no person was recorded."""

_VALUES_PER_CHUNK = 1 << 19
"""How many values, of all channels together, are read at a time: 2 MB of float32."""
_FEWEST_CHUNK_SAMPLES = 256

ParameterValue = str | tuple["ParameterValue", ...]
"""A BCI2000 parameter as the file spells it: one text, a list of them, or a matrix by rows."""
Seconds = tuple[float, float]
"""A start and a stop."""
States = dict[str, NDArray[np.int64]]
"""For each BCI2000 state, its value at every sample."""


@dataclass(frozen=True)
class Recording:
    """A recording whose samples stay on disk until they are read.

    Its members are part of the Python interface, so what only Phasewell needs is a function of
    this module. `events` and `gaps` are in order of time. Only BCI2000 files have `parameters` and
    states. `started` is the time of the first sample, with no time zone unless the file gives one.

    A gap is a break in time whose length is known, and whose samples keep their places. A join is
    one that takes no room, as where a recorder was paused or a stretch was cut out.
    """

    path: Path
    info: StreamInfo
    n_samples: int
    events: tuple[Event, ...]
    _load: Callable[[int, int], Signal] = field(repr=False)
    gaps: tuple[Gap, ...] = ()
    parameters: Mapping[str, ParameterValue] = field(default_factory=dict, repr=False)
    started: datetime | None = None
    state_names: tuple[str, ...] = ()
    _load_states: Callable[[int, int], States] | None = field(default=None, repr=False)
    _load_bad_channels: Callable[[], Sequence[str]] | None = field(default=None, repr=False)
    """Gives the channels that are marked as bad now. A review changes them while it is open."""
    _other_events: Mapping[str, tuple[Event, ...]] = field(default_factory=dict, repr=False)
    """The events of each MATLAB variable, which `events_from` can add."""
    _pulses_unread: bool = field(default=True, repr=False)
    """Whether `events_from` can still add the pulses of the trigger channels."""
    joins: tuple[int, ...] = ()
    """The samples, in order, that do not follow on in time from the one before them."""

    def __str__(self) -> str:
        return str(self.path)

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.info.sfreq

    @property
    def event_counts(self) -> dict[str, int]:
        """How many events have each label, in alphabetical order."""
        counts = Counter(event.label for event in self.events)
        return dict(sorted(counts.items()))

    def span(self, crop_s: Seconds | None = None) -> range:
        """Return the samples between two times in seconds, or all of them."""
        if crop_s is None:
            return range(self.n_samples)
        sfreq = self.info.sfreq
        start_s = crop_s[0]
        stop_s = min(crop_s[1], self.duration_s)
        if not (start_s >= 0 and (stop_s - start_s) * sfreq >= 1):
            raise UserError(
                Message(
                    "Cannot crop {name} to {start_s:g}-{stop_s:g} s: it lasts {duration_s:g} s. "
                    "Give a start and a later end within that.",
                    name=self.info.name,
                    start_s=crop_s[0],
                    stop_s=crop_s[1],
                    duration_s=self.duration_s,
                ),
                setting="crop",
            )
        return range(round(start_s * sfreq), round(stop_s * sfreq))

    def read(self, start: int = 0, stop: int | None = None) -> Signal:
        """Read every channel in `info.channels`, shaped (channels, samples), with NaN in gaps."""
        stop = self._checked_stop(start, stop)
        if stop <= start:
            return np.empty((len(self.info.channels), 0), dtype=np.float32)
        with np.errstate(all="ignore"):  # A file may hold any bits, and any gain.
            data = np.array(self._load(start, stop), dtype=np.float32, order="C")
        for lost in _gap_slices(self, start, stop):
            data[:, lost] = np.nan
        return data

    def read_states(self, start: int = 0, stop: int | None = None) -> States:
        """Read the value of each of `state_names` at every sample."""
        stop = self._checked_stop(start, stop)
        if self._load_states is None or stop <= start:
            return {name: np.empty(0, dtype=np.int64) for name in self.state_names}
        return self._load_states(start, stop)

    def chunks(self, start: int = 0, stop: int | None = None) -> Iterator[Signal]:
        """Yield the same samples as `read`, a piece at a time."""
        span = range(start, self._checked_stop(start, stop))
        for chunk_start, chunk_stop in cut(span, chunk_samples(self)):
            yield self.read(chunk_start, chunk_stop)

    def to_mne(self) -> Any:
        """Load all of it into an `mne.io.Raw`, with its events and its channels marked as bad."""
        return build_raw_array(
            self.info,
            n_samples=self.n_samples,
            chunks=filled_chunks(self),
            events=events_and_gaps(self),
            bad_channels=marked_bad(self),
            started=self.started,
            description=SIMULATED_NOTE if self.info.simulated else None,
            path=self.path,
        )

    def _checked_stop(self, start: int, stop: int | None) -> int:
        """Refuse a negative start, and return a stop that lies within the recording."""
        if start < 0:
            raise UserError(Message("A recording starts at sample 0, not {start}.", start=start))
        return self.n_samples if stop is None else min(stop, self.n_samples)


def chunk_samples(recording: Recording) -> int:
    """Return a length to read at a time: long enough to be quick, short enough to be small."""
    return max(_FEWEST_CHUNK_SAMPLES, _VALUES_PER_CHUNK // len(recording.info.channels))


def cut(span: range, size: int) -> Iterator[tuple[int, int]]:
    """Cut `span` into pieces of `size`, and give each start and stop. The last may be shorter."""
    return ((start, min(start + size, span.stop)) for start in span[::size])


def in_gap(recording: Recording, start: int, stop: int) -> Flags:
    """Tell for each sample from `start` up to `stop` whether it was lost."""
    lost = np.zeros(stop - start, dtype=np.bool_)
    for gap in _gap_slices(recording, start, stop):
        lost[gap] = True
    return lost


def is_unbroken(recording: Recording, start: int, stop: int) -> bool:
    """Tell whether the samples from `start` up to `stop` hold no gap and cross no join."""
    if _gap_slices(recording, start, stop):
        return False
    return stop <= _between_joins(recording, start).stop


def read_around(recording: Recording, start: int, stop: int, sample: int) -> Signal:
    """Read as `read` does, but with NaN for whatever a join parts from `sample`.

    An epoch is read with margins for its filters. Given a sample of the epoch, this keeps the
    margins from reaching across a join, and leaves the epoch whole even if it touches one.
    """
    data = recording.read(start, stop)
    unparted = _between_joins(recording, sample)
    data[:, : max(unparted.start - start, 0)] = np.nan
    data[:, max(unparted.stop - start, 0) :] = np.nan
    return data


def joins_as_gaps(recording: Recording) -> Recording:
    """Make a gap of the last sample before each join, for whatever reads from end to end.

    Every stage starts afresh after a gap, so none then carries anything across a join.
    """
    if not recording.joins:
        return recording
    gaps = [Gap(join - 1, join) for join in recording.joins]
    return replace(recording, gaps=merged([*recording.gaps, *gaps]), joins=())


def merged(gaps: Iterable[Gap]) -> tuple[Gap, ...]:
    """Sort gaps, drop the empty ones, and join those that touch or overlap."""
    nonempty = [gap for gap in gaps if gap.n_samples > 0]
    disjoint: list[Gap] = []
    for gap in sorted(nonempty, key=lambda gap: gap.start):
        if disjoint and gap.start <= disjoint[-1].stop:
            previous = disjoint[-1]
            error_s = max(previous.error_s, gap.error_s)
            disjoint[-1] = Gap(previous.start, max(previous.stop, gap.stop), error_s=error_s)
        else:
            disjoint.append(gap)
    return tuple(disjoint)


def read_filled(recording: Recording, start: int, stop: int) -> Signal:
    """Read (channels, samples) as most formats store them, with zeros in gaps.

    A NaN outside a gap stays. `events_and_gaps` gives the events that tell where the gaps are.
    """
    data = recording.read(start, stop)
    data[:, in_gap(recording, start, start + data.shape[1])] = 0
    return data


def filled_chunks(recording: Recording) -> Iterator[Signal]:
    """Yield the whole recording a piece at a time, with zeros in gaps."""
    for start, stop in cut(recording.span(), chunk_samples(recording)):
        yield read_filled(recording, start, stop)


def events_and_joins(recording: Recording) -> list[Event]:
    """Return the events, with those that mark each join in a file."""
    joins = {Event(join, 0, label) for join in recording.joins for label in JOIN_LABELS}
    return sorted([*joins.difference(recording.events), *recording.events])


def events_and_gaps(recording: Recording) -> list[Event]:
    """Return the events as most formats store them: with more that mark each gap and join."""
    gaps = {Event(gap.start, gap.n_samples, GAP_LABEL) for gap in recording.gaps}
    return sorted([*gaps.difference(recording.events), *events_and_joins(recording)])


def marked_bad(recording: Recording) -> list[str]:
    """Return the channels marked as bad, by an export's events, a BIDS table or an MNE Raw.

    The names are spelt as they are there, and `info.find` tells which channel each means.
    """
    names = [
        event.label.removeprefix(CHANNEL_LABEL)
        for event in recording.events
        if event.label.startswith(CHANNEL_LABEL) and event.label != CHANNEL_LABEL
    ]
    if recording._load_bad_channels is not None:
        names += recording._load_bad_channels()
    return list(dict.fromkeys(names))


def warned(recording: Recording, *sentences: str) -> Recording:
    """Return the same recording, with these sentences added to `info.warnings`."""
    info = recording.info
    return replace(recording, info=replace(info, warnings=(*info.warnings, *sentences)))


def _between_joins(recording: Recording, sample: int) -> range:
    """Return the samples that no join parts from `sample`."""
    joins = recording.joins
    n_before = bisect_right(joins, sample)
    start = joins[n_before - 1] if n_before else 0
    stop = joins[n_before] if n_before < len(joins) else recording.n_samples
    return range(start, stop)


def _gap_slices(recording: Recording, start: int, stop: int) -> list[slice]:
    """Return where gaps lie among the samples from `start` up to `stop`, counted from `start`."""
    first = bisect_right(recording.gaps, start, key=lambda gap: gap.stop)
    last = bisect_left(recording.gaps, stop, key=lambda gap: gap.start)
    return [
        slice(max(gap.start - start, 0), gap.stop - start) for gap in recording.gaps[first:last]
    ]
