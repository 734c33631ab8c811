"""Keeping a live source on the time line, through stalls, silent losses and reconnection."""

import logging
import math
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from phasewell.engine.devices.gap_errors import GapErrors
from phasewell.engine.devices.lateness import Lateness
from phasewell.engine.devices.marker_places import MarkerPlaces
from phasewell.messages import Message, Template, as_message, joined
from phasewell.stream import Block, Clock, Event, Gap, Source
from phasewell.stream.clock_fit import ClockFit
from phasewell.stream.rules.markers import Marked
from phasewell.stream.rules.pulses import LivePulses

_log = logging.getLogger(__name__)

ALARM_S = 1.0
"""The alarm sounds after this long with no samples."""
REOPEN_S = 1.5
"""The source is closed and started again after this long with no samples."""

_FIRST_DATA_S = 5.0
"""How long a source may take to send its first samples."""
_RETRY_S = 0.5
"""The time between two attempts to reconnect."""
_LATE_S = 0.1
"""Lateness beyond this, if it stays, means that samples were lost."""
_MOST_AHEAD_S = 0.1
"""How far in the future a stamp may lie. A sound server hands a block over before its time."""
_OLDEST_STAMP_S = 2.0
"""A block whose stamp is older than this is timed by its arrival."""
_NOTICE_S = 20.0
"""How long a source's notice is shown as an alarm."""

_STOPPED_SENDING = Message("it has stopped sending")


