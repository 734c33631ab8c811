"""Events from a channel or a state that holds codes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from phasewell.arrays import Ints
from phasewell.recording.base import Recording, chunk_samples, cut, warned
from phasewell.recording.timeline import Load
from phasewell.stream import Event

_FEW_CHANGES = 1000
_FEW_LEVELS = 32
_OPEN_INPUTS = 0xFF00  # BioSemi's upper eight inputs read high when nothing is wired to them.


@dataclass(frozen=True, slots=True)
class Stretch:
    start: int
    stop: int
    code: int

    def event(self, label: str) -> Event:
        return Event(self.start, self.stop - self.start, label)


class Stretches:
    """Finds where a code holds one value other than 0, however its samples are cut into blocks."""

    def __init__(self) -> None:
        self.n_samples = 0
        self._starts: list[int] = []
        self._codes: list[int] = []

    @property
    def n_changes(self) -> int:
        return len(self._starts)

    def add(self, codes: Ints) -> None:
        changes = np.flatnonzero(np.diff(codes, prepend=self._codes[-1] if self._codes else 0))
        self._starts += (changes + self.n_samples).tolist()
        self._codes += codes[changes].tolist()
        self.n_samples += len(codes)

    def skip_to(self, sample: int) -> None:
        """Count the samples up to this one as 0."""
        if sample > self.n_samples:
            self.add(np.zeros(1, dtype=np.int64))
            self.n_samples = sample

    def found(self) -> list[Stretch]:
        stops = [*self._starts[1:], self.n_samples]
        every = zip(self._starts, stops, self._codes, strict=False)
        return [Stretch(start, stop, code) for start, stop, code in every if code]


def with_trigger_events(
    recording: Recording, rows: Sequence[int] | None = None, load_rows: Load | None = None
) -> Recording:
    """With an event `<channel>/<code>` for each code in the trigger channels, or in `rows`.

    `load_rows` reads just those channels, where that is quicker than reading all.
    """
    channels = recording.info.channels
    if rows is None:
        rows = [row for row, channel in enumerate(channels) if channel.kind == "trigger"]
    finders = _scanned(
        recording, rows, load_rows or (lambda a, b: recording.read(a, b)[list(rows)])
    )
    # A converted file holds each trigger twice: in its channel, and as an annotation.
    known = {(event.sample, event.label.rpartition("/")[2]) for event in recording.events}
    events = list(recording.events)
    for row in rows:
        name = channels[row].name
        stretches = _pulses(finders[row], name) if row in finders else None
        if stretches is None:
            recording = warned(
                recording,
                f"{recording.info.name}: {name} varies like a signal, so it gives no events.",
            )
        else:
            fresh = (s for s in stretches if (s.start, str(s.code)) not in known)
            events += (stretch.event(f"{name}/{stretch.code}") for stretch in fresh)
    return replace(recording, events=tuple(events))


def _scanned(recording: Recording, rows: Sequence[int], load: Load) -> dict[int, Stretches]:
    """Gives up on a channel that changes all the time, whose changes would fill the memory."""
    finders = {row: Stretches() for row in rows}
    edges = [0, *(edge for gap in recording.gaps for edge in (gap.start, gap.stop))]
    for start, stop in zip(edges[::2], [*edges[1::2], recording.n_samples], strict=True):
        if not finders:
            break
        for finder in finders.values():
            finder.skip_to(start)
        for piece in cut(range(start, stop), chunk_samples(recording)):
            with np.errstate(all="ignore"):
                chunk = load(*piece)
            for row, finder in list(finders.items()):
                codes = np.nan_to_num(chunk[rows.index(row)], posinf=0, neginf=0)
                finder.add(np.rint(codes.clip(-(2.0**40), 2.0**40)).astype(np.int64))
                if finder.n_changes > max(_FEW_CHANGES, finder.n_samples // 4):
                    del finders[row]
            if not finders:
                break
    return finders


def _pulses(finder: Stretches, name: str) -> list[Stretch] | None:
    """None if the channel does not hold codes."""
    stretches = finder.found()
    is_status = name.casefold() == "status"
    if is_status and all(s.code >> 8 == _OPEN_INPUTS >> 8 for s in stretches):
        lowered = (replace(s, code=s.code - _OPEN_INPUTS) for s in stretches)
        stretches = [stretch for stretch in lowered if stretch.code]
    if sum(s.stop - s.start for s in stretches) < finder.n_samples:
        return stretches
    if not is_status and len({stretch.code for stretch in stretches}) > _FEW_LEVELS:
        return None
    return stretches[1:]  # It never rests at 0, so its first value is no change.
