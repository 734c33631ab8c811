"""Measure what one mark costs in the review of a run with 5,000 trials.

The run has two events a trial, with the columns of a protocol's run. A time is the wall time of
one mark, with its files synced to the disk. In the window it runs from the key's action until the
next trial is drawn. Memory is what Python still holds after the marks, for undoing them.
"""

import argparse
import os
import platform
import statistics
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.recording.opening import open_recording
from phasewell.recording.review import Review
from phasewell.recording.reviews import Reviews
from phasewell.recording.statuses import Status
from phasewell.stream import Channel, Event, StreamInfo

SFREQ = 128
CHANNELS = ("Fz", "C3", "Cz", "C4", "Pz", "Oz")
N_MARKS = 30
STATUSES: tuple[Status, ...] = ("clean", "eyes", "discarded")
TARGET_S = 0.1


def record(root: Path, n_trials: int) -> Path:
    """Write a run with a trial a second, and return its header."""
    info = StreamInfo("noise", SFREQ, tuple(map(Channel, CHANNELS)))
    writer = RunWriter(Destination(root, "01", "long"), info, RunDetails())
    for trial in range(n_trials):
        item = ("left", "right")[trial % 2]
        for half, (phase, label) in enumerate((("fixation", "fixation"), ("task", item))):
            sample = trial * SFREQ + half * SFREQ // 2
            details = {
                "planned_onset": f"{sample / SFREQ:.6f}",
                "timed_by": "screen",
                "phase": phase,
                "trial": str(trial + 1),
                "item": item,
                "trial_status": "unmarked",
            }
            writer.mark(Event(sample, SFREQ // 2, label, tuple(details.items())))
    shape = (len(CHANNELS), n_trials * SFREQ)
    writer.append(10 * np.random.default_rng(0).standard_normal(shape, dtype=np.float32))
    writer.close()
    return writer.files.header


def timed(name: str, mark: Callable[[int], object]) -> float:
    """Make the marks, print their times, and return the median."""
    wall_s = []
    cpu_start_s = time.process_time()
    for number in range(N_MARKS):
        start_s = time.perf_counter()
        mark(number)
        wall_s.append(time.perf_counter() - start_s)
    cpu_s = (time.process_time() - cpu_start_s) / N_MARKS
    median_s = statistics.median(wall_s)
    print(
        f"{name}: median {1e3 * median_s:.0f} ms, longest {1e3 * max(wall_s):.0f} ms, "
        f"mean CPU time {1e3 * cpu_s:.0f} ms"
    )
    return median_s


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def print_what_stays(review: Review, root: Path) -> None:
    """Print the memory and the disk space that each further mark keeps."""
    tracemalloc.start()
    review.mark_trial(-1, "eyes")  # What each mark replaces is then counted from the start.
    memory_before, _ = tracemalloc.get_traced_memory()
    disk_before = size_of(root)
    for number in range(N_MARKS):
        review.mark_trial(-2 - number, STATUSES[number % len(STATUSES)])
    memory_after, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    print(
        f"Each mark keeps {(memory_after - memory_before) / N_MARKS / 1e3:.1f} kB of memory "
        f"and {(size_of(root) - disk_before) / N_MARKS:.0f} bytes on disk."
    )


def time_window(header: Path) -> float:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    from phasewell.gui.application import application
    from phasewell.gui.review.window import ReviewWindow

    app = application(on_screen=False)
    window = ReviewWindow(Reviews([header]))
    window.resize(1200, 700)
    window.show()
    app.processEvents()

    def press(number: int) -> None:
        window.marks[STATUSES[(number + 1) % len(STATUSES)]].click()
        app.processEvents()

    return timed("A trial, in the window", press)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=5000)
    n_trials = parser.parse_args().trials
    print(f"{n_trials} trials, on {platform.platform()}")
    with tempfile.TemporaryDirectory() as folder:
        header = record(Path(folder), n_trials)
        start_s = time.process_time()
        review = Review(open_recording(header))
        print(f"Opening: CPU time {time.process_time() - start_s:.2f} s")
        medians_s = [
            timed("A trial", lambda n: review.mark_trial(n, STATUSES[n % len(STATUSES)])),
            timed("A stretch", lambda n: review.mark_stretch(100 * n, 100 * n + 50)),
            timed("A channel", lambda n: review.mark_channel("Cz", bad=n % 2 == 0)),
            timed("Undoing a channel", lambda _: review.undo()),
        ]
        print_what_stays(review, Path(folder))
        medians_s.append(time_window(header))
    is_met = max(medians_s) < TARGET_S
    print(f"The target of {TARGET_S} s is {'met' if is_met else 'missed'}.")
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
