"""What an operator, a review or another program marked as bad, and how analyses honour it.

How a trial's status is stored is in `statuses.py`.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from phasewell.errors import listing
from phasewell.messages import Message
from phasewell.recording.base import CHANNEL_LABEL, Recording, joins_as_gaps, merged, warned
from phasewell.recording.readers.joins import marks_join
from phasewell.recording.readers.timeline import settled
from phasewell.recording.statuses import (
    DISCARDED_LABEL,
    STATUS,
    STATUS_OF_COVER,
    Status,
    missing_covers,
    status_named,
    status_of,
    trial_number,
    with_agreed_statuses,
    with_status,
)
from phasewell.setting_names import named
from phasewell.stream import Event, Gap

GOOD: tuple[Status, ...] = ("unmarked", "clean")
"""The statuses of a trial that nobody has found fault with."""
STATUS_MEANING = (
    "unmarked, clean, eyes, discarded, or suggested-eyes where the program saw a blink and the "
    "operator made no mark."
)
"""How `events.json` describes the column of statuses."""
STRETCH_LABEL = "BAD_stretch"
"""The event that covers a stretch of signal which was marked as bad."""

_MARK_THROUGH_BRAINVISION = re.compile(r"(?:Comment/)?(BAD_.*?)/?")
"""MNE puts a slash between a marker's type and its description, even if that is empty."""
_OTHERS_MARK = re.compile(r"(Comment/)?(BAD|(?i:bad)(?![a-z])|(?i:art[ie]fact))")
"""How other programs' marks begin: `BAD_blink`, `Bad Interval` or `Artifact`, but not `badger`."""
_GDF_REJECTED_TRIAL = "1023"
"""GDF's event 0x03FF, the rejection of a whole trial."""
_MOST_LISTED = 6
"""How many labels or words a warning names."""


def is_discarded(event: Event) -> bool:
    return status_of(event) == "discarded"


def stretches(recording: Recording) -> list[Event]:
    """Return the stretches that were marked as bad."""
    return [event for event in recording.events if event.label == STRETCH_LABEL]


def touches(spans: Iterable[Event], start: int, stop: int) -> bool:
    """Tell whether any of the spans reaches into the samples from `start` up to `stop`.

    If those two are the same, the sample at `start` counts.
    """
    stop = max(stop, start + 1)
    return any(span.sample < stop and start < span.stop for span in spans)


def cover(events: Sequence[Event], label: str) -> Event:
    """Return one event that lasts from the first start to the last stop of `events`."""
    start = min(event.sample for event in events)
    stop = max(event.stop for event in events)
    return Event(start, stop - start, label)


def n_unreviewed(recording: Recording) -> int:
    """Count the trials with a suggested blink that nobody has confirmed or cleared."""
    suggested = (event for event in recording.events if status_of(event) == "suggested-eyes")
    return len({trial_number(event) or event for event in suggested})


def with_statuses(recording: Recording) -> Recording:
    """Read a recording's marks, in whichever form they have reached us. Every opening ends here.

    Marks get their own labels back, and each event gets the status of its trial.
    """
    recording = with_plain_marks(recording)
    warnings = _unknown_status_warnings(recording)
    events = tuple(with_agreed_statuses(recording.events))
    return warned(replace(recording, events=events), *warnings)


def with_plain_marks(recording: Recording) -> Recording:
    """Take from marks what BrainVision and MNE add to them, as in `Comment/BAD_eyes`."""
    plain_labels = {}
    for label in recording.event_counts:
        match = _MARK_THROUGH_BRAINVISION.fullmatch(label)
        if match and match[1] != label:
            plain_labels[label] = match[1]
    if not plain_labels:
        return recording
    events = tuple(
        replace(event, label=plain_labels.get(event.label, event.label))
        for event in recording.events
    )
    return settled(replace(recording, events=events))  # Some of them may mark gaps.


def with_covers(recording: Recording) -> Recording:
    """Add a cover to each marked trial that has none."""
    events = sorted([*recording.events, *missing_covers(recording.events)])
    return replace(recording, events=tuple(events))


