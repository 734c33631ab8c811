"""Which trial of which class holds at each sample, and each trial's shares as it ends."""

from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

from phasewell.arrays import Clusters
from phasewell.dsp.chain import MapSettings
from phasewell.dsp.maps.running.shares import OpenTrial, PairWindows, TrialShares
from phasewell.recording.event_names import is_named
from phasewell.recording.marks import STRETCH_LABEL, touches
from phasewell.recording.statuses import is_mark, status_of
from phasewell.stream import Event

OTHER_TIME = "other time"
"""The class against which a single named class stands."""
OTHER_PHASES = "other phases"
"""The name of a class that takes every lasting event which no other name means."""

_SPOILED_STATUSES = ("discarded", "eyes")
"""A trial with one of these counts for no class."""
_WAIT_S = 20.0
"""How long a window of no class waits for a late event."""
_MOST_WAITING_COUNTS = 1 << 24
"""A limit on memory: how many counts of channel pairs all the waiting windows may hold."""
_OPEN_ENDED = 1 << 60
"""The length in samples of an event that lasts until the next, while that has not come."""


class TrialName(NamedTuple):
    """Tells one trial from the next."""

    kind: int
    """The number of its class."""
    onset: int | None
    """Its event's first sample. Other time and other phases have none: any stretch is a trial."""


@dataclass(slots=True)
class _Span:
    """An event, with the numbers of the classes that it belongs to."""

    event: Event
    classes: set[int]


class Trials:
    """Follows the events, to tell which trial holds at each sample and which are spoiled.

    A name may have a title, as in `hands=left+right`. A single name stands against `OTHER_TIME`.
    """

    def __init__(self, names: tuple[str, ...]) -> None:
        self.names = names
        self._has_other_time = len(names) < 2
        self.classes = tuple(name.rpartition("=")[0] or name for name in names)
        """The title of each class."""
        if self._has_other_time:
            self.classes += (OTHER_TIME,)
        self.n_marks = 0
        """How often an event has been found spoiled, or good again."""
        # Both are by the event's sample and label. The spoiled ones are never forgotten.
        self._spans: dict[tuple[int, str], _Span] = {}
        self._spoiled: dict[tuple[int, str], _Span] = {}

    def add(self, event: Event) -> None:
        """Note an event. One that comes again replaces itself, and so may change its status.

        An event with no length lasts until the next event of any kind.
        """
        for span in self._spans.values():
            earlier = span.event
            if earlier.n_samples == _OPEN_ENDED and earlier.sample < event.sample:
                span.event = replace(earlier, n_samples=event.sample - earlier.sample)
        key = (event.sample, event.label)
        lasting = replace(event, n_samples=event.n_samples or _OPEN_ENDED)
        span = _Span(lasting, self._classes_of(event))
        is_spoiled = status_of(event) in _SPOILED_STATUSES and bool(span.classes or event.n_samples)
        if span.classes or event.label == STRETCH_LABEL:
            self._spans[key] = span
        if is_spoiled:
            self._spoiled[key] = span
            self.n_marks += 1
        elif self._spoiled.pop(key, None):
            self.n_marks += 1

    def trial_at(self, sample: int) -> TrialName | None:
        """Return the trial at a sample, spoiled or not. It is None unless just one class holds."""
        spans = [span for span in self._spans_at(sample) if span.classes]
        if not spans:
            return TrialName(kind=1, onset=None) if self._has_other_time else None
        kind, *other_kinds = {kind for span in spans for kind in span.classes}
        if other_kinds:
            return None
        if self.names[kind] == OTHER_PHASES:
            return TrialName(kind, onset=None)
        return TrialName(kind, onset=min(span.event.sample for span in spans))

    def is_in_bad_stretch(self, sample: int) -> bool:
        return any(span.event.label == STRETCH_LABEL for span in self._spans_at(sample))

    def unspoiled(self, trials: list[TrialShares]) -> list[TrialShares]:
        """Leave out each trial that a discarded event, or one marked as eyes, reaches into."""
        spoiled = [span.event for span in self._spoiled.values()]
        return [
            trial
            for trial in trials
            if not touches(spoiled, trial.samples.start, trial.samples.stop)
        ]

    def forget_before(self, sample: float) -> None:
        self._spans = {key: span for key, span in self._spans.items() if span.event.stop > sample}

    def _spans_at(self, sample: int) -> list[_Span]:
        spans = self._spans.values()
        return [span for span in spans if span.event.sample <= sample < span.event.stop]

    def _classes_of(self, event: Event) -> set[int]:
        classes = {number for number, name in enumerate(self.names) if is_named(event.label, name)}
        if classes or OTHER_PHASES not in self.names:
            return classes
        # The wildcard leaves out practice.
        if event.n_samples and is_named(event.label, "*") and not is_mark(event):
            return {self.names.index(OTHER_PHASES)}
        return set()


class TrialCutter:
    """Cuts clusters into windows, and gives each to the trial at its middle.

    The clusters begin at sample `start`, and those before `first` are passed over. A window of no
    trial waits a while for a late event, since an answer may name the seconds before its question.
    """

    def __init__(
        self,
        trials: Trials,
        settings: MapSettings,
        sfreq: float,
        n_channels: int,
        start: int,
        first: int,
    ) -> None:
        self._trials = trials
        self._sfreq = sfreq
        self._first = first
        self._window = settings.window_samples(sfreq)
        self._windows = PairWindows(settings.delays(sfreq), self._window, start)
        self._waiting: deque[tuple[int, Clusters]] = deque()  # Each window's middle and counts.
        n_fit_in_memory = _MOST_WAITING_COUNTS // (settings.n_freqs * n_channels**2)
        self._most_waiting = min(round(_WAIT_S * sfreq / self._window), n_fit_in_memory)
        self._open: tuple[TrialName, OpenTrial] | None = None
        self.ended: list[TrialShares] = []
        """The trials that have ended, in order, with the spoiled ones."""

    def process(self, clusters: Clusters) -> None:
        """Take the next clusters, shaped (frequencies, samples, channels)."""
        for start, counts in self._windows.process(clusters):
            middle = start + self._window // 2
            if start >= self._first and not self._trials.is_in_bad_stretch(middle):
                self._place([*self._waiting, (middle, counts)])
                if self._trials.trial_at(middle) is None:
                    self.end_trial()
            self._trials.forget_before(start - round(_WAIT_S * self._sfreq))

    def skip_to(self, sample: int) -> None:
        """Pass over a gap that ends at this sample."""
        self._windows.restart(sample)

    def under_way(self) -> TrialShares | None:
        """Return the trial that is going on, as far as it has come."""
        if self._open is None:
            return None
        _, trial = self._open
        return trial.shares() if trial.n_windows else None

    def end_trial(self) -> None:
        if shares := self.under_way():
            self.ended.append(shares)
        self._open = None

    def _place(self, windows: list[tuple[int, Clusters]]) -> None:
        """Add each window to its trial, and let those wait that have none."""
        self._waiting = deque(maxlen=self._most_waiting)
        for middle, counts in windows:
            name = self._trials.trial_at(middle)
            if name is None:
                self._waiting.append((middle, counts))
                continue
            if self._open is None or self._open[0] != name:
                self.end_trial()
                self._open = (name, OpenTrial(name.kind, self._window, self._sfreq))
            _, trial = self._open
            trial.add(middle, counts)
