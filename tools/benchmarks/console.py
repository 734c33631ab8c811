"""The console's share of one core, with a switch and a contrast at 32 channels.

Run it with the environment's Python, as in `.venv/bin/python -m tools.benchmarks.console`.

The share is the CPU time of a 40 s run less that of a 10 s run, without the X server's.
"""

import json
import os
import subprocess
import sys

from tools.benchmarks.parts.screen import virtual_screen

_SHORT_S, _LONG_S = 10, 40
_MOST_SHARE, _LEAST_FRAMES = 0.4, 30


def demo(environment: dict[str, str], duration_s: int, *options: str) -> tuple[float, float]:
    """Its CPU seconds in all, and the frames a second that it drew."""
    command = [sys.executable, "-m", "phasewell", "demo", f"--duration={duration_s}", "--json"]
    before = os.times()
    printed = subprocess.check_output([*command, *options], env=environment, stderr=subprocess.PIPE)
    return sum(os.times()[2:4]) - sum(before[2:4]), json.loads(printed)["frames_per_s"] or 0.0


def main() -> int:
    if sys.platform == "win32":
        raise SystemExit("Windows does not report a child's CPU time in this way.")
    with virtual_screen() as environment:
        demo(environment, 1)  # Calibrates and compiles, if need be.
        for name, options in (("Headless", ["--headless"]), ("Console", [])):
            short_s, _ = demo(environment, _SHORT_S, *options)
            long_s, frames_per_s = demo(environment, _LONG_S, *options)
            share = (long_s - short_s) / (_LONG_S - _SHORT_S)
            print(f"{name}: {share:.0%} of a core, {frames_per_s:.1f} frames a second")
    return 0 if share < _MOST_SHARE and frames_per_s >= _LEAST_FRAMES else 1


if __name__ == "__main__":
    sys.exit(main())