class Supervisor:
    """Wraps a live source, so that its sample index keeps up with the clock whatever it does.

    A late block is either backlog or the first after a loss. Blocks are held until the lateness
    has gone, or has stayed the same for half a second; what stays is a gap before them. A source
    that fails or falls silent is started again, and the time in between is a gap too.

    One thread reads it. Any thread may ask for `alarm`, look up a gap's error and use `fit`.
    """

    live = True

    def __init__(self, source: Source) -> None:
        self.info = source.info
        self.fit = ClockFit(self.info.sfreq)
        self.gap_errors = GapErrors(self.fit)
        self._source = source
        self._no_samples = np.empty((len(self.info.channels), 0), dtype=np.float32)

        # The connection.
        self._clock: Clock | None = None  # It is None before the start and after the close.
        self._is_connected = False
        self._has_restarted = False  # It reconnected, and no block has been placed since.
        self._heard_at_s = -math.inf
        self._tried_at_s = -math.inf
        self._patience_s = REOPEN_S
        self._cause = ""  # Why it was lost, until its samples come again.

        # The time line.
        self._next = 0  # The first sample that has not been placed.
        self._offset = 0  # From the device's count to the time line.
        self._ready: deque[Block | Gap] = deque()  # Placed, and waiting to be read.
        # Blocks that wait to be placed. Each has as its `stamp_s` the time that is believed, and
        # beside it the stamp that it came with.
        self._held: list[tuple[Block, float | None]] = []
        self._lateness = Lateness()  # Of the held blocks.
        self._n_up_to_least_late = 0  # How many of them there are, up to the least late.
        self._last_stamp_s = -math.inf
        self._set_back_s = 0.0  # How far the device's time stamps have jumped back.

        # Events, and what the operator is told.
        self._marked_source = source if isinstance(source, Marked) else None
        self._marker_places = MarkerPlaces(self.info.sfreq)
        self._pulses = LivePulses(self.info)
        self._noticed_at_s: dict[str, float] = {}  # When each notice was first seen.

    @property
    def alarm(self) -> Message | None:
        """What the operator has to know about the source now.

        It is worked out when asked, so that it sounds even if a driver's call never returns.
        """
        clock = self._clock
        if clock is None:
            return None
        now_s = clock.now()
        is_heard = now_s - self._heard_at_s < ALARM_S
        if cause := self._cause:
            return Message(
                "No signal from {source} ({cause}). Check its cable and power; reconnecting.",
                source=self.info.name,
                cause=cause,
            )
        if not is_heard:
            return Message(
                "No signal from {source}. Check its cable and power; reconnecting.",
                source=self.info.name,
            )
        notices = [text for text, at_s in self._noticed_at_s.items() if now_s - at_s < _NOTICE_S]
        return joined(notices) if notices else None

    def start(self, clock: Clock) -> None:
        self._source.start(clock)
        self._tried_at_s = clock.now()
        # As if it were heard a little later, so that it is reopened only after `_FIRST_DATA_S`.
        self._heard_at_s = self._tried_at_s + _FIRST_DATA_S - REOPEN_S
        self._clock = clock
        self._is_connected = True

    def read(self, max_samples: int) -> Block | Gap | None:
        """Return what comes next on the time line, or None once the source has ended.

        The block is empty if nothing can be placed yet.
        """
        assert self._clock
        if not self._ready:
            if not self._is_connected:
                self._reconnect(self._clock)
            elif not self._listen(self._clock, max_samples):
                self._release(lost_s=0)
                if not self._ready:
                    return None
            self._add_events(self._marker_events())
            self._take_notices(self._clock.now())
        if self._ready:
            return self._ready.popleft()
        return self._empty_block()

    def drain(self) -> list[Block | Gap]:
        """Place and return all that is still held, for when acquisition stops."""
        self._release(self._lateness.lost_s)
        markers = self._marker_events()
        pulses = self._pulses.events(self._empty_block(), last=True)
        self._add_events(markers + pulses)
        items = list(self._ready)
        self._ready.clear()
        return items

    def close(self) -> None:
        self._clock = None
        self._source.close()

    def _empty_block(self) -> Block:
        return Block(self._next, self._no_samples)

    def _marker_events(self) -> list[Event]:
        if not self._marked_source:
            return []
        return self._marker_places.place(self._marked_source.markers(), self._next)

    def _add_events(self, events: list[Event]) -> None:
        """Send events with the last item that is ready, or else in an empty block."""
        if events:
            last = self._ready.pop() if self._ready else self._empty_block()
            self._ready.append(replace(last, events=(*last.events, *events)))

    def _take_notices(self, now_s: float) -> None:
        from_source = self._marked_source.notices() if self._marked_source else ()
        for text in [*from_source, *self._pulses.warnings]:
            if text not in self._noticed_at_s:
                _log.warning("%s", text)
                # A new dictionary, since another thread may be going through the old one.
                self._noticed_at_s = {**self._noticed_at_s, text: now_s}

    def _listen(self, clock: Clock, max_samples: int) -> bool:
        """Take what the device has. Return False once it has ended."""
        try:
            item = self._source.read(max_samples)
        except Exception as error:  # Whatever a driver raises, the recording has to go on.
            _log.exception("%s failed.", self.info.name)
            if not self._lateness.is_even and not self._has_restarted:
                self._release(lost_s=0)  # A backlog, which is what a driver has when it overruns.
            self._disconnect(_Clause.of(error) or type(error).__name__)
            return True
        now_s = clock.now()
        if item is None:
            return False
        if isinstance(item, Block) and item.stop > item.start:
            self._hear_samples(item, now_s)
        else:
            self._hear_no_samples(item, now_s)
        return True

    def _hear_samples(self, block: Block, now_s: float) -> None:
        self._heard_at_s = now_s
        self._cause = ""
        self._patience_s = REOPEN_S
        timed_block = replace(block, stamp_s=self._taken_at_s(block, now_s))
        self._hold(timed_block, block.stamp_s, now_s)

    def _hear_no_samples(self, item: Block | Gap, now_s: float) -> None:
        """Pass on any events or gap, and give up on a source that has been silent for too long."""
        if item.events or isinstance(item, Gap):
            self._hold(Block(item.stop, self._no_samples, item.events), None, now_s)
        if now_s - max(self._heard_at_s, self._tried_at_s) > self._patience_s:
            if self._cause:  # Reopened in vain: it may just be slow to begin, as radios are.
                self._patience_s = min(2 * self._patience_s, _FIRST_DATA_S)
            self._disconnect(self._cause or _STOPPED_SENDING)

    def _due_s(self, block: Block) -> float:
        """Return when a block's last sample was taken, if none has been lost before it."""
        return self.fit.time_of(block.stop - 1 + self._offset)

    def _taken_at_s(self, block: Block, now_s: float) -> float:
        """Return when a block's last sample was taken: by its stamp if credible, or else now."""
        if block.stamp_s is None:
            return now_s
        if block.stamp_s < self._last_stamp_s - _LATE_S:
            jump_s = block.stamp_s - self._last_stamp_s
            _log.warning("The time stamps of %s jumped by %+.3f s.", self.info.name, jump_s)
            if not self._has_restarted:  # The samples did not move, so neither may the fit.
                self._set_back_s = max(self._due_s(block) - block.stamp_s, 0.0)
        self._last_stamp_s = block.stamp_s
        if block.stamp_s + self._set_back_s > now_s + _MOST_AHEAD_S:
            self._set_back_s = 0.0  # The stamps have been put right again.
        taken_s = block.stamp_s + self._set_back_s
        is_credible = -_MOST_AHEAD_S < now_s - taken_s < _OLDEST_STAMP_S
        return taken_s if is_credible else now_s

    def _hold(self, block: Block, source_stamp_s: float | None, now_s: float) -> None:
        """Add a block to the held ones, and release them if it is now clear where they belong."""
        self._held.append((block, source_stamp_s))
        if block.stamp_s is None:  # It has no samples, only events or the end of a gap.
            if len(self._held) == 1 and not self._has_restarted:
                self._release(lost_s=0)
            return
        late_s = block.stamp_s - self._due_s(block)
        if not self.fit.ready or (late_s < _LATE_S and not self._has_restarted):
            self._release(lost_s=0)
            return
        if late_s <= self._lateness.least_s:
            self._n_up_to_least_late = len(self._held)
        self._lateness.add(late_s, now_s)
        if self._lateness.has_stayed(now_s):
            self._release_after_loss(now_s)

    def _release_after_loss(self, now_s: float) -> None:
        """Release the blocks up to the least late. The rest may lie beyond another loss."""
        rest = self._held[self._n_up_to_least_late :]
        self._held = self._held[: self._n_up_to_least_late]
        self._release(self._lateness.lost_s)
        for block, source_stamp_s in rest:
            self._hold(block, source_stamp_s, now_s)

    def _release(self, lost_s: float) -> None:
        """Place the held blocks on the time line, after a gap of `lost_s`."""
        if not self._held:
            return
        n_lost = round(lost_s * self.fit.sfreq)
        period = None if self._has_restarted else self.info.counter_period
        if period:
            n_lost = round(n_lost / period) * period  # The counter tells all but whole turns.
        first_block, _ = self._held[0]
        self._offset = max(self._offset + n_lost, self._next - first_block.start)
        if n_lost > 0 and not period:
            self.gap_errors.add_gap(first_block.start + self._offset, self._lateness.error_s)
        for block, source_stamp_s in self._held:
            self._place(block, source_stamp_s)
        self._held = []
        self._has_restarted = False
        self._lateness = Lateness()

    def _place(self, block: Block, source_stamp_s: float | None) -> None:
        """Move a block from the device's count to the time line, and make it ready to be read."""
        start = max(block.start + self._offset, self._next)
        events = tuple(replace(event, sample=event.sample + self._offset) for event in block.events)
        placed = Block(start, block.data, events)
        self._ready.append(placed)
        self._next = placed.stop
        self._add_events(self._pulses.events(placed))
        if source_stamp_s is not None:
            self._marker_places.anchor(placed.stop - 1, source_stamp_s)
        if block.stamp_s is not None:
            self.fit.observe(placed.stop - 1, block.stamp_s)
            self.gap_errors.observe(placed.stop - 1, block.stamp_s)

    def _disconnect(self, cause: str) -> None:
        _log.warning("Lost %s: %s.", self.info.name, cause)
        self._release(self._lateness.lost_s)
        self._is_connected = False
        self._cause = cause
        self._let_go()

    def _let_go(self) -> None:
        """Release the device. A source with markers of its own goes on listening for those."""
        with suppress(Exception):
            if self._marked_source:
                self._marked_source.disconnect()
            else:
                self._source.close()

    def _reconnect(self, clock: Clock) -> None:
        """Try to start the source again, if the time for another attempt has come."""
        self._extend_gap(clock)
        if clock.now() - self._tried_at_s < _RETRY_S:
            clock.sleep(0.1)
            return
        try:
            self._source.start(clock)
        except Exception as error:
            _log.info("%s is not back yet: %s", self.info.name, error)
            self._let_go()
        else:
            self._is_connected = True
            self._has_restarted = True
            self._offset = self._next
        self._tried_at_s = clock.now()

    def _extend_gap(self, clock: Clock) -> None:
        """Let the gap grow with the clock, so that the recording's length stays true."""
        if not self.fit.ready:
            return
        stop = int(self.fit.sample_at(clock.now() - ALARM_S))
        if stop > self._next:
            self._ready.append(Gap(self._next, stop))
            self._next = stop


class _Clause(Message):
    """An error's message without its final full stop, in any language, to go within brackets."""

    @classmethod
    def of(cls, error: Exception) -> "_Clause":
        sentence = as_message(error)
        clause = str.__new__(cls, sentence.rstrip("."))
        clause.template = sentence.template
        clause.values = sentence.values
        return clause

    def reworded(self, look_up: Callable[[Template], str]) -> str:
        return super().reworded(look_up).rstrip(".")
