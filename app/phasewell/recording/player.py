"""A recording as a source, so that a replay takes the same path as a device."""

from bisect import bisect_left, bisect_right

from phasewell.recording.base import Recording, chunk_samples
from phasewell.stream import Block, Clock, Event, Gap


class Player:
    """Delivers a recording's samples, events and gaps in order. The engine sets the pace."""

    live = False

    def __init__(self, recording: Recording, span: range | None = None) -> None:
        self.recording = recording
        self.info = recording.info
        self.span = recording.span() if span is None else span
        self._onsets = [event.sample for event in recording.events]
        self._gap_stops = [gap.stop for gap in recording.gaps]
        self._position = self.span.start
        self._chunk = Block(0, recording.read(0, 0))

    def start(self, clock: Clock) -> None:
        """There is nothing to connect to."""

    def seek(self, sample: int) -> None:
        self._position = min(max(sample, self.span.start), self.span.stop)

    def read(self, max_samples: int) -> Block | Gap | None:
        start = self._position
        if start >= self.span.stop:
            return None
        stop = min(start + max_samples, self.span.stop)
        following = bisect_right(self._gap_stops, start)
        if following < len(self._gap_stops):
            gap = self.recording.gaps[following]
            if gap.start <= start:
                self._position = stop = min(stop, gap.stop)
                return Gap(start, stop, self._events_between(start, stop))
            stop = min(stop, gap.start)
        if not self._chunk.start <= start < stop <= self._chunk.stop:
            ahead = max(stop, start + chunk_samples(self.recording))
            self._chunk = Block(start, self.recording.read(start, ahead))
        self._position = stop
        data = self._chunk.data[:, start - self._chunk.start : stop - self._chunk.start]
        return Block(start, data, self._events_between(start, stop))

    def close(self) -> None:
        """A recording keeps no file open between reads."""

    def _events_between(self, start: int, stop: int) -> tuple[Event, ...]:
        onsets = self._onsets
        return self.recording.events[bisect_left(onsets, start) : bisect_left(onsets, stop)]
