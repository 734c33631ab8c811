"""A recording as a source, so that a replay takes the same path as a device."""

from bisect import bisect_left, bisect_right

from phasewell.arrays import Signal
from phasewell.recording.base import Recording, chunk_samples, joins_as_gaps
from phasewell.stream import Block, Clock, Event, Gap


class Player:
    """Delivers a recording's samples, events and gaps in order. The engine sets the pace."""

    live = False

    def __init__(self, recording: Recording, span: range | None = None) -> None:
        self.recording = recording
        self.info = recording.info
        self.span = recording.span() if span is None else span
        self._onsets = [event.sample for event in recording.events]
        self._gaps = joins_as_gaps(recording).gaps
        self._gap_stops = [gap.stop for gap in self._gaps]
        self._position = self.span.start
        self._read_ahead = Block(0, recording.read(0, 0))

    def start(self, clock: Clock) -> None:
        """Do nothing, as there is nothing to connect to."""

    def seek(self, sample: int) -> None:
        self._position = min(max(sample, self.span.start), self.span.stop)

    def read(self, max_samples: int) -> Block | Gap | None:
        """Return the next samples, or the next part of a gap, or None at the end."""
        start = self._position
        if start >= self.span.stop:
            return None
        stop = min(start + max_samples, self.span.stop)
        next_gap = bisect_right(self._gap_stops, start)
        if next_gap < len(self._gap_stops):
            gap = self._gaps[next_gap]
            if gap.start <= start:
                stop = min(stop, gap.stop)
                self._position = stop
                return Gap(start, stop, self._events_between(start, stop))
            stop = min(stop, gap.start)
        data = self._samples_between(start, stop)
        self._position = stop
        return Block(start, data, self._events_between(start, stop))

    def close(self) -> None:
        """Do nothing, as a recording keeps no file open between reads."""

    def _samples_between(self, start: int, stop: int) -> Signal:
        """Return samples from the chunk that was read ahead, or from a new one if need be."""
        if not self._read_ahead.start <= start < stop <= self._read_ahead.stop:
            chunk_stop = max(stop, start + chunk_samples(self.recording))
            self._read_ahead = Block(start, self.recording.read(start, chunk_stop))
        offset = self._read_ahead.start
        return self._read_ahead.data[:, start - offset : stop - offset]

    def _events_between(self, start: int, stop: int) -> tuple[Event, ...]:
        first = bisect_left(self._onsets, start)
        last = bisect_left(self._onsets, stop)
        return self.recording.events[first:last]
