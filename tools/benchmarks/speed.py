"""Measure the live path on real EEG, beside MNE-Python and ezmsg.

Run it with `python3 tools/run.py benchmark`.

- A replay is the real command on an EDF file, timed from outside, less the time that it takes on
  one second of the file. With `--block 8` the file is still read in large pieces.
- The other libraries get their signal from memory. MNE gets it in pieces of whichever length suits
  it best, and ezmsg is timed on one minute.
- The 128 channels are two subjects' 64, resampled and played from a file in place of a device.
- A start is timed by watching the screen, until the console has been drawn and has then changed.
- A frame counts only if it shows new signal.
"""

import argparse
import platform
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import psutil

from phasewell import open_recording
from tools.benchmarks.parts import rivals
from tools.benchmarks.parts.command import phasewell
from tools.benchmarks.parts.material import MUSIC_CHANNELS, data_folder, motor_eeg, write_edf
from tools.benchmarks.parts.screen import virtual_screen
from tools.benchmarks.parts.start_up import watch_start

SFREQ, FAST_SFREQ = 256, 1024
FREQS = np.geomspace(31, 56, 12)
MUSIC = ("--band", 31, 56, "--freqs", 12, "--cycles", 7, "--threshold", 0.85)
FULL_SPEED = ("--speed", "max", "--headless")
LIVE_S = 60


@dataclass(frozen=True)
class Bench:
    """`music` is a file of `eeg`, in a folder that the cases may write to."""

    music: Path
    eeg: rivals.Signal
    repeats: int

    @property
    def duration_s(self) -> int:
        return int(self.eeg.shape[1] // SFREQ)

    def medians(self, *contestants: Callable[[], float]) -> list[float]:
        """They take turns, so that a busy spell hits all alike."""
        rounds = [[contestant() for contestant in contestants] for _ in range(self.repeats)]
        return [float(speed) for speed in np.median(rounds, axis=0)]


def row(name: str, figure: str, met: bool | None = None) -> bool:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{name:<61} {figure:<52} {verdict}", flush=True)
    return met is not False


@contextmanager
def pinned(n_cores: int) -> Iterator[None]:
    """This process and its children."""
    this = psutil.Process()
    cores = this.cpu_affinity() if hasattr(this, "cpu_affinity") else []
    if len(cores) < n_cores:
        print(f"This computer cannot pin a process to {n_cores} of its cores, so it is not pinned.")
        yield
        return
    this.cpu_affinity(cores[:n_cores])
    try:
        yield
    finally:
        this.cpu_affinity(cores)


def replay_speed(n_cores: int, file: Path, *options: object) -> float:
    """Times real time, less the start-up: the same command on one second of the file."""
    with pinned(n_cores):
        start_up = phasewell("replay", file, *FULL_SPEED, *options, "--duration", 1)
        whole = phasewell("replay", file, *FULL_SPEED, *options)
    recording = open_recording(file)
    if whole.result["n_samples"] != recording.n_samples or whole.result["skipped_samples"]:
        raise SystemExit(f"The replay did not process every sample: {whole.result}")
    return (recording.n_samples / recording.info.sfreq - 1) / (whole.wall_s - start_up.wall_s)


def against_mne(bench: Bench) -> Iterator[bool]:
    mne, *ours = bench.medians(
        pinned(1)(partial(rivals.mne_speed, bench.eeg, SFREQ, FREQS)),
        partial(replay_speed, 1, bench.music, *MUSIC),
        partial(replay_speed, 2, bench.music, *MUSIC),
    )
    row("MNE tfr_array_morlet, CWT alone, one core", f"{mne:.0f} x real time")
    for cores, speed, target in zip(("one core", "two cores"), ours, (2, 3.5), strict=True):
        name = f"Replay with CWT, mCPS and TFT, {cores} (target: {target} x MNE)"
        yield row(name, f"{speed:.0f} x real time, {speed / mne:.2f} x MNE", speed >= target * mne)


def against_ezmsg(bench: Bench) -> Iterator[bool]:
    ezmsg, ours = bench.medians(
        pinned(1)(partial(rivals.ezmsg_speed, bench.eeg[:, : 60 * SFREQ], SFREQ, FREQS, 8)),
        partial(replay_speed, 1, bench.music, *MUSIC, "--block", 8),
    )
    row("ezmsg, CWT alone, blocks of 8, one core", f"{ezmsg:.1f} x real time")
    figure = f"{ours:.0f} x real time, {ours / ezmsg:.1f} x ezmsg"
    yield row("Replay in blocks of 8, one core (target: 10 x ezmsg)", figure, ours >= 10 * ezmsg)


def slow_band(bench: Bench) -> Iterator[bool]:
    file, names = bench.music.with_name("six.edf"), ("F3", "F4", "C3", "C4", "P3", "P4")
    write_edf(file, motor_eeg(names, bench.duration_s, FAST_SFREQ), FAST_SFREQ, names)
    options = "--band", 1, 12, "--freqs", 12, "--cycles", 7
    (speed,) = bench.medians(partial(replay_speed, 1, file, *options))
    name = "6 channels, 1024 Hz, 1-12 Hz, one core (target: 100 x)"
    yield row(name, f"{speed:.0f} x real time", speed >= 100)


def many_channels(bench: Bench) -> Iterator[bool]:
    """Two subjects' 64 channels as one cap, played in real time into the console and a study."""
    file, study = bench.music.with_name("wide.edf"), bench.music.with_name("study")
    eeg = np.concatenate([motor_eeg(None, LIVE_S, FAST_SFREQ, first) for first in (0, 2)])
    write_edf(file, eeg, FAST_SFREQ, [f"E{number + 1}" for number in range(len(eeg))])
    options = "--band", 4, 100, "--freqs", 24, "--cycles", 7
    with pinned(2), virtual_screen() as environment:
        live = phasewell(
            "monitor", file, *options, "--out", study, "--subject", "01", environment=environment
        )
    got = live.result
    whole = np.array_equal(open_recording(got["recordings"][0]).read(), open_recording(file).read())
    figure = (
        f"{got['skipped_samples']} skipped, {got['lost_samples']} lost, "
        f"file {'equal' if whole else 'DIFFERS'}, {got['elapsed_s']:.1f} s for {LIVE_S}"
    )
    kept_up = not (got["skipped_samples"] or got["lost_samples"]) and got["elapsed_s"] < LIVE_S + 2
    yield row("128 channels, 1024 Hz, 24 frequencies, live, recording", figure, kept_up and whole)
    row("  its console", f"{got['frames_per_s']:.1f} frames a second, {live.peak_mb:.0f} MB")
    (speed,) = bench.medians(partial(replay_speed, 1, file, *options))
    row("  at full speed, one core", f"{speed:.1f} x real time")


def starts(bench: Bench) -> Iterator[bool]:
    if not shutil.which("Xvfb"):
        row("Start-up", "not measured: there is no Xvfb to watch")
        return
    caches = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(bench.music.parent / "cache"))
    with virtual_screen() as environment:
        watch = partial(watch_start, environment=environment | caches)
        first = watch("demo")
        figure = f"a notice after {first.window_s:.1f} s, the console after {first.moving_s:.0f} s"
        shown = first.said_compiling and first.window_s < first.moving_s / 2
        yield row("First start of the demo (target: shows that it compiles)", figure, shown)
        for arguments in (("demo",), ("replay", bench.music)):
            took_s = statistics.median(watch(*arguments).moving_s for _ in range(bench.repeats))
            name = f"Later start of {arguments[0]}, to a moving console (target: 3 s)"
            yield row(name, f"{took_s:.2f} s", took_s < 3)


