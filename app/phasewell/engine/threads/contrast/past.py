"""The trials that a contrast starts with: those of earlier runs, counted from their files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from phasewell.arrays import Flags
from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.conditioning.reference import Electrodes
from phasewell.dsp.maps.running.shares import TrialShares
from phasewell.engine.threads.contrast.trials import TrialCutter, Trials
from phasewell.recording.base import Recording, joins_as_gaps, marked_bad
from phasewell.recording.player import Player
from phasewell.stream import Gap


@dataclass(frozen=True)
class PastRun:
    """A recording whose trials came before the live signal."""

    name: str
    open: Callable[[], Recording]
    span: range | None = None
    """The samples to count, if it is the first part of the very file that is being played."""


Past = Callable[[int], Sequence[PastRun]]
"""Lists the runs that lie before a sample of the live signal, in order of time."""


def nothing_before(sample: int) -> Sequence[PastRun]:
    return ()


@dataclass(frozen=True)
class RunCounter:
    """Cuts recordings into trials, just as the live signal is."""

    names: tuple[str, ...]
    """The names of the classes, as `Trials` takes them."""
    settings: MapSettings
    channels: Electrodes
    """A number of channels will not do if there is anything to count."""

    def trials_of(
        self, run: PastRun, marked: Flags, should_stop: Callable[[], bool]
    ) -> list[TrialShares]:
        """Return a run's good trials, without the `marked` channels.

        Raises `UserError` if it cannot be read or mapped.
        """
        recording = joins_as_gaps(run.open())
        span = recording.span() if run.span is None else run.span
        sfreq = recording.info.sfreq
        rows = self._rows_in(recording)
        is_missing = marked | np.array([row is None for row in rows])
        readable_rows = [row or 0 for row in rows]
        trials = Trials(self.names)
        chain = ClusterChain(self.settings, sfreq, self.channels)
        cutter = TrialCutter(trials, self.settings, sfreq, len(rows), span.start, span.start)
        player = Player(recording, span)
        while (item := player.read(chain.best_block)) is not None and not should_stop():
            for event in item.events:
                trials.add(event)
            if isinstance(item, Gap):
                chain.skip(item.n_samples)
                cutter.skip_to(item.stop)
                continue
            data = item.data[readable_rows]
            data[is_missing] = np.nan
            _, clusters = chain.process(data)
            cutter.process(clusters.transpose(0, 2, 1))
        if span.stop == recording.n_samples:  # Otherwise the live signal has the rest of the trial.
            cutter.end_trial()
        return trials.unspoiled(cutter.ended)

    def _rows_in(self, recording: Recording) -> list[int | None]:
        """Return the recording's row of each channel, or None if it lacks it or marks it as bad."""
        assert not isinstance(self.channels, int)
        info = recording.info
        bad_rows = {info.find(name) for name in marked_bad(recording)}
        rows = [info.find(channel.name) for channel in self.channels]
        return [None if row in bad_rows else row for row in rows]
