"""Run Phasewell for a long time, with faults, and check all that it recorded.

    python -m tools.soak [--minutes 30] [--hours 8]

It exits with 1 if any check is missed. No one command has both a switch and a microphone, so each
part runs `switch` and `run` side by side, while a third process keeps a core and the disk busy. In
real time they have their windows, and the real microphone driver hears known noise on a private
PulseAudio server, if there is one. At full speed they have neither.

Each amplifier runs 100 ppm fast and sends its markers early. That of `run` has a packet counter
that wraps and time stamps that jump back. That of `switch` has neither, so only the clock can find
its silent losses. A check passes if:

- Samples: every one outside a mark has the bits that were sent, and every one inside is zero.
- Losses: marks and injected losses pair off, in both lists of events and in the command's count. An
  outage may last up to 2 s longer, until the device is reopened.
- Places: after each gap, samples and markers lie where they were sent. That is exact, but for a
  silent loss that the clock measured, which must be within the error that the recording states.
- Cues: every trial is there, and is planned within a sample of its place.
- Audio: every frame is the one that was played, and the length is right within 10 ms, and 50 ppm
  more for the sound server's own clock.
- Replay: it gives exactly the live activations.
- Memory: it stays under 600 MB. After the first fifth of the run it grows by less than 20 MB, both
  along a fitted line and from the median of the first quarter to that of the last.
- Effort: the last of those quarters takes under 1.5 times the processor time of the first.
"""

import argparse
import os
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from tools.benchmarks.parts.loopback import DEVICE, has_loopback, sound_loopback
from tools.benchmarks.parts.screen import has_screen, virtual_screen
from tools.soak import audio
from tools.soak.commands import Command, CommandError, busy_neighbour, finish
from tools.soak.eeg import check_cues, check_eeg
from tools.soak.findings import Finding
from tools.soak.script import DRIFT_PPM, SEED, TRIAL_S, Script
from tools.soak.usage import check_usage

_BYTES_PER_S = 175_000  # Two recordings and the audio.
_SPARE_BYTES = 500e6  # The disk must have this much room beyond the recordings.
_SHORTEST_PART_S = 56  # The whole trials in one minute.
_FULL_SPEED = ("--speed", "max", "--headless")

Row = tuple[str, Finding]
"""The name of a command, and what a check of it found."""


@dataclass(frozen=True)
class Part:
    """One part of the soak, in real time or at full speed.

    No command has both a switch and a microphone, so `switch` and `run` go side by side.
    """

    folder: Path
    duration_s: int
    real_time: bool
    model: Path

    def rows(self) -> Iterator[Row]:
        """Record the part, and then yield the finding of each check."""
        switch_script = Script(self.duration_s, counting=False, bursts=not self.real_time)
        run_script = Script(self.duration_s, counting=True, bursts=not self.real_time)
        loopback = self.real_time and has_loopback()
        pace = "in real time" if self.real_time else "at full speed"
        microphone = "sounddevice, on a PulseAudio loopback" if loopback else "simulated"
        print(f"\n{self.duration_s / 60:.4g} minutes {pace}. Microphone: {microphone}.", flush=True)

        switch, run = self._record(switch_script, run_script, loopback)
        for finding in self._check_command(switch, switch_script):
            yield "switch", finding
        for finding in self._check_command(run, run_script):
            yield "run", finding
        yield "run", check_cues(run.header, run_script, self._drift_ppm)
        yield "run", self._check_audio(loopback)
        yield "switch", self._check_replay(switch)

    @property
    def _drift_ppm(self) -> int:
        """How fast the amplifier runs against the host's clock, which only real time has."""
        return DRIFT_PPM if self.real_time else 0

    def _record(
        self, switch_script: Script, run_script: Script, loopback: bool
    ) -> tuple[Command, Command]:
        """Run `switch` and `run` to their ends, beside the busy neighbour."""
        self.folder.mkdir()
        protocol = self.folder / "soak.toml"
        protocol.write_text(run_script.protocol, "utf-8")
        rig = self.folder / "rig.toml"
        rig.write_text(run_script.rig(audio.CARD_SFREQ if loopback else audio.VOICE_SFREQ), "utf-8")

        common = ["--out", "study", "--seed", str(SEED)]
        if not self.real_time:
            common += _FULL_SPEED
        switch_arguments = ["switch", switch_script.source, "--model", self.model]
        switch_arguments += ["--duration", self.duration_s]
        run_arguments = ["run", protocol, "--source", rig, "--windowed"]
        if loopback:
            run_arguments += ["--microphone", DEVICE]

        with ExitStack() as stack:
            environment = dict(os.environ)
            if self.real_time and not has_screen():
                environment = stack.enter_context(virtual_screen())
            if loopback:
                environment |= stack.enter_context(sound_loopback())
                environment |= stack.enter_context(audio.playing(audio.hiss(), environment))
            stack.enter_context(busy_neighbour(self.folder / "busy"))
            switch = Command(self.folder / "switch", [*switch_arguments, *common], environment)
            run = Command(self.folder / "run", [*run_arguments, *common], environment)
            finish(switch, run)
        return switch, run

    def _check_command(self, command: Command, script: Script) -> Iterator[Finding]:
        """The checks that both commands get."""
        yield from check_eeg(command.header, script, command.result["lost_samples"])
        yield from check_usage(command.readings, self.duration_s)
        if self.real_time:
            yield _check_console(command)

    def _check_audio(self, loopback: bool) -> Finding:
        (path,) = self.folder.rglob("*_audio.wav")
        if loopback:
            return audio.check_audio(path, audio.hiss(), self.duration_s, audio.CARD_PPM)
        # The simulated microphone runs as fast as the amplifier does.
        heard_s = self.duration_s * (1 + 1e-6 * self._drift_ppm)
        return audio.check_audio(path, audio.room_noise(), heard_s)

    def _check_replay(self, switch: Command) -> Finding:
        few_maps = ("--channels", "Cz,Pz", "--freqs", 2)  # They never change the switch.
        arguments = ("replay", switch.header, "--model", self.model, *few_maps, *_FULL_SPEED)
        replay = Command(self.folder / "replay", arguments, os.environ)
        finish(replay)
        live = switch.result["activations"]
        replayed = replay.result["activations"]
        n_shared = len(set(live) & set(replayed))
        return Finding(
            "A replay gives the live activations",
            passed=bool(live) and live == replayed,
            measured=f"{n_shared} of {len(live)} live, among {len(replayed)}",
        )