def memory(bench: Bench) -> Iterator[bool]:
    longer = bench.music.with_name("longer.edf")
    write_edf(longer, np.tile(bench.eeg, 4), SFREQ)
    short, long = (
        phasewell("replay", path, *MUSIC, *FULL_SPEED).peak_mb for path in (bench.music, longer)
    )
    figure = f"{short:.0f} MB; {long:.0f} MB at four times the length"
    yield row("Peak memory (target: within 5%)", figure, long < 1.05 * short)


def frame_rates(bench: Bench) -> Iterator[bool]:
    motor, model = data_folder() / "motor", bench.music.with_suffix(".model")
    phasewell("train", motor / "S015R04.edf", motor / "S015R08.edf", "--active=T1,T2", "-o", model)
    cases = {
        "Console, music rig": (bench.music, *MUSIC),
        "Console, 64 channels with a switch": (motor / "S015R12.edf", "--model", model),
    }
    with virtual_screen() as environment:
        for name, arguments in cases.items():
            shown = phasewell("replay", *arguments, "--duration", 30, environment=environment)
            rate = shown.result["frames_per_s"]
            yield row(f"{name} (target: 30)", f"{rate:.1f} frames a second", rate >= 30)


CASES = {
    case.__name__: case
    for case in (against_mne, against_ezmsg, slow_band, many_channels, starts, memory, frame_rates)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=30, help="length of the recordings")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    given = parser.parse_args()
    libraries = ", ".join(f"{n} {version(n)}" for n in ("numba", "mne", "ezmsg-sigproc"))
    print(f"{platform.platform()}, Python {platform.python_version()}, {libraries}")
    print(f"Music rig: 32 channels, {SFREQ} Hz, 12 frequencies in 31-56 Hz, {given.minutes} min")
    with tempfile.TemporaryDirectory() as folder:
        eeg = motor_eeg(MUSIC_CHANNELS, 60 * given.minutes, SFREQ)
        bench = Bench(Path(folder, "music.edf"), eeg, given.repeats)
        write_edf(bench.music, eeg, SFREQ)
        phasewell("replay", bench.music, *FULL_SPEED, "--duration", 1)  # Compiles, if need be.
        met = [verdict for name in given.only for verdict in CASES[name](bench)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
