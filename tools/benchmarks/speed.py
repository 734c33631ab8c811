"""Measure the live path on real EEG, beside MNE-Python and ezmsg.

Run it with `python3 tools/run.py benchmark`.

- A replay is the real command on an EDF file, timed from outside, less the time that it takes on
  one second of the file. With `--block 8` the file is still read in large pieces.
- The other libraries get their signal from memory. MNE gets it in pieces of whichever length suits
  it best, and ezmsg is timed on one minute.
- `--only one_core --beside PYTHON` sets the chain beside MNE and beside another Python's Phasewell,
  in under three minutes. It counts CPU time where the system tells that, so other work on the
  computer disturbs it less.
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
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
import psutil

from phasewell import open_recording
from phasewell.arrays import Signal
from tools.benchmarks.parts import rivals
from tools.benchmarks.parts.command import phasewell
from tools.benchmarks.parts.material import MUSIC_CHANNELS, data_folder, motor_eeg, write_edf
from tools.benchmarks.parts.screen import virtual_screen
from tools.benchmarks.parts.start_up import watch_start

SFREQ = 256  # Of the music rig.
FAST_SFREQ = 1024  # Of the slow band and of the 128 channels.
LIVE_S = 60  # How long the 128 channels are played in real time.
MNE_EXCERPT_S = 360  # How much of the music rig MNE is given in `one_core`, to keep that short.

# The music rig's analysis, as frequencies for the other libraries and as options for ours.
FREQS = np.geomspace(31, 56, 12)
MUSIC = ("--band", 31, 56, "--freqs", 12, "--cycles", 7, "--threshold", 0.85)

FULL_SPEED = ("--speed", "max", "--headless")


@dataclass(frozen=True)
class Bench:
    """What every case is given. A case prints its rows, and yields whether each target is met."""

    music: Path
    """A file of `eeg`, in a folder that the cases may write to."""
    eeg: Signal
    repeats: int
    beside: Sequence[str]
    """Pythons with other Phasewells."""

    @property
    def duration_s(self) -> int:
        return int(self.eeg.shape[1] // SFREQ)

    def medians(self, *contestants: Callable[[], float]) -> list[float]:
        """Each contestant's median speed. They take turns, so that a busy spell hits all alike."""
        rounds = [[contestant() for contestant in contestants] for _ in range(self.repeats)]
        return [float(speed) for speed in np.median(rounds, axis=0)]


def row(name: str, figure: str, verdict: str = "") -> None:
    print(f"{name:<61} {figure:<52} {verdict}", flush=True)


def judged_row(name: str, figure: str, met: bool) -> bool:
    """Print a figure that has a target, and return whether that is met."""
    row(name, figure, "met" if met else "MISSED")
    return met


@contextmanager
def pinned(n_cores: int) -> Iterator[None]:
    """Keep this process and its children to so many cores."""
    process = psutil.Process()
    cores = process.cpu_affinity() if hasattr(process, "cpu_affinity") else []
    if len(cores) < n_cores:
        print(f"This computer cannot pin a process to {n_cores} of its cores, so it is not pinned.")
        yield
        return
    process.cpu_affinity(cores[:n_cores])
    try:
        yield
    finally:
        process.cpu_affinity(cores)


def replay_speed(
    n_cores: int, file: Path, *options: object, python: str = sys.executable, by_cpu: bool = False
) -> float:
    """The speed of a replay, in times real time.

    The start-up is taken off. It is the time of the same command on one second of the file.
    With `by_cpu` the times are CPU times, if the system tells those.
    """
    with pinned(n_cores):
        start_up = phasewell("replay", file, *FULL_SPEED, *options, "--duration", 1, python=python)
        whole = phasewell("replay", file, *FULL_SPEED, *options, python=python)
    recording = open_recording(file)
    if whole.result["n_samples"] != recording.n_samples or whole.result["skipped_samples"]:
        raise SystemExit(f"The replay did not process every sample: {whole.result}")
    duration_s = recording.n_samples / recording.info.sfreq
    if by_cpu and whole.cpu_s:
        return (duration_s - 1) / (whole.cpu_s - start_up.cpu_s)
    return (duration_s - 1) / (whole.wall_s - start_up.wall_s)