def _check_console(command: Command) -> Finding:
    frames_per_s = command.result["frames_per_s"] or 0
    n_skipped = command.result["skipped_samples"]
    return Finding(
        "The console runs",
        passed=frames_per_s > 0,
        measured=f"{frames_per_s:.1f} frames a second; {n_skipped} samples skipped by a worker",
    )


def soak(folder: Path, durations_s: Mapping[str, int]) -> int:
    """Run the parts and print each row as it is found. Returns how many checks were missed."""
    # The demo calibrates a switch, and also compiles the kernels.
    model = folder / "switch.model"
    demo = ("demo", "-o", model, "--duration", 5, *_FULL_SPEED)
    finish(Command(folder / "demo", demo, os.environ))

    n_missed = 0
    for name, duration_s in durations_s.items():
        began_s = time.monotonic()
        part = Part(folder / name, duration_s, real_time=name == "real", model=model)
        for command, finding in part.rows():
            verdict = "ok" if finding.passed else "MISS"
            print(f"{verdict:5}{command:8}{finding.check:37}{finding.measured}", flush=True)
            if not finding.passed:
                n_missed += 1
        print(f"That took {(time.monotonic() - began_s) / 60:.1f} minutes.")
    return n_missed


def _read_options() -> tuple[argparse.Namespace, dict[str, int]]:
    """The checked command line, and the length of each part, cut down to whole trials."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--minutes", type=float, default=30, help="in real time; 0 for none")
    parser.add_argument("--hours", type=float, default=8, help="at full speed; 0 for none")
    parser.add_argument("--folder", type=Path, default=tempfile.gettempdir(), help="to record in")
    parser.add_argument("--keep", action="store_true", help="leave the recordings and logs there")
    options = parser.parse_args()

    asked_s = {"real": 60 * options.minutes, "simulated": 3600 * options.hours}
    durations_s = {
        name: int(seconds // TRIAL_S) * TRIAL_S for name, seconds in asked_s.items() if seconds
    }
    if not durations_s or min(durations_s.values()) < _SHORTEST_PART_S:
        parser.error("give at least one part, and each a minute or more")

    n_bytes = _BYTES_PER_S * sum(durations_s.values()) + _SPARE_BYTES
    folder = options.folder
    if not folder.is_dir() or shutil.disk_usage(folder).free < n_bytes:
        parser.error(f"{folder} has no room for {n_bytes / 1e9:.1f} GB; give another --folder")
    return options, durations_s


def main() -> int:
    options, durations_s = _read_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it cleans up, as on Ctrl-C.
    folder = Path(tempfile.mkdtemp(prefix="phasewell-soak-", dir=options.folder)).resolve()
    try:
        n_missed = soak(folder, durations_s)
    except (CommandError, KeyboardInterrupt) as error:
        print(f"MISS {str(error) or 'Interrupted.'}")
        return 1
    finally:
        if options.keep:
            print(f"The recordings and logs are in {folder}.")
        else:
            shutil.rmtree(folder, ignore_errors=True)
    print(f"\nChecks missed: {n_missed}." if n_missed else "\nEvery check passed.")
    return 1 if n_missed else 0


if __name__ == "__main__":
    sys.exit(main())
