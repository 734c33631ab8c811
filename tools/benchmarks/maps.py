"""Measure `phasewell maps` from file to report, on two real runs and on long sittings.

It uses 12 frequencies, six values of r and 999 permutations. The sittings are the music-imagery
protocol, laid over public EEG.
"""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

import numpy as np

from phasewell.arrays import Signal
from phasewell.recording.base import Recording
from phasewell.recording.export.exporting import export_recording
from phasewell.stream import Channel, Event, StreamInfo
from tools.benchmarks.parts.command import phasewell
from tools.benchmarks.parts.material import MUSIC_CHANNELS, data_folder, motor_eeg

SFREQ = 256
TRIAL_S, N_TRIALS = 24, 40
CONTRAST = ("--preset", "music", "--contrast", "imagine,listen", "--epoch", -1, 7)


def write_sitting(path: Path, eeg: Signal, copies: int) -> Path:
    """Real EEG under the timing of `music-imagery`. The events mean nothing in it."""
    events = tuple(
        Event((TRIAL_S * trial + onset_s) * SFREQ, 6 * SFREQ, label)
        for trial in range(copies * N_TRIALS)
        for onset_s, label in ((2, "listen"), (11, "imagine"))
    )
    info = StreamInfo(path.name, SFREQ, tuple(map(Channel, MUSIC_CHANNELS)))

    def load(start: int, stop: int) -> Signal:
        return eeg[:, np.arange(start, stop) % eeg.shape[1]]

    n_samples = copies * N_TRIALS * TRIAL_S * SFREQ
    export_recording(Recording(path, info, n_samples, events, load), path)
    return path


def children_cpu_s() -> float:
    """Always 0 on Windows."""
    return os.times().children_user + os.times().children_system


def contrast_report(folder: str) -> None:
    """Two real runs, as they are."""
    runs = (data_folder() / "motor" / f"S001R{run}.edf" for run in ("04", "08"))
    command, times_s = ("maps", *runs, "--contrast", "T1+T2,T0"), []
    for _ in range(4):  # The first compiles if need be.
        before_s = children_cpu_s()
        phasewell(*command, "--report", Path(folder, "report.html"))
        times_s.append(children_cpu_s() - before_s)
    print(f"4 minutes at 64 channels: CPU {np.median(times_s[1:]):.1f} s", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, nargs="*", default=[1, 10], help="of the sitting")
    given = parser.parse_args()
    # A length that is no multiple of a trial's, so that no epoch is a copy of another.
    eeg = motor_eeg(MUSIC_CHANNELS, N_TRIALS * TRIAL_S + 1, SFREQ)
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        sittings = [write_sitting(Path(folder, f"x{n}.vhdr"), eeg, n) for n in given.copies]
        contrast_report(folder)
        for sitting in sittings[:1]:
            phasewell("maps", sitting, *CONTRAST, "--crop", 0, 50)  # Compiles if need be.
        for copies, sitting in zip(given.copies, sittings, strict=True):
            before_s = children_cpu_s()
            run = phasewell("maps", sitting, *CONTRAST, "--report", Path(folder, "report.html"))
            print(
                f"{copies * N_TRIALS * TRIAL_S / 60:.0f} minutes, "
                f"{sum(run.result['results'][0]['n_epochs'])} epochs: {run.wall_s:.1f} s, "
                f"CPU {children_cpu_s() - before_s:.1f} s, peak {run.peak_mb:.0f} MB",
                flush=True,
            )
    return 0


if __name__ == "__main__":
    sys.exit(main())
