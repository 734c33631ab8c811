"""What a step in a sender's time stamps means: lost samples, or a clock that was set."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from phasewell.arrays import Floats
from phasewell.messages import Message
from phasewell.stream.rules.markers import Marker

LONGEST_GAP_S = 3590
"""The longest step that is a gap. It is just under an hour, so that summer time makes none."""
FOREIGN_MARKER_S = 30.0
"""A marker that is stamped this far from its arrival has another clock."""

_LEAST_JOIN_S = 0.5
"""Stamps that go back by less than this were only put right. Few trials are shorter."""
_ODD_MARKER_S = 1.5
"""A marker that is stamped further than this from its arrival is reported, and still believed."""
_CUT_S = 0.05
"""Samples that came together are cut where their stamps part by this much more than a period."""
_LEAST_STEP_S = 0.1
"""A larger step from one arrival's stamps to the next is a loss, or a jump of their clock."""
_MEMORY_S = 2.0
"""How long arrivals are remembered."""
_N_RECENT = 4
"""Of this many arrivals, one at least was prompt."""
_MOST_AHEAD_S = 1.0
"""Stamps that stay this far ahead of their arrival are by a wrong clock."""
_MOST_BEHIND_S = 2.0
"""Stamps that stay this far behind their arrival are by a wrong clock."""

_SIGNAL = ""
"""The key of the notice about the signal. That about a marker stream has the stream's name."""


def clock_steps(steps_s: Sequence[float]) -> set[int]:
    """Return the indices of those steps in a file's stamps that are its clock's, and no losses.

    Such a step goes back, goes very far ahead, or is undone by the next.
    """
    indices = {index for index, step_s in enumerate(steps_s) if not 0 <= step_s <= LONGEST_GAP_S}
    return indices | _undone_steps(steps_s)


def joining_steps(steps_s: Sequence[float]) -> set[int]:
    """Return the indices of those `clock_steps` at which two recordings may have been put together.

    Nothing tells that from a clock that was set, unless the step is small or is undone.
    """
    lasting = clock_steps(steps_s) - _undone_steps(steps_s)
    return {index for index in lasting if abs(steps_s[index]) >= _LEAST_JOIN_S}


def _undone_steps(steps_s: Sequence[float]) -> set[int]:
    """Return the indices of the pairs of successive steps that cancel out."""
    indices = set()
    for index, (step_s, next_step_s) in enumerate(pairwise(steps_s)):
        if abs(step_s + next_step_s) < 0.1 * abs(step_s):
            indices |= {index, index + 1}
    return indices


@dataclass(slots=True)
class _Arrival:
    """When some samples came, by our clock, and how late that was by two measures."""

    time_s: float
    after_stamp_s: float
    """How long after the stamp of their last sample."""
    after_count_s: float
    """How long after the time that all samples and losses so far add up to."""


