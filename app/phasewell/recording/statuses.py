"""A trial's status, and the two forms in which it is stored.

In a table of events, it is in the column `trial_status` of the trial's rows. A trial that is to be
left out also has a cover: an event that spans it, such as `BAD_eyes`. Covers are all that a format
of labels and times can hold, and all that MNE heeds, which leaves out the epochs under any event
whose name begins with BAD. Either form is worked out here from the other.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import accumulate
from typing import Literal

from phasewell.stream import Event

Status = Literal["unmarked", "clean", "eyes", "suggested-eyes", "discarded"]
STATUS = "trial_status"
"""The column of `events.tsv`, and so the detail of an event, that holds its trial's status."""
DISCARDED_LABEL = "BAD_discarded"
"""The event that covers a trial which was discarded."""
EYES_LABEL = "BAD_eyes"
"""The event that covers a trial which was marked as eyes."""
STATUS_OF_COVER: dict[str, Status] = {DISCARDED_LABEL: "discarded", EYES_LABEL: "eyes"}

_COVER_OF_STATUS: dict[str, str] = {status: label for label, status in STATUS_OF_COVER.items()}
_BY_GRAVITY: tuple[Status, ...] = ("unmarked", "clean", "suggested-eyes", "eyes", "discarded")
_WORDS: dict[Status, tuple[str, ...]] = {
    "unmarked": ("", "n/a", "na", "nan", "none", "sin marca"),
    "clean": ("good", "ok", "keep", "limpio", "bueno"),
    "suggested-eyes": ("suggested eyes", "blink suggested", "parpadeo sugerido"),
    "eyes": ("eye", "blink", "bad eyes", "ojos", "parpadeo"),
    "discarded": (
        *("discard", "reject", "rejected", "exclude", "excluded", "drop", "dropped", "bad"),
        *("bad discarded", "descartado", "descartar", "rechazado", "excluido", "malo"),
    ),
}
"""What a person may type for each status, besides its name: in small letters, with spaces."""
_STATUS_OF_WORD = {word: status for status, words in _WORDS.items() for word in (status, *words)}
_LEAST_LIKENESS = 0.85
"""A word that is this like a known one, by difflib's ratio, is a slip: one letter in seven."""


@lru_cache(maxsize=256)
def status_named(text: str) -> Status | None:
    """Return the status that a cell means, or None if it means none that is known."""
    word = " ".join(text.casefold().replace("_", " ").replace("-", " ").split())
    if word in _STATUS_OF_WORD:
        return _STATUS_OF_WORD[word]
    # A word that begins otherwise, such as "undiscarded", may mean the opposite.
    candidates = [known for known in _STATUS_OF_WORD if known.startswith(word[0])]
    matches = get_close_matches(word, candidates, n=1, cutoff=_LEAST_LIKENESS)
    return _STATUS_OF_WORD[matches[0]] if matches else None


def status_of(event: Event) -> Status:
    """Return the status that an event gives its trial."""
    return status_named(dict(event.details).get(STATUS, "")) or "unmarked"


def gravest_status(events: Iterable[Event]) -> Status:
    """Return the status of a trial. A person may have typed it on only one of its events."""
    return max(map(status_of, events), key=_BY_GRAVITY.index)


def with_status(event: Event, status: str) -> Event:
    details = dict(event.details) | {STATUS: status}
    return replace(event, details=tuple(details.items()))


def trial_number(event: Event) -> str:
    """Return the number of an event's trial as it is spelt, which is empty if it has none."""
    return dict(event.details).get("trial", "")


def is_mark(event: Event) -> bool:
    """Tell whether an event marks something as bad, rather than saying what happened."""
    return event.label.startswith("BAD_")


def trials_among(events: Sequence[Event]) -> list[list[int]]:
    """Return the indices of each trial's events. An event with no trial's number is a trial.

    A number that comes again after another begins a new trial, as where runs were joined.
    """
    trials: list[list[int]] = []
    numbered: list[int] = []
    latest_number = ""
    for index, event in enumerate(events):
        number = trial_number(event)
        if is_mark(event):
            continue
        if not number:
            trials.append([index])
        elif number == latest_number:
            numbered.append(index)
        else:
            latest_number = number
            numbered = [index]
            trials.append(numbered)
    return trials


