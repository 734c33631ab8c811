"""The running contrast of one choice of map settings, tested on a thread of its own.

A test can take a good part of a second, and counting an earlier run much longer. The traces and the
maps must not wait for either.
"""

import logging
import math
import threading
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from phasewell.arrays import Clusters, Flags, Floats
from phasewell.dsp.conditioning.reference import count_of
from phasewell.dsp.maps.running.contrast import Findings, RunningContrast, no_findings
from phasewell.dsp.maps.running.shares import TrialShares, pairs_of
from phasewell.engine.threads.contrast.past import PastRun, RunCounter
from phasewell.engine.threads.contrast.trials import TrialCutter, Trials
from phasewell.errors import UserError

_log = logging.getLogger(__name__)

MOST_TRIALS = 500
"""The contrast is full once any class has this many trials."""

_MOST_SHARES = 1 << 25
"""It is also full once its trials hold this many shares, which take 4 bytes each."""
_TRIALS_A_STEP = 40
"""Many new trials are tested in steps of this many, between which the work can be given up."""
_RENEW_S = 2.0
"""How often a trial that is still going on is taken into the findings."""


@dataclass(frozen=True)
class ContrastFrame:
    """The running contrast as it stands, for the console to draw and a job to report."""

    classes: tuple[str, ...]
    freqs: Floats
    reference: str
    findings: Findings
    began_again: bool
    """Whether a change of the settings has left out the trials of the present run before it."""
    n_discarded: int = 0
    """How many trials of the live signal are left out for their marks."""
    counted_runs: tuple[str, ...] = ()
    """The names of the earlier runs whose trials it holds."""
    uncounted_runs: tuple[str, ...] = ()
    """Those that could not be read, or that the end came too soon for."""
    is_counting: bool = False
    """Whether it is still busy with earlier trials. Meanwhile the live ones wait."""
    is_full: bool = False


@dataclass(frozen=True)
class _Tally:
    """The good trials of the live signal, as the map worker hands them over."""

    trials: list[TrialShares]
    under_way: TrialShares | None
    n_discarded: int
    marked: Flags


