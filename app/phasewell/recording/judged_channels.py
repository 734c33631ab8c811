"""Judging the channels of a recording as a whole, by the rule that live sources follow too."""

from dataclasses import replace

from phasewell.recording.base import Recording
from phasewell.stream.rules.eeg_channels import with_judged_montage

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
"""The reader of tables has judged their odd names already, knowing which headings state a unit."""


def with_judged_channels(recording: Recording) -> Recording:
    """Return the recording without its eye channels and spare inputs among the EEG."""
    is_table = recording.path.suffix.lower() in _TABLE_SUFFIXES
    certain = range(len(recording.info.channels)) if is_table else ()
    return replace(recording, info=with_judged_montage(recording.info, certain))
