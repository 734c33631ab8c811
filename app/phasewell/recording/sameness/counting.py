"""Counting each sample once among the recordings of a job.

Samples that several recordings hold are used in one of them, with the marks of all. Where that
would need a guess, as at whose they are, the job is refused.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from phasewell.errors import UserError, listing
from phasewell.messages import Message, plural
from phasewell.progress import Share, unwatched
from phasewell.recording.base import Recording, Seconds, merged
from phasewell.recording.sameness.amendment import Amendment
from phasewell.recording.sameness.overlaps import Excerpt, Overlap, find_overlaps
from phasewell.recording.sameness.processed import processed_copies
from phasewell.recording.statuses import is_mark
from phasewell.stream import Gap

Owner = Callable[[Recording], str | None]
"""Tells whose a recording is, if that is known."""

_LEAST_NEW_S = 1.0
"""A recording with less than this of its own is a whole copy. EDF pads a file by up to so much."""
_MOST_NAMED = 4
"""How many copies a warning names."""


@dataclass(frozen=True)
class Counted:
    """The recordings of a job, in which no sample is there twice."""

    sides: list[list[Recording]]
    """The lists that were given, less the whole copies and with the others amended."""
    amendments: dict[Path, Amendment]
    """What was changed in each that is left, for whoever opens it again."""
    warnings: list[Message]


@dataclass(frozen=True)
class _Given:
    """A recording, with the side that it was given on and its place there."""

    recording: Recording
    span: range
    side: int
    place: int
    owner: str | None

    @property
    def excerpt(self) -> Excerpt:
        return Excerpt(self.recording, self.span)

    def precedence(self, montages: Counter[frozenset[str]]) -> tuple[int, ...]:
        """Return what sorts first the recording in which shared samples are best used.

        `montages` counts the job's recordings by their channels. An odd one may not fit the job.
        """
        recording = self.recording
        return (
            self.side,
            self.owner is None,
            all(map(is_mark, recording.events)),
            -montages[frozenset(recording.info.signal_names)],
            -len(recording.info.signal_names),
            -int(recording.duration_s),
            len(recording.path.absolute().parts),  # A backup tends to lie in a folder of its own.
            self.place,
        )


def _nobody(recording: Recording) -> None:
    return None


def count_once(
    sides: Sequence[Sequence[Recording]],
    crop_s: Seconds | None = None,
    owner: Owner = _nobody,
    progress: Share = unwatched,
    *,
    refusing: bool = True,
) -> Counted:
    """Leave out the samples that a job would otherwise use twice.

    `sides` are its lists of recordings, such as those to train on and those to test on. Shared
    samples stay on the earlier side. It raises `UserError` for samples under two owners, and for
    a whole recording that is on two sides or given under two names or in two forms. A
    caller that is not `refusing` has those counted once as well, but for other forms.
    """
    given, overlaps = _overlaps_among(sides, crop_s, owner, progress)
    by_copy = defaultdict(list)
    for overlap in overlaps:
        by_copy[overlap.copy].append(overlap)
    if refusing:
        for overlap in overlaps:
            _check_can_be_merged(given[overlap.original], given[overlap.copy], overlap)

    amendments = [Amendment() for _ in given]
    whole_copies: dict[int, Message] = {}
    partial_copies = []
    for number in sorted(by_copy, reverse=True):  # So that marks pass from a copy of a copy.
        copy = given[number]
        marked = amendments[number].applied_to(copy.recording)
        for overlap in by_copy[number]:
            original = given[overlap.original].recording
            amendments[overlap.original].take_marks(original, marked, overlap)
            # A trial that begins in the overlap may have its epoch beyond it.
            amendments[number].take_statuses(copy.recording, original, overlap.reversed())
            amendments[number].leave_out(overlap.span)
        longest = max(by_copy[number], key=lambda overlap: len(overlap.span))
        if _is_whole(copy, [overlap.span for overlap in by_copy[number]]):
            whole_copies[number] = _copy_of(copy, given[longest.original])
        else:
            partial_copies.append(_shared(given[longest.original], copy, longest))

    kept = [number for number in range(len(given)) if number not in whole_copies]
    if refusing:
        _check_none_is_processed(given, kept, overlaps)
    kept_sides: list[list[Recording]] = [[] for _ in sides]
    for number in sorted(kept, key=lambda number: given[number].place):
        each = given[number]
        kept_sides[each.side].append(amendments[number].applied_to(each.recording))
    return Counted(
        sides=kept_sides,
        amendments={given[number].recording.path: amendments[number] for number in kept},
        warnings=_warnings(list(whole_copies.values())[::-1], partial_copies[::-1]),
    )


def check_distinct(recordings: Sequence[Recording]) -> None:
    """Raise `UserError` if any two recordings share samples, for a job that can leave out none."""
    given, overlaps = _overlaps_among([[each] for each in recordings], None, _nobody, unwatched)
    for overlap in overlaps:
        original, copy = given[overlap.original], given[overlap.copy]
        _check_can_be_merged(original, copy, overlap)
        if original is not copy:
            raise UserError(
                Message(
                    "The same samples are there twice, so results would look better than they "
                    "are: {shared}. Give recordings that do not overlap.",
                    shared=_shared(original, copy, overlap),
                )
            )
    _check_none_is_processed(given, range(len(given)), overlaps)


def check_owners_apart(
    recordings: Sequence[Recording], crop_s: Seconds | None, owner: Owner, progress: Share
) -> None:
    """Raise `UserError` if the recordings of two owners share samples, and do nothing else."""
    given, overlaps = _overlaps_among([recordings], crop_s, owner, progress)
    for overlap in overlaps:
        _check_one_owner(given[overlap.original], given[overlap.copy], overlap)
    for earlier, later in processed_copies([each.excerpt for each in given]):
        if given[earlier].owner != given[later].owner:
            raise _processed_error(given[earlier], given[later])


def _overlaps_among(
    sides: Sequence[Sequence[Recording]], crop_s: Seconds | None, owner: Owner, progress: Share
) -> tuple[list[_Given], list[Overlap]]:
    """Return the recordings in order of precedence, and the overlaps among them."""
    given = [
        _Given(recording, _span_of(recording, crop_s), side, place, owner(recording))
        for side, recordings in enumerate(sides)
        for place, recording in enumerate(recordings)
    ]
    montages = Counter(frozenset(each.recording.info.signal_names) for each in given)
    given.sort(key=lambda each: each.precedence(montages))
    return given, find_overlaps([each.excerpt for each in given], progress)


def _span_of(recording: Recording, crop_s: Seconds | None) -> range:
    try:
        return recording.span(crop_s)
    except UserError:  # Whoever uses the recording says that it is too short.
        return range(0)


def _is_whole(given: _Given, spans: Sequence[range]) -> bool:
    """Tell whether these spans leave next to nothing of a recording."""
    n_shared = sum(gap.n_samples for gap in merged(Gap(span.start, span.stop) for span in spans))
    return len(given.span) - n_shared < _LEAST_NEW_S * given.recording.info.sfreq


def _check_one_owner(original: _Given, copy: _Given, overlap: Overlap) -> None:
    if original.owner and copy.owner and original.owner != copy.owner:
        raise UserError(
            Message(
                "The subjects {first} and {second} have the same samples: {shared}. One person "
                "would count as two. Remove or rename the file that is not theirs.",
                first=original.owner,
                second=copy.owner,
                shared=_shared(original, copy, overlap),
            )
        )


def _check_can_be_merged(original: _Given, copy: _Given, overlap: Overlap) -> None:
    """Refuse an overlap of which it cannot be known how the user means it."""
    if original is copy:
        return
    _check_one_owner(original, copy, overlap)
    path = copy.recording.path
    other = original.recording.path
    if path.resolve() == other.resolve():
        raise UserError(
            Message(
                "{path} is given twice, so results would look better than they are. "
                "Give each recording once.",
                path=path,
            )
        )
    copy_is_whole = _is_whole(copy, [overlap.span])
    original_is_whole = _is_whole(original, [overlap.span])
    if original.side != copy.side:
        is_a_slip = copy_is_whole or original_is_whole
    else:
        # Names say which run a file is, and one of these two says it wrongly.
        has_its_events = original.recording.events == copy.recording.events
        is_alike = has_its_events and original.recording.info.names == copy.recording.info.names
        is_a_slip = copy_is_whole and original_is_whole and is_alike and path.stem != other.stem
    if is_a_slip:
        raise UserError(
            Message(
                "{path} holds the same recording as {other}, so results would look better than "
                "they are. Give each recording once.",
                path=path,
                other=other,
            )
        )


def _check_none_is_processed(
    given: Sequence[_Given], numbers: Sequence[int], overlaps: Sequence[Overlap]
) -> None:
    """Refuse two forms of one recording among those numbered, unless an overlap accounts for it."""
    for places in processed_copies([given[number].excerpt for number in numbers]):
        earlier, later = (numbers[place] for place in places)
        spans = [overlap.span for overlap in overlaps if overlap.copy == later]
        if not _is_whole(given[earlier], spans):
            raise _processed_error(given[earlier], given[later])


def _processed_error(original: _Given, copy: _Given) -> UserError:
    return UserError(
        Message(
            "{path} holds the same recording as {other}, in another form such as filtered or "
            "resampled, so results would look better than they are. Give one of the two.",
            path=copy.recording,
            other=original.recording,
        )
    )


def _copy_of(copy: _Given, original: _Given) -> Message:
    return Message("{copy} (in {original})", copy=copy.recording, original=original.recording)


def _shared(original: _Given, copy: _Given, overlap: Overlap) -> Message:
    sfreq = copy.recording.info.sfreq
    return Message(
        "{start:.1f} to {stop:.1f} s of {copy} (in {original} from {there:.1f} s)",
        start=overlap.span.start / sfreq,
        stop=overlap.span.stop / sfreq,
        copy=copy.recording,
        original=original.recording,
        there=(overlap.span.start + overlap.shift) / sfreq,
    )


def _warnings(whole_copies: Sequence[Message], partial_copies: Sequence[Message]) -> list[Message]:
    warnings = []
    if whole_copies:
        warnings.append(
            plural(
                "{n} recording is left out as a copy, since its samples are in another: {copies}. "
                "What either marks as bad is left out of both.",
                "{n} recordings are left out as copies, since their samples are in others: "
                "{copies}. What any copy marks as bad is left out of all.",
                len(whole_copies),
                copies=listing(whole_copies, _MOST_NAMED),
            )
        )
    if partial_copies:
        warnings.append(
            Message(
                "The same samples are there twice, and are used once. These are left out like a "
                "bad stretch, and their marks hold for the others: {stretches}.",
                stretches=listing(partial_copies, _MOST_NAMED),
            )
        )
    return warnings
