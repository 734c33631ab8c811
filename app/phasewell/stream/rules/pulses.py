"""Telling the pulses in a trigger channel from its resting level, and from noise."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Flags, Floats, Ints
from phasewell.messages import Message
from phasewell.stream.blocks import Block, Event
from phasewell.stream.info import StreamInfo

_WINDOW = 128
"""How many samples around a change decide whether it is noise."""
_AHEAD = 16
"""How many of those samples lie from the change on. A live pulse is known only that much later."""
_JITTER = 0.05
"""A value that moves by no more than this between two samples counts as standing still."""
_MOST_LEVELS = 32
"""A channel that never rests and has more levels than this is a signal."""
_MOST_PASSING = 2
"""The most codes of one sample each that a port may pass through as its lines change."""
_OPEN_INPUTS = 0xFF00
"""BioSemi's upper inputs read high when nothing is wired to them."""
_LOW_BYTE = 0xFF
_LARGEST_VALUE = 1e12
"""Values are clipped to this, so that they fit into integers."""
_EVENTS_REMEMBERED = 16 * _WINDOW
"""How many of a source's own latest events a live pulse is compared with."""


@dataclass(frozen=True, slots=True)
class Stretch:
    """The samples from `start` up to `stop`, for which a trigger channel holds one code."""

    start: int
    stop: int
    code: int

    def event(self, label: str) -> Event:
        return Event(self.start, self.stop - self.start, label)


Change = tuple[int, int | None]
"""A sample, and the code from there on: None for noise."""


