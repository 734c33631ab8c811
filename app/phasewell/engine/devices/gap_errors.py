"""How sure the gaps are that only the clock could measure."""

import math
from collections import deque
from dataclasses import dataclass

from phasewell.messages import Message
from phasewell.stream.clock_fit import MEMORY_S, ClockFit

_WINDOW_S = 0.5
_N_WINDOWS = 10
"""Before a loss, the promptest block of each of this many windows is remembered."""
_WATCH_S = 60.0
"""For how long after a gap the arrivals may still show that it was made too long."""


@dataclass(frozen=True)
class _Watched:
    """A recent gap, and the clock's fit as it was when the gap was measured."""

    stop: int
    stop_s: float
    sfreq: float
    base_error_s: float
    """The part of its error that is the fit's and the rounding's."""


class GapErrors:
    """States the error of each such gap, and raises it if later arrivals prove it too small.

    A gap is measured by how late the blocks after it are. A busy computer makes them later still,
    and so the gap too long. Once it has caught up they come before they are due, by just that much.
    """

    def __init__(self, fit: ClockFit) -> None:
        self.by_stop: dict[int, float] = {}
        """How many seconds off each gap's length may be. Any thread may look one up."""
        self.largest_s = 0.0
        self._fit = fit
        self._watched: deque[_Watched] = deque()
        # How late the promptest block of each recent window was, by the fit.
        self._promptest_s: deque[float] = deque(maxlen=_N_WINDOWS)
        self._window: int | None = None
        # The most by which a recent gap proved too long, and when.
        self._proven_s = 0.0
        self._proven_at_s = -math.inf

    def add_gap(self, stop: int, delay_error_s: float) -> None:
        """Note a gap that ends before `stop`, of which up to `delay_error_s` may be mere delay."""
        fit_error_s = max(map(abs, self._promptest_s), default=0.0)
        if self._fit.time_of(stop) < self._proven_at_s + MEMORY_S:
            fit_error_s += self._proven_s  # A gap that was too long has bent the fit.
        else:
            self._proven_s = 0.0
        base_error_s = fit_error_s + 1 / self._fit.sfreq
        self._watched.append(_Watched(stop, self._fit.time_of(stop), self._fit.sfreq, base_error_s))
        self._state(stop, base_error_s + delay_error_s)

    def observe(self, sample: int, taken_s: float) -> None:
        """Note that `sample` had been taken by `taken_s`."""
        late_s = taken_s - self._fit.time_of(sample)
        window = int(taken_s // _WINDOW_S)
        if window != self._window:
            self._window = window
            self._promptest_s.append(late_s)
        self._promptest_s[-1] = min(late_s, self._promptest_s[-1])

        while self._watched and taken_s > self._watched[0].stop_s + _WATCH_S:
            self._watched.popleft()
        for gap in self._watched:
            early_s = gap.stop_s + (sample - gap.stop) / gap.sfreq - taken_s
            self._state(gap.stop, gap.base_error_s + early_s)
            if early_s > self._proven_s:
                self._proven_s = early_s
                self._proven_at_s = taken_s

    def _state(self, stop: int, error_s: float) -> None:
        """Raise a gap's error to this, in whole milliseconds so that it seldom changes."""
        rounded_s = math.ceil(1000 * error_s) / 1000
        self.by_stop[stop] = max(rounded_s, self.by_stop.get(stop, 0.0))
        self.largest_s = max(rounded_s, self.largest_s)


def gap_error_warning(error_s: float) -> Message:
    """Say how sure the gaps are that only the clock could measure. `error_s` is the worst's."""
    return Message(
        "Only the clock could measure some gaps, to within {error:.0f} ms. Samples after them may "
        "be off their true time by as much.",
        error=1000 * error_s,
    )
