"""Measure how the listing of a study, and the opening of its runs, grow with a folder's runs.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.study`.
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import phasewell
from phasewell.analysis.inventory import take_inventory
from phasewell.recording.bids.finding import recordings_under

FEW_RUNS = 50
MANY_RUNS = 500
"""The most that a sitting can have."""
MOST_GROWTH = 1.5
"""How much dearer a run may be among many than among few. Quadratic time would give 10."""
N_REPEATS = 3

PROTOCOL = """\
name = "study"
lists.hands = [{ name = "left" }, { name = "right" }]
equipment = { channels = ["C3", "Cz", "C4"], sfreq = 128 }
trials.hand.phases = [
  { name = "fixation", duration = 0.5 },
  { name = "task", duration = 1, event = "{name}", main = true },
]
runs.main.blocks = [{ trial = "hand", list = "hands", repeat = 10 }]
"""
"""One run of 20 trials."""


def record_one_sitting(folder: Path) -> Path:
    """Record a sitting of one run, and return its data set."""
    protocol = folder / "protocol.toml"
    protocol.write_text(PROTOCOL, "utf-8")
    root = folder / "original"
    phasewell.run_protocol(
        protocol, source="synthetic", subject="01", out=root, seed=1, speed="max", headless=True
    )
    return root


def multiplied(original: Path, n_runs: int) -> Path:
    """Make a data set with so many copies of the sitting and its run, all in one folder."""
    root = original.with_name(f"{n_runs} runs")
    shutil.copytree(original, root)
    for path in original.rglob("sub-01_*"):
        content = path.read_bytes()
        for number in range(2, n_runs + 1):
            run = f"run-{number:02}"
            name = path.name.replace("run-01", run).replace("sitting-01", f"sitting-{number:02}")
            copy = root / path.relative_to(original).with_name(name)
            copy.write_bytes(content.replace(b"run-01", run.encode()))
    return root


def open_every_run(root: Path) -> None:
    for header in recordings_under(root):
        phasewell.open_recording(header)


def cpu_s(work: Callable[[Path], object], root: Path) -> float:
    """Return the least processor time that the work takes."""
    times_s = []
    for _ in range(N_REPEATS):
        started_s = time.process_time()
        work(root)
        times_s.append(time.process_time() - started_s)
    return min(times_s)


def main() -> int:
    works: dict[str, Callable[[Path], object]] = {
        "listing the study": take_inventory,
        "opening every run": open_every_run,
    }
    all_met = True
    with tempfile.TemporaryDirectory() as folder:
        original = record_one_sitting(Path(folder))
        few = multiplied(original, FEW_RUNS)
        many = multiplied(original, MANY_RUNS)
        for name, work in works.items():
            few_s = cpu_s(work, few)
            many_s = cpu_s(work, many)
            growth = (many_s / MANY_RUNS) / (few_s / FEW_RUNS)
            is_met = growth <= MOST_GROWTH
            all_met = all_met and is_met
            print(
                f"{'met' if is_met else 'MISSED':6} {name}: {few_s:.2f} s for {FEW_RUNS} runs, "
                f"and {many_s:.2f} s for {MANY_RUNS}, which is {growth:.2f} times as much a run"
            )
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
