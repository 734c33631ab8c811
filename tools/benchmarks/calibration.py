"""Measure the processor time of `phasewell train`, on four minutes of real EEG at 64 channels.

It is that of the whole command, with its imports, its comparison and its report, on all threads.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tools.benchmarks.parts.command import children_cpu_s
from tools.benchmarks.parts.material import data_folder

SUBJECT = "S001"
"""One for whom the covariances leave room, so that calibration has to try the clusters too."""


def cpu_s_of(command: Sequence[str]) -> float:
    before_s = children_cpu_s()
    subprocess.run(command, check=True, capture_output=True)
    return children_cpu_s() - before_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", nargs="*", default=[], help="Pythons with other Phasewells")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()

    runs = [str(data_folder() / "motor" / f"{SUBJECT}{run}.edf") for run in ("R04", "R08")]
    with tempfile.TemporaryDirectory() as folder:
        output = str(Path(folder, "switch.model"))
        train = ["-m", "phasewell", "train", *runs, "--active", "T1,T2", "-o", output]
        commands = {python: [python, *train] for python in (sys.executable, *options.beside)}
        commands["--clusters-only"] = [sys.executable, *train, "--clusters-only"]
        # They take turns, so that a busy machine slows all alike.
        rounds = [list(map(cpu_s_of, commands.values())) for _ in range(1 + options.repeats)]
    medians_s = np.median(rounds[1:], axis=0)  # The first compiles if need be.
    for name, median_s in zip(commands, medians_s, strict=True):
        print(f"4 minutes at 64 channels: CPU {median_s:.1f} s with {name}")


if __name__ == "__main__":
    main()
