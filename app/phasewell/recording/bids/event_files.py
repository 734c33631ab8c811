"""A run's two lists of events, `events.tsv` and the BrainVision markers, kept up to date."""

import threading
from bisect import bisect_left
from dataclasses import replace
from datetime import datetime
from operator import attrgetter, is_

from phasewell.messages import Message
from phasewell.recording.base import GAP_ERROR, GAP_LABEL
from phasewell.recording.bids.layout import RunFiles
from phasewell.recording.bids.sidecars import EventTable, label_warnings
from phasewell.recording.readers.brainvision import marker_text
from phasewell.stream import Event
from phasewell.updated_file import UpdatedFiles


class EventFiles:
    """Collects the events and gaps of a run that is being recorded, and writes both their files.

    Each file is replaced whole, so neither ever has half a line. Thread-safe.
    """

    def __init__(self, files: RunFiles, texts: UpdatedFiles, sfreq: float) -> None:
        self._files = files
        self._texts = texts
        self._table = EventTable(sfreq)
        self._started: datetime | None = None
        self._events: dict[object, Event] = {}
        self._gaps: list[Event] = []
        self._written: list[Event] | None = None
        """The events that both files were last given."""
        self._writing = threading.Lock()

    @property
    def warnings(self) -> list[Message]:
        events = list(self._events.values())  # A copy, as another thread may add one.
        table_name = self._files.raw("events.tsv").name
        labels = (event.label for event in events)
        return label_warnings(table_name, labels)

    def add(self, event: Event | None, key: object = None) -> None:
        """Add an event. One with the `key` of an earlier one replaces it, and None withdraws it."""
        if event is None:
            self._events.pop(key, None)
        elif key is None:
            self._events[object()] = event
        else:
            self._events[key] = event

    def add_gap(self, start: int, stop: int) -> None:
        """Add a gap, or lengthen the last one if this follows straight on."""
        if self._gaps and self._gaps[-1].stop == start:
            last = self._gaps[-1]
            self._gaps[-1] = replace(last, n_samples=stop - last.sample)
        else:
            self._gaps.append(Event(start, stop - start, GAP_LABEL))

    def state_gap_error(self, stop: int, error_s: float) -> None:
        """Say how far off the length may be of the gap that ends at `stop`."""
        index = bisect_left(self._gaps, stop, key=attrgetter("stop"))
        self._gaps[index] = replace(self._gaps[index], details=((GAP_ERROR, f"{error_s:.3f}"),))

    def begin(self, n_samples: int, started: datetime) -> None:
        """Write both files for the first time."""
        self._started = started
        self.write(n_samples)

    def write(self, n_samples: int) -> None:
        """Write both files, unless they are up to date.

        Events are cut to the samples that there are. Gaps are left whole, since their zeros may be
        on the way.
        """
        with self._writing:
            events = self._events_to_write(n_samples, self._gaps)
            if not self._are_written(events):
                self._write(events)

    def finish(self, n_samples: int) -> None:
        """Write both files as the run has ended."""
        with self._writing:
            self._write(self._events_to_write(n_samples, _cut_to(self._gaps, n_samples)))

    def _events_to_write(self, n_samples: int, gaps: list[Event]) -> list[Event]:
        # MNE rounds times, and warns of an event that seems to pass the end by a microsecond.
        events = _cut_to(list(self._events.values()), n_samples, margin=1)
        return sorted(events + gaps, key=attrgetter("sample"))

    def _are_written(self, events: list[Event]) -> bool:
        """Compare by identity, since events that differ only in their details are equal."""
        if self._written is None or len(self._written) != len(events):
            return False
        return all(map(is_, self._written, events))

    def _write(self, events: list[Event]) -> None:
        files = self._files
        markers = marker_text(f"{files.stem}_eeg", events, self._started)
        self._texts.write(files.raw("eeg.vmrk"), markers)
        self._texts.write(files.raw("events.tsv"), self._table.text(events))
        self._written = events


def _cut_to(events: list[Event], n_samples: int, margin: int = 0) -> list[Event]:
    """Drop the events that begin after the last sample, and shorten those that pass it.

    A shortened event ends `margin` samples before the end. The others stay the same objects.
    """
    kept = []
    for event in events:
        if event.sample >= n_samples:
            continue
        stop = event.stop + 1 if event.fraction > 0 else event.stop
        if stop <= n_samples:
            kept.append(event)
        else:
            kept.append(replace(event, n_samples=max(n_samples - event.sample - margin, 0)))
    return kept
