"""Measure what it costs to look for shared samples, and how that grows with the files.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.sameness`.
"""

import sys
import time
from pathlib import Path

import numpy as np

from phasewell.arrays import Signal
from phasewell.recording.base import Recording
from phasewell.recording.sameness.counting import count_once
from phasewell.stream import Channel, StreamInfo

FEW_FILES = 50
MANY_FILES = 500
MOST_GROWTH = 1.5
"""How much dearer a file may be among many than among few. Quadratic time would give 10."""
SFREQ = 256
N_CHANNELS = 16
LENGTH_S = 60


def noise_run(seed: int) -> Recording:
    """Return a recording of noise in memory, so that reading it costs next to nothing."""
    signal = np.random.default_rng(seed).standard_normal((N_CHANNELS, LENGTH_S * SFREQ), np.float32)

    def load(start: int, stop: int) -> Signal:
        return signal[:, start:stop]

    channels = tuple(Channel(f"E{number + 1}") for number in range(N_CHANNELS))
    info = StreamInfo(f"run{seed}", SFREQ, channels)
    return Recording(Path(info.name), info, signal.shape[1], (), load)


def cpu_ms_per_file(n_files: int) -> float:
    """Return the CPU time for each of so many different recordings."""
    recordings = [noise_run(seed) for seed in range(n_files)]
    started_s = time.process_time()
    counted = count_once([recordings])
    taken_s = time.process_time() - started_s
    if counted.warnings:
        raise SystemExit(f"Different recordings were taken for the same: {counted.warnings[0]}")
    return 1000 * taken_s / n_files


def main() -> int:
    few_ms = cpu_ms_per_file(FEW_FILES)
    many_ms = cpu_ms_per_file(MANY_FILES)
    print(f"CPU time for a file of {N_CHANNELS} channels, {LENGTH_S} s at {SFREQ} Hz:")
    print(f"{few_ms:.1f} ms among {FEW_FILES} files, and {many_ms:.1f} ms among {MANY_FILES}.")
    return 0 if many_ms <= MOST_GROWTH * few_ms else 1


if __name__ == "__main__":
    sys.exit(main())
