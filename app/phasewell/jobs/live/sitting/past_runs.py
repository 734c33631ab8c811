"""The runs of a sitting that its running contrast starts with."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from phasewell.engine.threads.contrast.past import Past, PastRun
from phasewell.experiment.sitting.run_log import SHORTEST_SHOWN_S
from phasewell.experiment.sitting.state import Sitting
from phasewell.recording.base import Recording
from phasewell.recording.opening import open_recording


def past_of_sitting(sitting: Sitting) -> Past:
    """Return the past of a sitting: the runs from before it was resumed, and those ended since."""
    root = sitting.destination.root
    n_from_before = len(sitting.state.runs)

    def runs_before(sample: int) -> list[PastRun]:
        runs = list(sitting.state.runs)
        if len(runs) > n_from_before and not runs[-1].complete:
            runs.pop()  # It may still be going on.
        headers = [root / run.header for run in runs]
        return [PastRun(header.name, partial(_as_shown_live, header)) for header in headers]

    return runs_before


def _as_shown_live(header: Path) -> Recording:
    """Open a run with only the events that its contrast was told of live."""
    recording = open_recording(header)
    shortest = SHORTEST_SHOWN_S * recording.info.sfreq
    events = tuple(event for event in recording.events if event.n_samples > shortest)
    return replace(recording, events=events)
