"""The console's share of one core, with a switch and a contrast at 32 channels.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.console`.

The share is the CPU time of a 40 s run less that of a 10 s run, without the X server's. With
`--beside`, other environments' Phasewells are measured too, in turns, and the median is printed.
"""

import argparse
import json
import subprocess
import sys
from typing import NamedTuple

import numpy as np

from tools.benchmarks.parts.command import children_cpu_s
from tools.benchmarks.parts.screen import virtual_screen

# The two runs' lengths. Taking one from the other removes the cost of starting.
_SHORT_S = 10
_LONG_S = 40

# The console's targets, as in `docs/performance.md`.
_MOST_SHARE = 0.3
_LEAST_FRAMES_PER_S = 30


class Load(NamedTuple):
    share: float
    """Of one core."""
    frames_per_s: float


def run_demo(
    python: str, environment: dict[str, str], duration_s: int, *options: str
) -> tuple[float, float]:
    """Run the demo. Returns its CPU seconds in all, and the frames a second that it drew."""
    command = [python, "-m", "phasewell", "demo", f"--duration={duration_s}", "--json", *options]
    before_s = children_cpu_s()
    printed = subprocess.check_output(command, env=environment, stderr=subprocess.PIPE)
    cpu_s = children_cpu_s() - before_s
    return cpu_s, json.loads(printed)["frames_per_s"] or 0.0


def load_of(python: str, environment: dict[str, str], *options: str) -> Load:
    run_demo(python, environment, 1, *options)  # Calibrates and compiles, if need be.
    short_cpu_s, _ = run_demo(python, environment, _SHORT_S, *options)
    long_cpu_s, frames_per_s = run_demo(python, environment, _LONG_S, *options)
    return Load((long_cpu_s - short_cpu_s) / (_LONG_S - _SHORT_S), frames_per_s)


def measure(
    name: str, pythons: list[str], n_rounds: int, environment: dict[str, str], *options: str
) -> Load:
    """Print each Python's median load, and return that of the first."""
    rounds = [
        [load_of(python, environment, *options) for python in pythons] for _ in range(n_rounds)
    ]
    ours, *peers = (Load(*medians) for medians in np.median(rounds, axis=0).tolist())
    print(f"{name}: {ours.share:.1%} of a core, {ours.frames_per_s:.1f} frames a second")
    for python, peer in zip(pythons[1:], peers, strict=True):
        print(
            f"  with {python}: {peer.share:.1%}, {peer.frames_per_s:.1f} frames a second. "
            f"Ours takes {ours.share / peer.share:.2f} times that.",
            flush=True,
        )
    return ours


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", nargs="*", default=[], help="Pythons with other Phasewells")
    parser.add_argument("--rounds", type=int, default=1, help="how often each is measured")
    options = parser.parse_args()
    if sys.platform == "win32":
        raise SystemExit("Windows does not report a child's CPU time in this way.")

    pythons = [sys.executable, *options.beside]
    with virtual_screen() as environment:
        measure("Headless", pythons, options.rounds, environment, "--headless")
        console = measure("Console", pythons, options.rounds, environment)
    return 0 if console.share < _MOST_SHARE and console.frames_per_s >= _LEAST_FRAMES_PER_S else 1


if __name__ == "__main__":
    sys.exit(main())
