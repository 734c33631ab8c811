"""The acquisition thread's work: from a source into the ring buffer."""

from collections import deque
from dataclasses import dataclass, field, replace

from phasewell.engine.devices.supervisor import Supervisor
from phasewell.engine.threads.pacer import Pacer
from phasewell.stream import Block, Clock, Gap, Source
from phasewell.stream.ring import RingBuffer

_MOST_GAPS_KEPT = 4096
"""How many of the latest gaps are remembered."""


@dataclass
class Acquisition:
    """Moves samples into the ring until `stop`, the source's end or `pacer.cancel()`."""

    source: Source
    ring: RingBuffer
    pacer: Pacer
    clock: Clock
    block: int
    """How many samples to ask for at a time."""
    first: int
    """Samples before this one only fill the display after a seek, and are not counted."""
    stop: float
    waits_for_readers: bool
    """Whether to wait for a slow reader, rather than overwrite what it has not read."""
    lost_samples: int = 0
    gaps: deque[range] = field(default_factory=lambda: deque(maxlen=_MOST_GAPS_KEPT))
    """The samples of each of the latest losses. One is here before the ring has passed it."""

    @property
    def n_samples(self) -> int:
        return max(self.ring.stop - self.first, 0)

    def run(self) -> None:
        """Move all the samples, and close the ring, even after a failure."""
        try:
            going_on = True
            while going_on and self.ring.stop < self.stop:
                going_on = self._move_next()
            if isinstance(self.source, Supervisor):
                for item in self.source.drain():
                    self._deliver(item)
        finally:
            self.ring.close()

    def _move_next(self) -> bool:
        """Read one item, and deliver it when it is due. Return whether to go on."""
        n_wanted = self._n_wanted()
        item = self.source.read(n_wanted) if n_wanted else None
        if item is None:
            return False
        if self.source.live:
            # A device sets its own pace, and its samples are kept even after a cancel.
            going_on = not self.pacer.cancelled
            self._deliver(item)
            return going_on
        if not self.pacer.wait_until_due(item.stop):
            return False
        self._deliver(item)
        return True

    def _n_wanted(self) -> int:
        """Return how many samples to read next, waiting until any are allowed. 0 ends the run."""
        position = self.ring.stop
        if position < self.first:
            return min(self.first - position, self.ring.capacity // 4)
        return int(min(self.block, self.stop - position, self.pacer.allowance(position)))

    def _deliver(self, item: Block | Gap) -> None:
        """Write an item into the ring, as far as it lies before `stop`, and count any loss."""
        position = self.ring.stop
        if position >= self.stop:  # Events can become known after their samples.
            if item.events:
                self.ring.write(Gap(position, position, item.events), self.clock.now())
            return
        if item.stop > self.stop:
            item = _cut_short(item, position, int(self.stop))
        if self.waits_for_readers:
            self.ring.wait_for_room(item.stop)
        lost_until = item.stop if isinstance(item, Gap) else item.start
        if lost_until > position:
            self.gaps.append(range(position, lost_until))
        self.ring.write(item, self.clock.now())
        self.lost_samples += max(lost_until - max(position, self.first), 0)


def _cut_short(item: Block | Gap, position: int, stop: int) -> Block | Gap:
    """End an item at `stop`. If no samples of it are left, that is a gap from `position` on."""
    if isinstance(item, Block) and item.start < stop:
        return replace(item, data=item.data[:, : stop - item.start])
    return Gap(position, stop, item.events)
