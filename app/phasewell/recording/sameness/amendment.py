"""What a recording takes over from its copies, and which of its samples it leaves to another."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from phasewell.recording.base import Recording, marked_bad, merged
from phasewell.recording.marks import STRETCH_LABEL
from phasewell.recording.sameness.overlaps import Overlap
from phasewell.recording.statuses import gravest_status, is_mark, status_of, with_status
from phasewell.stream import Event, Gap

_FAULTS = ("eyes", "discarded")
"""The statuses that pass from a copy to its original."""
_ONSET_ROUNDING = (-1, 0, 1)
"""By how many samples an onset may have moved in a format that stores it in seconds."""


@dataclass
class Amendment:
    """The changes to one recording. They are plain data, so another process can apply them."""

    gaps: list[Gap] = field(default_factory=list)
    marks: list[Event] = field(default_factory=list)
    statuses: dict[Event, str] = field(default_factory=dict)
    bad_channels: list[str] = field(default_factory=list)

    def leave_out(self, span: range) -> None:
        """Have a span go unused, as if a review had marked it as bad."""
        self.gaps.append(Gap(span.start, span.stop))
        self.marks.append(Event(span.start, len(span), STRETCH_LABEL))

    def take_marks(self, original: Recording, copy: Recording, overlap: Overlap) -> None:
        """Note for the original all that the copy says is bad in the samples that they share."""
        for gap in copy.gaps:
            if lost := _in_original(gap.start, gap.stop, overlap):
                self.gaps.append(Gap(lost.start, lost.stop))
        for mark in filter(is_mark, copy.events):
            if covered := _in_original(mark.sample, mark.stop, overlap):
                self.marks.append(replace(mark, sample=covered.start, n_samples=len(covered)))
        self.bad_channels += marked_bad(copy)
        self.take_statuses(original, copy, overlap)

    def applied_to(self, recording: Recording) -> Recording:
        """Return the recording with these changes."""
        if self == Amendment():
            return recording
        events = [self._with_status(event) for event in recording.events]
        events += set(self.marks).difference(events)
        return replace(
            recording,
            events=tuple(sorted(events)),
            gaps=merged([*recording.gaps, *self.gaps]),
            _load_bad_channels=lambda: [*marked_bad(recording), *self.bad_channels],
        )

    def take_statuses(self, original: Recording, copy: Recording, overlap: Overlap) -> None:
        """Pass each fault of the copy's trials to the event that begins at the same sample.

        Of several there, it is the one with the same label. A format may have changed the labels,
        and then it is all of them.
        """
        events_at = defaultdict(list)
        for event in original.events:
            if not is_mark(event):
                events_at[event.sample].append(event)
        for marked in copy.events:
            is_shared = _in_original(marked.sample, marked.stop + 1, overlap)
            if status_of(marked) not in _FAULTS or is_mark(marked) or not is_shared:
                continue
            onset = marked.sample + overlap.shift
            near = [event for moved in _ONSET_ROUNDING for event in events_at[onset + moved]]
            for event in [event for event in near if event.label == marked.label] or near:
                self.statuses[event] = gravest_status([self._with_status(event), marked])

    def _with_status(self, event: Event) -> Event:
        if event not in self.statuses:
            return event
        return with_status(event, self.statuses[event])


def _in_original(start: int, stop: int, overlap: Overlap) -> range:
    """Return the original's samples for those of a stretch of the copy that the two share."""
    start = max(start, overlap.span.start)
    stop = min(stop, overlap.span.stop)
    return range(start + overlap.shift, stop + overlap.shift)
