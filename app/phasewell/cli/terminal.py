"""Talking to the terminal. Results go to standard output, and all else to standard error.

For a job of the start window, progress and the result go to that window instead.
"""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from phasewell.errors import listing
from phasewell.gui.start import link


def say(text: str) -> None:
    with suppress(OSError):  # A reader that has gone must not end a recording.
        print(text, file=sys.stderr, flush=True)


def warn(sentences: Iterable[str | None]) -> None:
    for sentence in sentences:
        if sentence:
            say(f"Warning: {sentence}")


def result(as_json: bool, fields: Mapping[str, object], lines: Iterable[str]) -> None:
    if link.is_open():
        link.tell("result", fields=dict(fields), lines=list(lines))
    else:
        print(json.dumps(fields, allow_nan=False) if as_json else "\n".join(lines))


def left_out_lines(shares: Mapping[str, float]) -> list[str]:
    """Which channels were flat or NaN, the worst first, and for how much of the time."""
    worst = sorted(shares, key=lambda name: -shares[name])
    named = listing((f"{name} ({max(shares[name], 0.001):.1%})" for name in worst), most=8)
    return [f"Left out while flat or NaN: {named}."] if shares else []


class _Steps:
    """Passes progress on only when there is something new to see."""

    def __init__(self) -> None:
        self._step = ""
        self._share: float | None = None

    def __call__(self, step: str, share: float | None) -> None:
        share = None if share is None else round(float(share), 2)
        if link.is_open() and (step, share) != (self._step, self._share):
            link.tell("progress", step=step, share=share)
        elif step != self._step:
            say(step)
        self._step, self._share = step, share


@contextmanager
def progress() -> Iterator[Callable[[str, float | None], None]]:
    """Yields a function that takes the step and the share done: a bar, or a line per step."""
    if not sys.stderr.isatty():
        yield _Steps()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)

        def update(step: str, share: float | None) -> None:
            bar.update(task, description=step, completed=share, total=None if share is None else 1)

        yield update