def trial_cover(events: Sequence[Event], status: str) -> Event | None:
    """Return the cover of a trial with these events, or None if its status calls for none.

    An instant takes up one sample of it, since MNE finds no overlap with a span of no length.
    """
    if status not in _COVER_OF_STATUS:
        return None
    start = min(event.sample for event in events)
    stop = max(map(_stop_of_span, events))
    number = trial_number(events[0])
    details = (("trial", number),) if number else ()
    return Event(start, stop - start, _COVER_OF_STATUS[status], details)


def missing_covers(events: Sequence[Event]) -> list[Event]:
    """Return a cover for each marked trial that has none. `events` are in order of time."""
    covers = {label: _Covers(events, label) for label in STATUS_OF_COVER}
    missing = []
    for indices in trials_among(events):
        trial = [events[index] for index in indices]
        cover = trial_cover(trial, gravest_status(trial))
        if cover and not all(map(covers[cover.label].reach_over, trial)):
            missing.append(cover)
    return missing


def stale_covers(events: Sequence[Event]) -> set[Event]:
    """Return the covers of trials whose status has since been changed by hand."""
    covers = [event for event in events if event.label in STATUS_OF_COVER]
    if not covers:
        return set()
    # A cover tells its trial by its number, or else by its start.
    statuses: dict[str | int, set[Status]] = {}
    for event in events:
        if STATUS in dict(event.details) and not is_mark(event):
            statuses.setdefault(trial_number(event) or event.sample, set()).add(status_of(event))
    stale = set()
    for cover in covers:
        stated = statuses.get(trial_number(cover) or cover.sample)
        if stated and STATUS_OF_COVER[cover.label] not in stated:
            stale.add(cover)
    return stale


def with_agreed_statuses(events: Sequence[Event]) -> list[Event]:
    """Give each event the gravest status of its trial, and of any cover that it lies whole under.

    So the events have the same statuses, whichever of the two forms a file has kept. Stale covers
    are left out. `events` are in order of time.
    """
    if not any(
        event.label in STATUS_OF_COVER or status_of(event) != "unmarked" for event in events
    ):
        return list(events)
    stale = stale_covers(events)
    agreed = [event for event in events if event not in stale]
    for indices in trials_among(agreed):
        status = gravest_status(agreed[index] for index in indices)
        for index in indices:
            agreed[index] = _raised_to(agreed[index], status)
    with_all_covers = sorted([*agreed, *missing_covers(agreed)])
    for label, status in STATUS_OF_COVER.items():
        covers = _Covers(with_all_covers, label)
        agreed = [
            _raised_to(event, status) if covers.hold(event) and not is_mark(event) else event
            for event in agreed
        ]
    return agreed


class _Covers:
    """The covers with one label, among events that are in order of time."""

    def __init__(self, events: Sequence[Event], label: str) -> None:
        covers = [event for event in events if event.label == label]
        self._starts = [cover.sample for cover in covers]
        self._farthest_stops = list(accumulate(map(_stop_of_span, covers), max))
        """For each cover, how far it or any earlier one reaches."""

    def hold(self, event: Event) -> bool:
        """Tell whether an event lies under one. An instant at the very end is of what follows.

        An event may pass the end by a sample, as rounding makes it do at another rate.
        """
        reach = self._reach_from(event.sample)
        return event.sample < reach and event.stop <= reach + 1

    def reach_over(self, event: Event) -> bool:
        """Tell whether an event lies under one, or is an instant at its very end."""
        return self.hold(event) or event.stop <= self._reach_from(event.sample)

    def _reach_from(self, sample: int) -> float:
        n_begun = bisect_right(self._starts, sample)
        return self._farthest_stops[n_begun - 1] if n_begun else -float("inf")


def _raised_to(event: Event, status: Status) -> Event:
    """Give an event a status, unless it has that or a graver one."""
    if _BY_GRAVITY.index(status) <= _BY_GRAVITY.index(status_of(event)):
        return event
    return with_status(event, status)


def _stop_of_span(event: Event) -> int:
    return max(event.stop, event.sample + 1)
