"""A run that Phasewell recorded has no join, whatever its events are called."""

from dataclasses import replace
from pathlib import Path

from phasewell.recording.base import Recording
from phasewell.recording.bids.layout import is_our_run


def without_joins_if_ours(recording: Recording, header: Path) -> Recording:
    """Drop the joins if `header` is one of our runs, which may have an event such as `boundary`."""
    if recording.joins and is_our_run(header):
        return replace(recording, joins=())
    return recording
