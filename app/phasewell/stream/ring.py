"""The ring buffer: one writer and any number of readers, on the absolute sample index."""

import threading
from collections import deque
from contextlib import AbstractContextManager

import numpy as np

from phasewell.stream.blocks import Block, Event, Gap


class RingBuffer:
    """The latest `capacity` samples of a stream.

    The lock guards indices only, and nobody copies samples under it, so the writer never waits
    for a reader. A reader checks after its copy whether the writer has overtaken it.
    """

    def __init__(self, n_channels: int, capacity: int, start: int = 0) -> None:
        self.capacity = capacity
        self._data = np.zeros((n_channels, capacity), dtype=np.float32)
        self._arrived_s = np.zeros(capacity)
        self._changed = threading.Condition()
        self._readers: list[RingReader] = []
        self._stop = start  # Samples before this can be read.
        self._oldest = start  # Samples before this are overwritten, or about to be.
        self._needed = start  # A waiting writer goes on once every reader is this far.
        self._lost: deque[tuple[int, int]] = deque()
        self._closed = False

    @property
    def stop(self) -> int:
        """The index of the next sample to come."""
        return self._stop

    def reader(self) -> "RingReader":
        """A reader that starts at the next sample."""
        with self._changed:
            reader = RingReader(self)
            self._readers.append(reader)
        return reader

    def standing_still(self) -> AbstractContextManager[object]:
        """Keep `stop` as it is for a moment, to arrange something for exactly that sample."""
        return self._changed

    def write(self, item: Block | Gap, arrived_s: float = 0.0) -> None:
        """Append without waiting. An item that starts beyond the last one leaves a gap."""
        if item.start < self._stop:
            raise ValueError(f"The time line cannot go back from {self._stop} to {item.start}.")
        lost_until = item.stop if isinstance(item, Gap) else item.start
        if isinstance(item, Block):
            self._store(item, arrived_s)
        with self._changed:
            if lost_until > self._stop:
                self._lost.append((self._stop, lost_until))
            while self._lost and self._lost[0][1] < item.stop - 2 * self.capacity:
                self._lost.popleft()
            for reader in self._readers:
                if lost_until > self._stop:
                    reader._gaps.append((self._stop, lost_until))
                reader._events.extend(item.events)
            self._stop = item.stop
            self._changed.notify_all()

    def wait_for_room(self, stop: int) -> None:
        """Wait until writing up to `stop` would cost no reader a sample, or the ring closes."""

        def has_room() -> bool:
            return self._closed or all(reader.cursor >= self._needed for reader in self._readers)

        with self._changed:
            self._needed = min(stop - self.capacity, self._stop)
            self._changed.wait_for(has_room)

    def wait_for(self, sample: int, timeout_s: float) -> bool:
        """Wait until all samples before this one have come. Returns whether they have."""
        with self._changed:
            self._changed.wait_for(lambda: self._stop >= sample or self._closed, timeout_s)
            return self._stop >= sample

    def peek(self, start: int, stop: int) -> Block:
        """As much of a stretch as is still here, with NaN in gaps."""
        stop = min(stop, self._stop)
        start = min(max(start, self._oldest, stop - self.capacity), stop)
        data = self._data.take(np.arange(start, stop), axis=1, mode="wrap")
        for first, last in list(self._lost):
            data[:, max(first - start, 0) : max(last - start, 0)] = np.nan
        return Block(start, data)

    @property
    def closed(self) -> bool:
        return self._closed

    def close(self) -> None:
        """End the stream. Readers still get what they have not read."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _store(self, block: Block, arrived_s: float) -> None:
        if block.stop == block.start:
            return
        with self._changed:
            self._oldest = max(self._oldest, block.stop - self.capacity)
        data = block.data[:, -self.capacity :]
        for ring_part, data_part in self._parts(block.stop - data.shape[1], block.stop):
            self._data[:, ring_part] = data[:, data_part]
            self._arrived_s[ring_part] = arrived_s

    def _parts(self, start: int, stop: int) -> list[tuple[slice, slice]]:
        """Where samples lie in the ring and in a block: one stretch, or two across the wrap."""
        at, count = start % self.capacity, stop - start
        first = min(count, self.capacity - at)
        parts = [(slice(at, at + first), slice(0, first))]
        if first < count:
            parts.append((slice(0, count - first), slice(first, count)))
        return parts


class RingReader:
    """One consumer's place in a ring. What it reads tiles the time line: blocks and gaps."""

    def __init__(self, ring: RingBuffer) -> None:
        self.cursor = ring.stop
        self.arrived_s = 0.0
        """When the last sample read had arrived, on the writer's clock."""
        self._ring = ring
        self._gaps: deque[tuple[int, int]] = deque()
        self._events: list[Event] = []
        self._given_up_until = self.cursor

    @property
    def behind(self) -> int:
        """How many samples are waiting."""
        return self._ring.stop - self.cursor

    def read(self, max_samples: int, timeout_s: float | None = None) -> Block | Gap | None:
        """The next block or gap, an empty block after `timeout_s`, or None once all is read.

        Events come with the first item that reaches them, and are never lost to an overrun.
        """
        ring = self._ring
        while True:
            with ring._changed:
                ring._changed.wait_for(lambda: ring._stop > self.cursor or ring._closed, timeout_s)
                if gap := self._take_gap():
                    return gap
                start, stop = self.cursor, min(self.cursor + max_samples, self._unbroken_until())
                if start == stop and ring._closed:
                    late, self._events = tuple(self._events), []
                    return Block(start, ring._data[:, :0], late) if late else None
            data = np.empty((len(ring._data), stop - start), dtype=np.float32)
            for ring_part, data_part in ring._parts(start, stop):
                data[:, data_part] = ring._data[:, ring_part]
            arrived_s = float(ring._arrived_s[(stop - 1) % ring.capacity])
            with ring._changed:
                if start >= ring._oldest or start == stop:
                    self.arrived_s = arrived_s
                    return Block(start, data, self._advance(stop))

    def skip_ahead(self) -> None:
        """Give up the samples that are waiting. They are read as an overrun."""
        self._given_up_until = self._ring.stop

    def close(self) -> None:
        """Leave the ring, so that nothing waits or piles up for this reader."""
        with self._ring._changed:
            if self in self._ring._readers:
                self._ring._readers.remove(self)
            self._ring._changed.notify_all()

    def _unbroken_until(self) -> int:
        return self._gaps[0][0] if self._gaps else self._ring._stop

    def _take_gap(self) -> Gap | None:
        start = self.cursor
        if self._gaps and self._gaps[0][0] == start:
            _, stop = self._gaps.popleft()
            return Gap(start, stop, self._advance(stop))
        stop = min(max(self._ring._oldest, self._given_up_until), self._unbroken_until())
        return Gap(start, stop, self._advance(stop), overrun=True) if stop > start else None

    def _advance(self, stop: int) -> tuple[Event, ...]:
        """Move the cursor, and hand over the events whose samples have now been passed."""
        if self.cursor < self._ring._needed <= stop:
            self._ring._changed.notify_all()
        self.cursor = stop
        if not self._events:
            return ()
        due = tuple(event for event in self._events if event.sample < stop)
        self._events = [event for event in self._events if event.sample >= stop]
        return due