def against_mne(bench: Bench) -> Iterator[bool]:
    def mne_speed() -> float:
        with pinned(1):
            return rivals.mne_speed(bench.eeg, SFREQ, FREQS)

    mne, on_one_core, on_two_cores = bench.medians(
        mne_speed,
        partial(replay_speed, 1, bench.music, *MUSIC),
        partial(replay_speed, 2, bench.music, *MUSIC),
    )
    row("MNE tfr_array_morlet, CWT alone, one core", f"{mne:.0f} x real time")
    for cores, speed, target in (("one core", on_one_core, 2), ("two cores", on_two_cores, 3.5)):
        yield judged_row(
            f"Replay with CWT, mCPS and TFT, {cores} (target: {target} x MNE)",
            f"{speed:.0f} x real time, {speed / mne:.2f} x MNE",
            met=speed >= target * mne,
        )


def one_core(bench: Bench) -> Iterator[bool]:
    """The chain beside MNE, beside itself with the Laplacian, and beside other Phasewells."""

    def mne_speed() -> float:
        excerpt = bench.eeg[:, : MNE_EXCERPT_S * SFREQ]
        with pinned(1):
            return rivals.mne_speed(excerpt, SFREQ, FREQS, clock=time.process_time)

    replay = partial(replay_speed, 1, bench.music, *MUSIC, by_cpu=True)
    with_laplacian = partial(replay, "--reference", "laplacian")
    others = [partial(replay, python=python) for python in bench.beside]
    mne, ours, laplacian, *theirs = bench.medians(mne_speed, replay, with_laplacian, *others)
    row("MNE tfr_array_morlet, CWT alone, CPU time", f"{mne:.0f} x real time")
    row("The whole chain, CPU time", f"{ours:.0f} x real time, {ours / mne:.2f} x MNE")
    yield judged_row(
        "  with the Laplacian (target: under 10% more time)",
        f"{laplacian:.0f} x real time, {ours / laplacian - 1:+.0%}",
        met=ours / laplacian < 1.1,
    )
    for python, speed in zip(bench.beside, theirs, strict=True):
        figure = f"{speed:.0f} x real time, {speed / mne:.2f} x MNE; we are {ours / speed:.2f} x"
        row(f"  with {python}", figure)


def against_ezmsg(bench: Bench) -> Iterator[bool]:
    def ezmsg_speed() -> float:
        with pinned(1):
            return rivals.ezmsg_speed(bench.eeg[:, : 60 * SFREQ], SFREQ, FREQS, block=8)

    ezmsg, ours = bench.medians(
        ezmsg_speed, partial(replay_speed, 1, bench.music, *MUSIC, "--block", 8)
    )
    row("ezmsg, CWT alone, blocks of 8, one core", f"{ezmsg:.1f} x real time")
    yield judged_row(
        "Replay in blocks of 8, one core (target: 10 x ezmsg)",
        f"{ours:.0f} x real time, {ours / ezmsg:.1f} x ezmsg",
        met=ours >= 10 * ezmsg,
    )


def slow_band(bench: Bench) -> Iterator[bool]:
    """Low frequencies at a high rate, which make for long wavelets."""
    file = bench.music.with_name("six.edf")
    names = ("F3", "F4", "C3", "C4", "P3", "P4")
    write_edf(file, motor_eeg(names, bench.duration_s, FAST_SFREQ), FAST_SFREQ, names)
    options = ("--band", 1, 12, "--freqs", 12, "--cycles", 7)
    (speed,) = bench.medians(partial(replay_speed, 1, file, *options))
    yield judged_row(
        "6 channels, 1024 Hz, 1-12 Hz, one core (target: 100 x)",
        f"{speed:.0f} x real time",
        met=speed >= 100,
    )


def many_channels(bench: Bench) -> Iterator[bool]:
    """Two subjects' 64 channels as one cap, played in real time into the console and a study."""
    file = bench.music.with_name("wide.edf")
    eeg = np.concatenate([motor_eeg(None, LIVE_S, FAST_SFREQ, first_run) for first_run in (0, 2)])
    write_edf(file, eeg, FAST_SFREQ, [f"E{number + 1}" for number in range(len(eeg))])

    options = ("--band", 4, 100, "--freqs", 24, "--cycles", 7)
    into_study = ("--out", bench.music.with_name("study"), "--subject", "01")
    with pinned(2), virtual_screen() as environment:
        live = phasewell("monitor", file, *options, *into_study, environment=environment)

    n_skipped = live.result["skipped_samples"]
    n_lost = live.result["lost_samples"]
    elapsed_s = live.result["elapsed_s"]
    kept_up = not n_skipped and not n_lost and elapsed_s < LIVE_S + 2
    recorded = open_recording(live.result["recordings"][0])
    is_equal = np.array_equal(recorded.read(), open_recording(file).read())
    yield judged_row(
        "128 channels, 1024 Hz, 24 frequencies, live, recording",
        f"{n_skipped} skipped, {n_lost} lost, "
        f"file {'equal' if is_equal else 'DIFFERS'}, {elapsed_s:.1f} s for {LIVE_S}",
        met=kept_up and is_equal,
    )
    frames_per_s = live.result["frames_per_s"]
    row("  its console", f"{frames_per_s:.1f} frames a second, {live.peak_mb:.0f} MB")
    (speed,) = bench.medians(partial(replay_speed, 1, file, *options))
    row("  at full speed, one core", f"{speed:.1f} x real time")


