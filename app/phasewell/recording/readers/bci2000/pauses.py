"""The joins in a BCI2000 `.dat` file: where it stopped running, or its source's clock leaps."""

from collections.abc import Iterable

import numpy as np

from phasewell.arrays import Floats, Ints
from phasewell.recording.base import States

PAUSE_STATES = ("Running", "SourceTime")

_CLOCK_CYCLE_MS = 1 << 16
"""SourceTime counts milliseconds in 16 bits."""
_LEAST_PAUSE_MS = 1000
"""A shorter leap may be a busy computer. The longest in BCI2000's sample files is 255 ms."""


def state_joins(chunks: Iterable[States]) -> list[int]:
    """Find the joins in successive chunks of the `PAUSE_STATES`, or of those that the file has."""
    samples: dict[str, list[int]] = {name: [] for name in PAUSE_STATES}
    values: dict[str, list[int]] = {name: [] for name in PAUSE_STATES}
    start = 0
    for chunk in chunks:
        n_samples = 0
        for name, state in chunk.items():
            previous = values[name][-1] if values[name] else -1
            changes = np.flatnonzero(np.diff(state, prepend=previous))
            samples[name] += (start + changes).tolist()
            values[name] += state[changes].tolist()
            n_samples = len(state)
        start += n_samples

    running = zip(samples["Running"], values["Running"], strict=True)
    starts = [sample for sample, is_running in running if is_running]
    block_starts = np.array(samples["SourceTime"], dtype=np.int64)
    times_ms = np.array(values["SourceTime"], dtype=np.int64)
    # Many files begin with a block in which Running is still 0, so the first start is no join.
    return [*starts[1:], *_lasting_leaps(block_starts, times_ms)]


def _lasting_leaps(block_starts: Ints, times_ms: Ints) -> list[int]:
    """Return the first sample of each block that is late, if those after it do not catch up."""
    # The first block's time may be left over from before the run.
    steps_ms = np.diff(times_ms[1:]) % _CLOCK_CYCLE_MS
    if not len(steps_ms):
        return []
    ms_per_sample = float(np.median(steps_ms / np.diff(block_starts[1:])))
    excess_ms: Floats = steps_ms - ms_per_sample * np.diff(block_starts[1:])
    leaps = []
    for step in np.flatnonzero(excess_ms > _LEAST_PAUSE_MS).tolist():
        # A backlog is worked off in less time than it took to build up.
        n_blocks = 2 * round(excess_ms[step] / np.median(steps_ms))
        lateness_ms = np.cumsum(excess_ms[step : step + n_blocks + 1])
        if lateness_ms.min() > excess_ms[step] / 2:
            leaps.append(int(block_starts[step + 2]))
    return leaps
