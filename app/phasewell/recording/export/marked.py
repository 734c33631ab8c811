"""Carrying a recording's marks into a format that holds only labels and times."""

from collections.abc import Sequence
from dataclasses import replace

from phasewell.errors import listing
from phasewell.messages import Message
from phasewell.recording.base import CHANNEL_LABEL, Recording, marked_bad
from phasewell.recording.export.excerpt import excerpt
from phasewell.recording.marks import n_unreviewed, with_covers
from phasewell.stream import Event


def with_marks(
    whole: Recording, rows: Sequence[int] | None, span: range
) -> tuple[Recording, list[Message]]:
    """Return an excerpt that has every mark as an event, and what to tell the user of them."""
    part = excerpt(with_covers(whole), rows, span)
    bad_rows = {whole.info.find(name) for name in marked_bad(whole)}
    bad_channels = [name for name in part.info.names if whole.info.find(name) in bad_rows]
    events = [event for event in part.events if not event.label.startswith(CHANNEL_LABEL)]
    events += [Event(0, 0, CHANNEL_LABEL + name) for name in bad_channels]
    notes = []
    if bad_channels:
        notes.append(
            Message(
                "The bad channels are written too, and named by events: {channels}. Phasewell "
                "leaves them out of analyses. Other programs must be told, but for MNE with FIF.",
                channels=listing(bad_channels),
            )
        )
    if count := n_unreviewed(part):
        notes.append(
            Message(
                "Suggested blinks that nobody reviewed: {count}. They are not marked.", count=count
            )
        )
    return replace(part, events=tuple(sorted(events))), notes


def with_channels_renamed(
    events: Sequence[Event], names: Sequence[str], new_names: Sequence[str]
) -> list[Event]:
    """Return the events, with those that name a bad channel following it to its new name."""
    pairs = zip(names, new_names, strict=True)
    labels = {CHANNEL_LABEL + name: CHANNEL_LABEL + new_name for name, new_name in pairs}
    return [replace(event, label=labels.get(event.label, event.label)) for event in events]