def starts(bench: Bench) -> Iterator[bool]:
    """The first start, with empty caches, and then later ones."""
    if not shutil.which("Xvfb"):
        row("Start-up", "not measured: there is no Xvfb to watch")
        return
    cache = str(bench.music.parent / "cache")
    with virtual_screen() as screen:
        environment = screen | {"NUMBA_CACHE_DIR": cache, "XDG_CACHE_HOME": cache}
        first = watch_start("demo", environment=environment)
        yield judged_row(
            "First start of the demo (target: shows that it compiles)",
            f"a notice after {first.window_s:.1f} s, the console after {first.moving_s:.0f} s",
            met=first.said_compiling and first.window_s < first.moving_s / 2,
        )
        for arguments in (("demo",), ("replay", bench.music)):
            later = [watch_start(*arguments, environment=environment) for _ in range(bench.repeats)]
            took_s = statistics.median(start.moving_s for start in later)
            yield judged_row(
                f"Later start of {arguments[0]}, to a moving console (target: 3 s)",
                f"{took_s:.2f} s",
                met=took_s < 3,
            )


def memory(bench: Bench) -> Iterator[bool]:
    """Whether a replay's memory grows with the length of the file."""
    longer = bench.music.with_name("longer.edf")
    write_edf(longer, np.tile(bench.eeg, 4), SFREQ)
    short_mb = phasewell("replay", bench.music, *MUSIC, *FULL_SPEED).peak_mb
    long_mb = phasewell("replay", longer, *MUSIC, *FULL_SPEED).peak_mb
    yield judged_row(
        "Peak memory (target: within 5%)",
        f"{short_mb:.0f} MB; {long_mb:.0f} MB at four times the length",
        met=long_mb < 1.05 * short_mb,
    )


def frame_rates(bench: Bench) -> Iterator[bool]:
    motor = data_folder() / "motor"
    model = bench.music.with_suffix(".model")
    phasewell("train", motor / "S015R04.edf", motor / "S015R08.edf", "--active=T1,T2", "-o", model)
    replays = {
        "Console, music rig": (bench.music, *MUSIC),
        "Console, 64 channels with a switch": (motor / "S015R12.edf", "--model", model),
    }
    with virtual_screen() as environment:
        for name, arguments in replays.items():
            shown = phasewell("replay", *arguments, "--duration", 30, environment=environment)
            rate = shown.result["frames_per_s"]
            yield judged_row(f"{name} (target: 30)", f"{rate:.1f} frames a second", met=rate >= 30)


CASES = {
    case.__name__: case
    for case in (
        against_mne,
        one_core,
        against_ezmsg,
        slow_band,
        many_channels,
        starts,
        memory,
        frame_rates,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=int, default=30, help="length of the recordings")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--beside", nargs="*", default=[], help="Pythons with other Phasewells")
    options = parser.parse_args()

    used = ["numba", "mne"]
    if against_ezmsg.__name__ in options.only:  # The other cases run without it.
        used.append("ezmsg-sigproc")
    libraries = ", ".join(f"{name} {version(name)}" for name in used)
    print(f"{platform.platform()}, Python {platform.python_version()}, {libraries}")
    print(f"Music rig: 32 channels, {SFREQ} Hz, 12 frequencies in 31-56 Hz, {options.minutes} min")
    with tempfile.TemporaryDirectory() as folder:
        eeg = motor_eeg(MUSIC_CHANNELS, 60 * options.minutes, SFREQ)
        bench = Bench(Path(folder, "music.edf"), eeg, options.repeats, options.beside)
        write_edf(bench.music, eeg, SFREQ)
        for python in (sys.executable, *bench.beside):  # Each compiles, if need be.
            phasewell("replay", bench.music, *FULL_SPEED, "--duration", 1, python=python)
        met: list[bool] = []
        for name in options.only:
            met.extend(CASES[name](bench))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