class Levels:
    """Finds where a channel's code changes, however its samples are cut into blocks."""

    def __init__(self) -> None:
        self.first: int | None = None
        """The code that fills most of the first window."""
        self.stop = 0
        """The samples before this one have been judged."""
        # The latest values and their samples. The first `_n_judged` are kept only as context.
        self._values: Floats = np.empty(0)
        self._samples: Ints = np.empty(0, dtype=np.int64)
        self._n_judged = 0
        self._open_bits = 0  # Those that read high from the start, with nothing wired to them.
        self._code: int | None = None
        self._has_begun = False

    def add(self, start: int, values: NDArray[np.floating], last: bool = False) -> list[Change]:
        """Take the values from sample `start` on, and return the changes that can now be judged.

        With `last`, no more values will come, and all the rest are judged. The very first sample
        always counts as a change.
        """
        self._append(start, values)
        if len(self._values) < (1 if last else _WINDOW):
            return []
        codes = self._codes()
        n_ready = len(codes) if last else len(codes) - _AHEAD
        changed = np.diff(codes, prepend=codes[0]) != 0
        candidates = self._candidates(changed, n_ready)
        noisy = self._noisy(codes, changed, candidates)
        codes = _without_passing_codes(codes, self.first or 0)

        changes: list[Change] = []
        for index, is_noise in zip(candidates.tolist(), noisy, strict=True):
            code = None if is_noise else int(codes[index])
            if code != self._code or not self._has_begun:
                changes.append((int(self._samples[index]), code))
            self._code = code
            self._has_begun = True
        self._move_on(n_ready)
        return changes

    def _append(self, start: int, values: NDArray[np.floating]) -> None:
        finite = np.nan_to_num(values.astype(np.float64), posinf=0, neginf=0)
        self._values = np.append(self._values, finite.clip(-_LARGEST_VALUE, _LARGEST_VALUE))
        self._samples = np.append(self._samples, np.arange(start, start + len(values)))

    def _codes(self) -> Ints:
        """Round the values to codes, and take the bits of open inputs out of them."""
        codes = np.rint(self._values).astype(np.int64)
        if self.first is None:
            first, _ = Counter(codes[:_WINDOW].tolist()).most_common(1)[0]
            self._open_bits = first & ~_LOW_BYTE if first >= _OPEN_INPUTS else 0
            self.first = first - self._open_bits
        has_open_bits = (codes & ~_LOW_BYTE) == self._open_bits
        return np.where(has_open_bits, codes - self._open_bits, codes)

    def _candidates(self, changed: Flags, n_ready: int) -> Ints:
        """Return the indices, among the values to judge now, at which there may be a change.

        That is where the code changes, and where it has stood still long enough to end noise.
        """
        indices = np.arange(len(changed))
        latest_change = np.maximum.accumulate(np.where(changed, indices, -_WINDOW))
        is_candidate = changed | (indices - latest_change == _WINDOW - _AHEAD)
        is_candidate[0] = not self._has_begun
        return self._n_judged + np.flatnonzero(is_candidate[self._n_judged : n_ready])

    def _noisy(self, codes: Ints, changed: Flags, candidates: Ints) -> Flags:
        """Tell for each candidate whether it is noise.

        Codes are held, and are reached in one step. Noise keeps moving, or glides.
        """
        if not len(candidates):
            return np.empty(0, dtype=bool)
        steps = np.abs(np.diff(self._values, prepend=self._values[0]))
        window_starts = np.maximum(candidates + _AHEAD - _WINDOW, 0)

        def count_in_window(flags: Flags) -> Ints:
            return _count_from(flags, window_starts, _WINDOW)

        n_changes = count_in_window(changed)
        changes_often = n_changes > _WINDOW // 3
        goes_on_changing = _count_from(changed, candidates, _AHEAD) > _AHEAD // 2
        keeps_moving = count_in_window(steps > _JITTER) > _WINDOW // 2
        first = self.first or 0
        is_just_above = count_in_window(codes == first + 1) > 0
        is_just_below = count_in_window(codes == first - 1) > 0
        flickers = is_just_above & is_just_below & (n_changes > _WINDOW // 16)
        glides = changed[candidates] & (steps[candidates] < 0.5)
        return np.asarray(changes_often | goes_on_changing | keeps_moving | flickers | glides)

    def _move_on(self, n_judged: int) -> None:
        """Note how many of the values are judged, and drop those that no window will reach."""
        self.stop = int(self._samples[n_judged - 1]) + 1
        n_dropped = max(len(self._values) - _WINDOW - 1, 0)
        self._values = self._values[n_dropped:]
        self._samples = self._samples[n_dropped:]
        self._n_judged = n_judged - n_dropped


class CodeChanges:
    """Finds where the code of a digital port changes, within three samples of the change.

    It is for a driver that knows its line to be clean. Passing codes are no changes, and nor is
    the code with which the line begins.
    """

    def __init__(self) -> None:
        self._codes: Ints = np.empty(0, dtype=np.int64)
        self._n_judged = 1

    def add(self, start: int, values: NDArray[np.floating]) -> list[tuple[int, int]]:
        """Take the codes from sample `start` on. Return the sample and code of each new change."""
        first_sample = start - len(self._codes)
        self._codes = np.append(self._codes, values.astype(np.int64))
        n_ready = len(self._codes) - _MOST_PASSING - 1
        if n_ready <= self._n_judged:
            return []
        codes = _without_passing_codes(self._codes, rest=0)
        steps = np.diff(codes[self._n_judged - 1 : n_ready])
        indices = (self._n_judged + np.flatnonzero(steps)).tolist()
        n_dropped = max(n_ready - _AHEAD, 0)
        self._codes = self._codes[n_dropped:]
        self._n_judged = n_ready - n_dropped
        return [(first_sample + index, int(codes[index])) for index in indices]


def _without_passing_codes(codes: Ints, rest: int) -> Ints:
    """Give the samples during which a port's lines change to the pulse that they begin or end.

    The lines do not all switch at once, so 0 can become 3 by way of 1. Such a code lasts a sample,
    lies between two different codes that are held, and has only bits on their way from one to the
    other. A true pulse of one sample returns to the code that it left, and so stays.
    """
    starts = np.flatnonzero(np.diff(codes, prepend=codes[0] - 1))
    lengths = np.diff(starts, append=len(codes))
    held = np.flatnonzero((lengths > 1) | (codes[starts] == rest) | (codes[starts] == 0))
    n_between = np.diff(held) - 1
    is_brief = (n_between > 0) & (n_between <= _MOST_PASSING)
    settled = codes.copy()
    for earlier, later in zip(held[:-1][is_brief], held[1:][is_brief], strict=True):
        before = codes[starts[earlier]]
        after = codes[starts[later]]
        passing = slice(starts[earlier + 1], starts[later])
        strays = (codes[passing] ^ before) & ~(after ^ before)
        if not strays.any():
            settled[passing] = before if after in (rest, 0) else after
    return settled


def _count_from(flags: Flags, starts: Ints, length: int) -> Ints:
    """Count the flags that are set among `length` from each start, as far as there are any."""
    sums = np.append(0, np.cumsum(flags))
    stops = np.minimum(starts + length, len(flags))
    return np.asarray(sums[stops] - sums[starts])


def resting_code(n_samples_at: Counter[int | None], first: int | None) -> int:
    """Return the code at which a channel rests. It is 0, unless another fills most of the time.

    `first` is the code with which the channel began. If it has ever been at 0, only that code can
    take the place of 0, and needs a larger share.
    """
    code, n_samples = max(n_samples_at.items(), key=lambda item: item[1], default=(0, 0))
    if not code:
        return 0
    share = n_samples / max(n_samples_at.total(), 1)
    if n_samples_at[0]:
        return code if share >= 0.8 and code == first else 0
    return code if share >= 2 / 3 else 0


def is_pulse(code: int, rest: int) -> bool:
    """Tell whether a code is a pulse, on a channel that rests at `rest`.

    0 is one only if the rest is above it. A line that rests at -1 sends 0 when its port is cleared.
    """
    return code != rest and (code != 0 or rest > 0)


def pulses_among(changes: Sequence[Change], levels: Levels) -> tuple[list[Stretch], bool]:
    """Return the pulses among all the changes of a recording, and whether there was noise."""
    end: Change = (levels.stop, None)
    spans = [(start, stop, code) for (start, code), (stop, _) in pairwise([*changes, end])]
    n_samples_at = Counter[int | None]()
    for start, stop, code in spans:
        n_samples_at[code] += stop - start

    rest = resting_code(n_samples_at, levels.first)
    ever_rests = n_samples_at[rest] > 0
    wanders = len(n_samples_at) > _MOST_LEVELS and not ever_rests
    is_mostly_noise = 2 * n_samples_at[None] > n_samples_at.total()
    if wanders or is_mostly_noise:
        return [], True

    if not ever_rests:
        spans = spans[1:]  # Its first code is then no change.
    ends_of_noise = {stop for _, stop, code in spans if code is None}
    pulses = [
        Stretch(start, stop, code)
        for start, stop, code in spans
        if code is not None and start not in ends_of_noise and is_pulse(code, rest)
    ]
    return pulses, n_samples_at[None] > 0


def noise_warning(source: str, name: str) -> str:
    return Message(
        "{source}: {channel} varies like a signal, and gives no events where it does.",
        source=source,
        channel=name,
    )


def pulse_key(event: Event) -> tuple[int, str]:
    """Return a sample and a code, which a pulse shares with any marker that tells of it too."""
    _, _, code = event.label.rpartition("/")
    return event.sample, code


class _TriggerLine:
    """One live trigger channel, judged by what it has done so far."""

    def __init__(self, source: str, name: str) -> None:
        self.name = name
        self.is_noisy = False
        """Whether it has ever been noisy."""
        self.noise_warning = noise_warning(source, name)
        self._levels = Levels()
        self._n_samples_at = Counter[int | None]()
        self._latest_change: Change | None = None

    def onsets(self, start: int, values: NDArray[np.floating], last: bool) -> list[tuple[int, int]]:
        """Take values as `Levels.add` does, and return the sample and code of each new pulse."""
        onsets = []
        for sample, code in self._levels.add(start, values, last):
            if self._latest_change:
                onsets += self._onsets_at(self._latest_change, sample, code)
            if code is None:
                self.is_noisy = True
            self._latest_change = (sample, code)
        return onsets

    def _onsets_at(self, before: Change, sample: int, code: int | None) -> list[tuple[int, int]]:
        """Count the stretch that a change ends, and return the pulses that this change reveals."""
        since, code_before = before
        self._n_samples_at[code_before] += sample - since
        rest = resting_code(self._n_samples_at, self._levels.first)
        onsets = []
        # A fall to 0 is a pulse only if the line comes back before 0 has become its rest.
        if code_before == 0 and is_pulse(0, rest):
            onsets.append((since, 0))
        if code and code_before is not None and is_pulse(code, rest):
            onsets.append((sample, code))
        return onsets


class LivePulses:
    """Makes an instant event for each pulse of a live source, unless the source gave one itself."""

    def __init__(self, info: StreamInfo) -> None:
        self._lines = {
            row: _TriggerLine(info.name, channel.name)
            for row, channel in enumerate(info.channels)
            if channel.kind == "trigger"
        }
        self._keys_from_source: deque[tuple[int, str]] = deque(maxlen=_EVENTS_REMEMBERED)

    @property
    def warnings(self) -> list[str]:
        """A warning for each trigger channel that has been noisy."""
        return [line.noise_warning for line in self._lines.values() if line.is_noisy]

    def events(self, block: Block, last: bool = False) -> list[Event]:
        """Take the next block, and return the pulses that are now known. `last` ends the stream."""
        self._keys_from_source.extend(map(pulse_key, block.events))
        events = []
        for row, line in self._lines.items():
            for sample, code in line.onsets(block.start, block.data[row], last):
                if (sample, str(code)) not in self._keys_from_source:
                    events.append(Event(sample, 0, f"{line.name}/{code}"))
        return events
