"""From a block's arrival to its decision, at 32 channels, with and without the console.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.latency`.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

from phasewell.dsp.wavelets.morlet import half_length
from phasewell.engine.devices.sources import open_source
from phasewell.jobs.live.demo_switch import CALIBRATION_S, capture
from phasewell.switch.calibration.cross_validation import BOTH
from phasewell.switch.calibration.training import train_switch
from phasewell.switch.calibration.training_set import training_set
from phasewell.switch.model import Model
from phasewell.switch.model_file import save_model
from tools.benchmarks.parts.command import phasewell
from tools.benchmarks.parts.material import write_edf
from tools.benchmarks.parts.screen import virtual_screen

_DURATION_S = 60

# The targets for the 99th percentile.
_HEADLESS_TARGET_MS = 5
_CONSOLE_TARGET_MS = 10


def trained_model() -> Model:
    """A switch for the simulated subject. It uses mCPS, which is the slower kind of switch."""
    calibration = capture(open_source("synthetic", {"seed": 1}), CALIBRATION_S)
    return train_switch(training_set([calibration], ["task"]), 1.0, features=BOTH)


def print_delays(model: Model) -> None:
    """Print the delays that the method has however fast the computer is."""
    windows = model.windows
    assert model.pairs
    clustering = model.pairs.settings
    delays_s = [
        half_length(freq, clustering.cycles, model.sfreq) / model.sfreq
        for freq in clustering.freqs_hz
    ]
    print(f"Window {windows.n_samples / model.sfreq:g} s, every {windows.hop / model.sfreq:g} s.")
    print(f"Wavelet delays {min(delays_s):.2f} to {max(delays_s):.2f} s.")


def print_latency(name: str, result: dict[str, Any], target_ms: int) -> bool:
    """Print the figures in a result of `phasewell switch`. Returns whether they meet the target."""
    decision_ms = result["decision_ms"]
    frames_per_s = result["frames_per_s"] or 0
    print(
        f"{name}: median {decision_ms['median']:.1f} ms, "
        f"99th percentile {decision_ms['p99']:.1f} ms "
        f"(target {target_ms}) of {decision_ms['n']}; {frames_per_s:.0f} frames/s"
    )
    return bool(decision_ms["p99"] < target_ms)


def main() -> int:
    model = trained_model()
    print_delays(model)
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as screen:
        model_path = Path(folder, "a.model")
        save_model(model, model_path)
        # From a file, since making the signal would compete with the switch as no device does.
        recording = Path(folder, "a.edf")
        signal = capture(open_source("synthetic"), _DURATION_S).read()
        write_edf(recording, signal, round(model.sfreq))

        arguments = ("switch", recording, "--model", model_path)
        headless = phasewell(*arguments, "--headless", environment=screen)
        headless_met = print_latency("Without the console", headless.result, _HEADLESS_TARGET_MS)
        shown = phasewell(*arguments, environment=screen)
        console_met = print_latency("With it", shown.result, _CONSOLE_TARGET_MS)
    return 0 if headless_met and console_met else 1


if __name__ == "__main__":
    sys.exit(main())