class LiveStamps:
    """Checks a live stream's stamps against the times at which its samples arrive.

    After a loss, both are later. If only the stamps move, their clock is at fault, and from then
    on the samples are timed by their earliest arrivals.
    """

    def __init__(self, source: str, sfreq: float) -> None:
        self._source = source
        self._period_s = 1 / sfreq
        self._notices: dict[str, Message] = {}  # Only the first about each stream is kept.
        self._latency_s = 0.0  # From a sample to its arrival, while the stamps could be trusted.
        self.restart()

    @property
    def notices(self) -> list[str]:
        """Sentences for the operator about the clocks that have been found at fault."""
        return list(self._notices.values())

    def restart(self) -> None:
        """Trust the stamps again, as for a new connection. The notices are kept."""
        self._is_doubted = False
        self._last_stamp_s: float | None = None
        self._counted_s = 0.0  # The time that the samples and their losses add up to.
        self._arrivals: deque[_Arrival] = deque()
        self._shift_s = 0.0  # What to add to a stamp, to get our clock's time.
        self._shift_before_jump_s = 0.0

    def pieces(self, stamps_s: Floats, now_s: float) -> Iterator[tuple[int, float]]:
        """Cut samples that came together wherever some were lost.

        For each unbroken piece, yield the index at which it stops, and its last sample's time.
        """
        finite_stamps_s = np.nan_to_num(stamps_s, posinf=0, neginf=0)
        stamps_s = self._mended(finite_stamps_s, now_s)
        cuts = np.flatnonzero(np.diff(stamps_s) > self._period_s + _CUT_S) + 1
        for stop in [*cuts.tolist(), len(stamps_s)]:
            yield stop, float(stamps_s[stop - 1]) + self._shift_s

    def timed(self, marker: Marker, arrived_s: float, stream: str) -> Marker:
        """Return a marker with its time on our clock.

        It may have been stamped by our clock or by the signal's. Its arrival tells which.
        """
        shifts_s = (0.0, self._shift_before_jump_s, self._shift_s)
        possible_times_s = (marker.time_s + shift_s for shift_s in shifts_s)
        time_s = min(possible_times_s, key=lambda possible_s: abs(possible_s - arrived_s))
        apart_s = abs(time_s - arrived_s)
        if not apart_s < FOREIGN_MARKER_S:  # It is NaN if the stamp was.
            if stream not in self._notices:
                self._notices[stream] = _foreign_markers_notice(stream)
            return replace(marker, time_s=arrived_s, by_arrival=True)
        if apart_s > _ODD_MARKER_S and stream not in self._notices:
            self._notices[stream] = _odd_marker_notice(stream, apart_s)
        return replace(marker, time_s=time_s)

    def _mended(self, stamps_s: Floats, now_s: float) -> Floats:
        """Judge the stamps of one arrival, and return them with no jump and no wild value."""
        last_s = float(stamps_s[-1])
        span_s = len(stamps_s) * self._period_s
        even_stamps_s = last_s - self._period_s * np.arange(len(stamps_s))[::-1]
        after_stamp_s = now_s - last_s
        previous_s = last_s - span_s if self._last_stamp_s is None else self._last_stamp_s
        step_s = last_s - previous_s - span_s

        self._last_stamp_s = last_s
        self._counted_s += span_s
        usual_s = self._usual_latency_s(otherwise_s=after_stamp_s)
        # A jump of the clock changes the latency by as much as the step. A loss leaves it as it is.
        if abs(step_s) > _LEAST_STEP_S and (usual_s - after_stamp_s) / step_s > 0.5:
            self._note_jump(step_s, usual_s)
            stamps_s = even_stamps_s
        elif step_s > _LEAST_STEP_S:
            self._counted_s += step_s

        self._remember(_Arrival(now_s, after_stamp_s, now_s - self._counted_s))
        self._check_offset()
        if self._is_doubted:
            earliest_s = min(arrival.after_count_s for arrival in self._arrivals)
            self._shift_s = self._counted_s + earliest_s - self._latency_s - last_s

        is_wild = (stamps_s < previous_s - _MOST_AHEAD_S) | (stamps_s > last_s + _MOST_AHEAD_S)
        return np.where(is_wild, even_stamps_s, stamps_s)

    def _usual_latency_s(self, otherwise_s: float) -> float:
        """Return the shortest time from stamp to arrival, among the last few arrivals."""
        recent = list(self._arrivals)[-_N_RECENT:]
        return min((arrival.after_stamp_s for arrival in recent), default=otherwise_s)

    def _remember(self, arrival: _Arrival) -> None:
        self._arrivals.append(arrival)
        while len(self._arrivals) > 2 and self._arrivals[1].time_s < arrival.time_s - _MEMORY_S:
            self._arrivals.popleft()

    def _note_jump(self, step_s: float, latency_s: float) -> None:
        """Doubt the stamps, and restate the earlier arrivals by their clock as it now is."""
        self._doubt(latency_s)
        if _SIGNAL not in self._notices:
            self._notices[_SIGNAL] = _jump_notice(self._source, step_s)
        self._shift_before_jump_s = self._shift_s
        for arrival in self._arrivals:
            arrival.after_stamp_s -= step_s

    def _check_offset(self) -> None:
        """Doubt stamps that lie too far from even the promptest of the remembered arrivals."""
        offset_s = min(arrival.after_stamp_s for arrival in self._arrivals)
        if -_MOST_AHEAD_S < offset_s < _MOST_BEHIND_S:
            return
        self._doubt(self._latency_s)
        if _SIGNAL not in self._notices:
            self._notices[_SIGNAL] = _offset_notice(self._source, abs(offset_s))

    def _doubt(self, latency_s: float) -> None:
        """From now on, take samples to be `latency_s` older than their earliest arrivals."""
        if not self._is_doubted:
            self._is_doubted = True
            self._latency_s = max(latency_s, 0.0)


def _jump_notice(source: str, step_s: float) -> Message:
    return Message(
        "The time stamps of {source} jumped by {seconds:+.4g} s: its sender's clock is at fault. "
        "Samples are kept, and timed by their arrival, so markers may be off by the link's delay.",
        source=source,
        seconds=step_s,
    )


def _offset_notice(source: str, offset_s: float) -> Message:
    return Message(
        "The time stamps of {source} are {seconds:.4g} s from LSL's clock: its sender's clock is "
        "at fault. Samples are kept, and timed by their arrival, so markers may be off by the "
        "link's delay.",
        source=source,
        seconds=offset_s,
    )


def _foreign_markers_notice(stream: str) -> Message:
    return Message(
        "The markers of {stream} are stamped by another clock than the signal, so they are placed "
        "by their arrival.",
        stream=stream,
    )


def _odd_marker_notice(stream: str, apart_s: float) -> Message:
    return Message(
        "A marker of {stream} is stamped {seconds:.1f} s from its arrival, and is placed by its "
        "stamp. If its sender did not mean that, its clock is wrong.",
        stream=stream,
        seconds=apart_s,
    )
