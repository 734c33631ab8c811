"""A worker thread's loop: from the ring buffer into one consumer."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from phasewell.stream import Block, Clock, Gap
from phasewell.stream.ring import RingReader

_log = logging.getLogger(__name__)

_PUBLISH_EVERY_S = 0.01
"""The least time between two calls of a consumer's `publish`."""
_PUBLISH_EVERY_WHEN_BUSY_S = 0.05
"""The same while samples are waiting, since those come first."""
_IDLE_S = 0.03
"""After this long with no samples a consumer gets an empty block, so that it can follow changes."""


class Consumer(Protocol):
    """What a worker feeds with the signal. Both methods are called from the worker's thread."""

    def take(self, item: Block | Gap) -> None:
        """Process the next block or gap. A block may be empty."""

    def publish(self) -> None:
        """Leave the present state where the console can pick it up without waiting."""


@dataclass
class Worker:
    """Feeds one consumer from the ring, and keeps count of how well it keeps up."""

    name: str
    reader: RingReader
    consumer: Consumer
    block: int
    """The most samples that the consumer gets at a time."""
    clock: Clock
    patience_s: float = math.inf
    """When its delay exceeds this, the worker skips ahead to the newest sample."""
    give_way: Callable[[int], None] = lambda stop: None
    """Is called with the end of each item before it is taken, and may wait for an urgent worker."""
    finish: Callable[[], None] = lambda: None
    """Is called once all is read, before the last `publish`."""
    delay_s: float = 0.0
    """From the arrival of the latest block to the end of its processing."""
    skipped_samples: int = 0
    """Samples that arrived, but that this worker was too slow for."""

    def run(self) -> None:
        """Feed the consumer until the ring has closed and all is read."""
        published_at_s = -math.inf
        try:
            while (item := self.reader.read(self.block, _IDLE_S)) is not None:
                self.give_way(item.stop)
                self.consumer.take(item)
                now_s = self.clock.now()
                if isinstance(item, Gap):
                    self._count_skipped(item)
                elif item.stop > item.start:
                    self._keep_up(now_s)
                every_s = _PUBLISH_EVERY_WHEN_BUSY_S if self.reader.behind else _PUBLISH_EVERY_S
                if now_s - published_at_s >= every_s:
                    self.consumer.publish()
                    published_at_s = now_s
            self.finish()
            self.consumer.publish()
        finally:
            self.reader.close()

    def _keep_up(self, now_s: float) -> None:
        """Measure the delay of the block just processed, and skip ahead if it is too long."""
        self.delay_s = now_s - self.reader.arrived_s
        if self.delay_s > self.patience_s:
            self.reader.skip_ahead()

    def _count_skipped(self, gap: Gap) -> None:
        if gap.overrun:
            self.skipped_samples += gap.n_samples
            _log.warning("The %s fell behind and skipped %d samples.", self.name, gap.n_samples)
