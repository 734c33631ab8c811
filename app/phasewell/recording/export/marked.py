"""Carrying a recording's marks into a format that holds only labels and times."""

from collections.abc import Sequence
from dataclasses import replace

from phasewell.errors import listing
from phasewell.recording.base import Recording
from phasewell.recording.bids.reading import marked_bad
from phasewell.recording.export.excerpt import excerpt
from phasewell.recording.marks import CHANNEL_LABEL, n_unreviewed, with_covers
from phasewell.stream import Event


def with_marks(
    whole: Recording, rows: Sequence[int] | None, span: range
) -> tuple[Recording, list[str]]:
    """An excerpt that has every mark as an event, and what to tell the user of them."""
    part, notes = excerpt(with_covers(whole), rows, span), []
    marked = set(map(whole.info.find, marked_bad(whole)))
    bad = [name for name in part.info.names if whole.info.find(name) in marked]
    events = [event for event in part.events if not event.label.startswith(CHANNEL_LABEL)]
    events += [Event(0, 0, CHANNEL_LABEL + name) for name in bad]
    if bad:
        notes.append(
            f"The bad channels are written too, and named by events: {listing(bad)}. Phasewell "
            "leaves them out of analyses, and other programs must be told."
        )
    if count := n_unreviewed(part):
        notes.append(f"Suggested blinks that nobody reviewed: {count}. They are not marked.")
    return replace(part, events=tuple(sorted(events))), notes