class ContrastStage:
    """Takes clusters on the map worker's thread, and publishes `frame`, which any thread may read.

    `past` has the runs to start with, which `counter` reads. The clusters begin at sample `start`,
    and count from `first`, where the past ends. With `began_again`, an earlier stage had trials.
    """

    def __init__(
        self,
        trials: Trials,
        counter: RunCounter,
        past: Sequence[PastRun],
        sfreq: float,
        start: int,
        first: int,
        began_again: bool = False,
    ) -> None:
        settings = counter.settings
        n_channels = count_of(counter.channels)
        self._trials = trials
        self.past_ends_at = first if past else -math.inf
        """Trials before this sample come from files, with the marks that they had then."""
        self._cutter = TrialCutter(trials, settings, sfreq, n_channels, start, first)
        self._counter = counter
        self._marked = np.zeros(n_channels, dtype=bool)
        self._renew_every = round(_RENEW_S * sfreq)
        self._n_samples = 0
        self._handed_over: tuple[int, ...] = ()  # What the latest tally depended on.
        self._tally = _Tally([], None, 0, self._marked)
        self._pool = ThreadPoolExecutor(1, "contrast")
        self._work: Future[None] | None = None
        self._should_stop_counting = threading.Event()

        # Only the contrast's own thread changes the rest.
        self._failure: Exception | None = None
        self._to_count = list(past)
        self._past_trials: list[TrialShares] = []
        self._most_kept = _MOST_SHARES // (settings.n_freqs * len(pairs_of(n_channels)[0]))
        self._contrast = RunningContrast(len(trials.classes), settings.n_freqs, n_channels)
        self._tested: _Tally | None = None
        self._n_tested = 0
        self.frame = ContrastFrame(
            classes=trials.classes,
            freqs=settings.freqs,
            reference=settings.reference,
            findings=no_findings(len(trials.classes), settings.n_freqs, n_channels),
            began_again=began_again and all(run.span is None for run in past),
            is_counting=bool(past),
        )

    @property
    def has_trials(self) -> bool:
        """Whether any trial of the live signal has ended."""
        return bool(self._cutter.ended)

    def process(self, clusters: Clusters) -> None:
        """Take the next clusters, shaped (frequencies, samples, channels)."""
        if self.frame.is_full:
            self._trials.forget_before(math.inf)
        else:
            self._cutter.process(clusters)
            self._n_samples += clusters.shape[1]

    def skip_to(self, sample: int) -> None:
        """Pass over a gap that ends at this sample."""
        self._cutter.skip_to(sample)

    def renew(self, marked: Flags) -> None:
        """Have the trials tested, if there is any news. No pair of a `marked` channel is named."""
        if self._failure:
            raise self._failure
        ended = self._cutter.ended
        state = (len(ended), self._trials.n_marks, self._n_samples // self._renew_every)
        if state == self._handed_over and marked is self._marked:
            return
        self._handed_over = state
        self._marked = marked
        good = self._trials.unspoiled(ended)
        under_way = self._cutter.under_way()
        if under_way and not self._trials.unspoiled([under_way]):
            under_way = None
        self._tally = _Tally(good, under_way, len(ended) - len(good), marked)
        self._work = self._pool.submit(self._catch_up)

    def finish(self, marked: Flags) -> None:
        """End the last trial, since the signal has ended, and wait for the final findings."""
        self._cutter.end_trial()
        self.renew(marked)
        if self._work:
            self._work.result()
        if self._failure:
            raise self._failure

    def stop_counting(self) -> None:
        """Give up the earlier runs that are not counted yet. Any thread may call this."""
        self._should_stop_counting.set()

    # The methods below run on the contrast's own thread.

    def _catch_up(self) -> None:
        try:
            while self._to_count:
                self._count(self._to_count.pop(0))
                if self._to_count and not self._should_stop_counting.is_set():
                    self._publish(replace(self._tally, trials=[], under_way=None))
            if self._tally is not self._tested:
                self._tested = self._tally
                self._publish(self._tested)
        except Exception as error:
            self._failure = error  # The map worker raises it, and so it is reported.

    def _count(self, run: PastRun) -> None:
        """Add the trials of an earlier run, or note that they are missing."""
        should_stop = self._should_stop_counting.is_set
        trials = None
        if not should_stop() and not self.frame.is_full:
            try:
                trials = self._counter.trials_of(run, self._tally.marked, should_stop)
            except (UserError, OSError) as error:
                _log.warning("The contrast could not count %s: %s", run.name, error)
        frame = self.frame
        if trials is None or should_stop():
            self.frame = replace(frame, uncounted_runs=(*frame.uncounted_runs, run.name))
            return
        self._past_trials += trials
        if run.span is None:
            self.frame = replace(frame, counted_runs=(*frame.counted_runs, run.name))

    def _publish(self, tally: _Tally) -> None:
        trials = [*self._past_trials, *tally.trials]
        n_when_full = self._n_when_full(trials)
        is_full = self.frame.is_full or n_when_full is not None
        under_way = None if is_full else tally.under_way
        trials = trials[:n_when_full]
        for n_tested in range(self._n_tested + _TRIALS_A_STEP, len(trials), _TRIALS_A_STEP):
            findings = self._contrast.findings(trials[:n_tested], hidden=tally.marked)
            self.frame = replace(self.frame, findings=findings, is_counting=True)
            if self._should_stop_counting.is_set():
                return
        self._n_tested = len(trials)
        self.frame = replace(
            self.frame,
            findings=self._contrast.findings(trials, under_way, tally.marked),
            n_discarded=tally.n_discarded,
            is_counting=bool(self._to_count),
            is_full=is_full,
        )

    def _n_when_full(self, trials: list[TrialShares]) -> int | None:
        """Return how many of these trials fill the contrast, or None if they leave room."""
        n_of_class: Counter[int] = Counter()
        for n_trials, trial in enumerate(trials, start=1):
            n_of_class[trial.kind] += 1
            if n_of_class[trial.kind] >= MOST_TRIALS or n_trials >= self._most_kept:
                return n_trials
        return None
