"""Summing up the keys that a subject pressed for the cues of a sitting."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass

from phasewell.recording.base import PRACTICE
from phasewell.recording.marks import is_discarded
from phasewell.recording.readers.disk import number
from phasewell.stream import Event


@dataclass(frozen=True)
class ResponseCounts:
    """How the cues that take a key were answered. Each cue counts once."""

    right: int
    """Cues that got the right key."""
    wrong: int
    """Cues that got another key, or got one when none was right."""
    missed: int
    """Cues that needed a key, and got none."""
    withheld: int
    """Cues that rightly got no key."""
    unscored: int
    """Cues that got a key, and for which the protocol names no right one."""
    median_s: float | None
    """The median response time of all keys but the wrong ones."""


def count_responses(events: Iterable[Event]) -> ResponseCounts | None:
    """Count the responses in events, less practice and discarded trials. None if there are none."""
    outcomes = []
    times_s = []
    for event in events:
        if event.label.startswith(PRACTICE) or is_discarded(event):
            continue
        columns = dict(event.details)
        correct = number(columns.get("correct", ""))
        was_pressed = "response" in columns
        if was_pressed or correct is not None:
            outcomes.append((was_pressed, correct))
        time_s = number(columns.get("response_time", ""))
        if was_pressed and correct != 0 and time_s is not None:
            times_s.append(time_s)
    if not outcomes:
        return None
    return ResponseCounts(
        right=outcomes.count((True, 1)),
        wrong=outcomes.count((True, 0)),
        missed=outcomes.count((False, 0)),
        withheld=outcomes.count((False, 1)),
        unscored=outcomes.count((True, None)),
        median_s=statistics.median(times_s) if times_s else None,
    )