def for_analysis(
    recording: Recording, keep_eyes: bool = False, reject_annotated: bool = False
) -> Recording:
    """Turn bad stretches into gaps, and discard the trials that a person marked as eyes.

    What other programs marked as bad is counted in a warning. With `reject_annotated` it counts
    as a bad stretch.
    """
    warnings: list[Message] = []
    eye_events = [event for event in recording.events if status_of(event) == "eyes"]
    if eye_events and not keep_eyes:
        recording = _discarding(recording, eye_events)
        warnings.append(
            Message(
                "Trials marked as eyes are left out. {setting} keeps them.",
                setting=named("keep_eyes"),
            )
        )
    if n_unreviewed(recording):
        warnings.append(
            Message("Some trials have a suggested blink that nobody has reviewed. They are used.")
        )
    if stretches(recording):
        warnings.append(Message("Stretches marked as bad are left out, as gaps are."))
    if others_marks := _others_marks(recording):
        warnings.append(_others_marks_warning(recording, others_marks, reject_annotated))
        if reject_annotated:
            recording = _with_stretches_over(recording, others_marks)
    gaps = [Gap(stretch.sample, stretch.stop) for stretch in stretches(recording)]
    recording = replace(recording, gaps=merged([*recording.gaps, *gaps]))
    return warned(with_covers(recording), *warnings)


def for_switch(recording: Recording, labels: Collection[str]) -> Recording:
    """Discard the bad stretches, and each trial of `labels` that one of them touches.

    A switch then takes them for neither task nor rest.
    """
    recording = with_covers(joins_as_gaps(recording))
    bad_stretches = stretches(recording)
    if not bad_stretches:
        return recording
    spoiled = [
        event
        for event in recording.events
        if event.label in labels and touches(bad_stretches, event.sample, event.stop)
    ]
    covers = [cover([event], DISCARDED_LABEL) for event in spoiled + bad_stretches]
    events = sorted([*_discarding(recording, spoiled).events, *covers])
    return replace(recording, events=tuple(events))


def _unknown_status_warnings(recording: Recording) -> list[Message]:
    texts = {dict(event.details).get(STATUS, "") for event in recording.events}
    unknown = sorted(text[:40] for text in texts if status_named(text) is None)
    if not unknown:
        return []
    warning = Message(
        "{file}: the column trial_status has words that mean no mark, so those trials are used: "
        "{words}. Write discarded or eyes to leave a trial out.",
        file=recording.info.name,
        words=listing(unknown, _MOST_LISTED),
    )
    return [warning]


def _others_marks(recording: Recording) -> list[Event]:
    """Return the events with which other programs, or their users, marked a stretch as bad."""
    is_gdf = recording.path.suffix.lower() == ".gdf"
    labels = set()
    for label in recording.event_counts:
        is_ours = label in (*STATUS_OF_COVER, STRETCH_LABEL) or label.startswith(CHANNEL_LABEL)
        says_bad = _OTHERS_MARK.match(label) or (is_gdf and label == _GDF_REJECTED_TRIAL)
        if says_bad and not is_ours:
            labels.add(label)
    return [event for event in recording.events if event.label in labels and not marks_join(event)]


def _others_marks_warning(recording: Recording, marks: list[Event], are_left_out: bool) -> Message:
    counts = Counter(event.label for event in marks)
    labels = listing((f"{label} ({count})" for label, count in counts.items()), _MOST_LISTED)
    if are_left_out:
        return Message(
            "{file}: what other programs marked as bad is left out, as gaps are: {marks}.",
            file=recording.info.name,
            marks=labels,
        )
    return Message(
        "{file}: what other programs marked as bad is used: {marks}. {setting} leaves it out.",
        file=recording.info.name,
        marks=labels,
        setting=named("reject_annotated"),
    )


def _with_stretches_over(recording: Recording, marks: Iterable[Event]) -> Recording:
    """Add a bad stretch over each mark. That of an instant is one sample long."""
    added = [Event(mark.sample, max(mark.n_samples, 1), STRETCH_LABEL) for mark in marks]
    return replace(recording, events=tuple(sorted([*recording.events, *added])))


def _discarding(recording: Recording, events: Iterable[Event]) -> Recording:
    """Give some of a recording's events the status of a discarded trial."""
    discarded = set(events)
    changed = [
        with_status(event, "discarded") if event in discarded else event
        for event in recording.events
    ]
    return replace(recording, events=tuple(changed))
