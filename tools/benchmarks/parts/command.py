"""Running the real command, timed and watched from outside."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from typing import Any

PHASEWELL = (sys.executable, "-m", "phasewell")
"""The start of a command line that runs Phasewell with this Python."""

_LOOK_EVERY_S = 0.02


@dataclass(frozen=True)
class Finished:
    """A command that has ended: its time, its peak resident size, and the JSON that it printed."""

    wall_s: float
    cpu_s: float
    """It is always 0 on Windows."""
    peak_mb: float
    result: dict[str, Any]


def phasewell(
    *arguments: object, environment: dict[str, str] | None = None, python: str = sys.executable
) -> Finished:
    """Run the real command of a Python's Phasewell, timing it and watching its memory."""
    command = [python, *PHASEWELL[1:], *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        cpu_before_s = children_cpu_s()
        started_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=errors, env=environment)
        peak_bytes = _peak_bytes_until_end(process)
        wall_s = time.perf_counter() - started_s
        if process.returncode:
            errors.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{errors.read().decode()}")
        out.seek(0)
        return Finished(wall_s, children_cpu_s() - cpu_before_s, peak_bytes / 1e6, json.load(out))


def children_cpu_s() -> float:
    """The CPU time of all child processes that have ended. It is always 0 on Windows."""
    times = os.times()
    return times.children_user + times.children_system


def _peak_bytes_until_end(process: subprocess.Popen[bytes]) -> int:
    """Wait for the process to end. Returns the largest resident size that it was seen to have."""
    import psutil  # Only the `benchmark` extra has it, and tests import this module too.

    watched = psutil.Process(process.pid)
    peak_bytes = 0
    while process.poll() is None:
        with contextlib.suppress(psutil.Error):  # It has just ended.
            family = [watched]
            if os.name == "nt":  # In a virtual environment, the interpreter is a launcher's child.
                family += watched.children()
            peak_bytes = max(peak_bytes, *(member.memory_info().rss for member in family))
        time.sleep(_LOOK_EVERY_S)
    return peak_bytes
