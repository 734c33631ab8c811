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
- Places: after each gap, samples and markers lie where they were sent. That is exact at full speed,
  and within 2 samples in real time, where a silent loss is measured by the clock.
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
_SPARE_BYTES = 500e6
_MOST_SLIP = 2
_FULL_SPEED = "--speed", "max", "--headless"

Row = tuple[str, Finding]


@dataclass(frozen=True)
class Part:
    """No command has both a switch and a microphone, so `switch` and `run` go side by side."""

    folder: Path
    duration_s: int
    real: bool
    model: Path

    def rows(self) -> Iterator[Row]:
        for_switch, for_run = (Script(self.duration_s, s, not self.real) for s in (False, True))
        card = self.real and has_loopback()
        pace = "in real time" if self.real else "at full speed"
        microphone = "sounddevice, on a PulseAudio loopback" if card else "simulated"
        print(f"\n{self.duration_s / 60:.4g} minutes {pace}. Microphone: {microphone}.", flush=True)
        switch, run = self._record(for_switch, for_run, card)
        for name, command, script in (("switch", switch, for_switch), ("run", run, for_run)):
            n_lost, most_slip = command.result["lost_samples"], _MOST_SLIP * self.real
            yield from ((name, f) for f in check_eeg(command.header, script, n_lost, most_slip))
            yield from ((name, f) for f in check_usage(command.readings, self.duration_s))
            if self.real:
                yield name, _check_console(command)
        yield "run", check_cues(run.header, for_run, DRIFT_PPM * self.real)
        (wav,), sound = self.folder.rglob("*_audio.wav"), audio.hiss if card else audio.room_noise
        heard_s = self.duration_s * (1 + 1e-6 * DRIFT_PPM * (self.real and not card))
        yield "run", audio.check_audio(wav, sound(), heard_s, audio.CARD_PPM * card)
        yield "switch", self._check_replay(switch)

    def _record(self, for_switch: Script, for_run: Script, card: bool) -> tuple[Command, Command]:
        self.folder.mkdir()
        protocol, rig = self.folder / "soak.toml", self.folder / "rig.toml"
        protocol.write_text(for_run.protocol, "utf-8")
        rig.write_text(for_run.rig(audio.CARD_SFREQ if card else audio.VOICE_SFREQ), "utf-8")
        common = "--out", "study", "--seed", SEED, *(() if self.real else _FULL_SPEED)
        switch = "switch", for_switch.source, "--model", self.model, "--duration", self.duration_s
        run = "run", protocol, "--source", rig, "--windowed", *("--microphone", DEVICE) * card
        with ExitStack() as stack:
            environment = dict(os.environ)
            if self.real and not has_screen():
                environment = stack.enter_context(virtual_screen())
            if card:
                environment |= stack.enter_context(sound_loopback())
                environment |= stack.enter_context(audio.playing(audio.hiss(), environment))
            stack.enter_context(busy_neighbour(self.folder / "busy"))
            commands = (
                Command(self.folder / "switch", (*switch, *common), environment),
                Command(self.folder / "run", (*run, *common), environment),
            )
            finish(*commands)
        return commands

    def _check_replay(self, switch: Command) -> Finding:
        few_maps = "--channels", "Cz,Pz", "--freqs", 2  # They never change the switch.
        arguments = "replay", switch.header, "--model", self.model, *few_maps, *_FULL_SPEED
        finish(replay := Command(self.folder / "replay", arguments, os.environ))
        live, again = switch.result["activations"], replay.result["activations"]
        return Finding(
            "A replay gives the live activations",
            live == again != [],
            f"{len(set(live) & set(again))} of {len(live)} live, among {len(again)}",
        )


def _check_console(command: Command) -> Finding:
    frames_per_s, n_skipped = command.result["frames_per_s"] or 0, command.result["skipped_samples"]
    return Finding(
        "The console runs",
        frames_per_s > 0,
        f"{frames_per_s:.1f} frames a second; {n_skipped} samples skipped by a worker",
    )


def soak(folder: Path, durations_s: Mapping[str, int]) -> int:
    """Prints each row as it is found, and returns how many were missed."""
    model, n_missed = folder / "switch.model", 0
    demo = "demo", "-o", model, "--duration", 5, *_FULL_SPEED  # It also compiles the kernels.
    finish(Command(folder / "demo", demo, os.environ))
    for name, duration_s in durations_s.items():
        began_s = time.monotonic()
        for command, found in Part(folder / name, duration_s, name == "real", model).rows():
            verdict = "ok" if found.passed else "MISS"
            print(f"{verdict:5}{command:8}{found.check:37}{found.measured}", flush=True)
            n_missed += not found.passed
        print(f"That took {(time.monotonic() - began_s) / 60:.1f} minutes.")
    return n_missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--minutes", type=float, default=30, help="in real time; 0 for none")
    parser.add_argument("--hours", type=float, default=8, help="at full speed; 0 for none")
    parser.add_argument("--folder", type=Path, default=tempfile.gettempdir(), help="to record in")
    parser.add_argument("--keep", action="store_true", help="leave the recordings and logs there")
    given = parser.parse_args()
    asked_s = {"real": 60 * given.minutes, "simulated": 3600 * given.hours}
    durations_s = {name: int(s // TRIAL_S) * TRIAL_S for name, s in asked_s.items() if s}
    if not durations_s or min(durations_s.values()) < 56:
        parser.error("give at least one part, and each a minute or more")
    needed = _BYTES_PER_S * sum(durations_s.values()) + _SPARE_BYTES
    if not given.folder.is_dir() or shutil.disk_usage(given.folder).free < needed:
        parser.error(f"{given.folder} has no room for {needed / 1e9:.1f} GB; give another --folder")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder = Path(tempfile.mkdtemp(prefix="phasewell-soak-", dir=given.folder)).resolve()
    try:
        n_missed = soak(folder, durations_s)
    except (CommandError, KeyboardInterrupt) as error:
        print(f"MISS {str(error) or 'Interrupted.'}")
        return 1
    finally:
        if given.keep:
            print(f"The recordings and logs are in {folder}.")
        else:
            shutil.rmtree(folder, ignore_errors=True)
    print(f"\nChecks missed: {n_missed}." if n_missed else "\nEvery check passed.")
    return 1 if n_missed else 0


if __name__ == "__main__":
    sys.exit(main())
