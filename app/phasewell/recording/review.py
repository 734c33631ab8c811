"""A recording under review: its trials, and marks that are saved at once and can be undone."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path

from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.recording.base import PRACTICE, Recording, marked_bad
from phasewell.recording.bids.finding import nearest_sidecar
from phasewell.recording.bids.lines import Line, Lines, Swap
from phasewell.recording.bids.marking import Sidecars, Tables
from phasewell.recording.bids.tables import read_table
from phasewell.recording.marks import STRETCH_LABEL, cover, touches
from phasewell.recording.readers.joins import marks_join
from phasewell.recording.statuses import (
    STATUS,
    STATUS_OF_COVER,
    Status,
    gravest_status,
    is_mark,
    trial_cover,
    trial_number,
    trials_among,
    with_status,
)
from phasewell.stream import Event
from phasewell.stream.channels.names import tidy_names

_IN_ORDER = attrgetter("sample", "n_samples", "label")
"""The order in which events compare. As a key it is several times quicker."""

_Change = list[tuple[list[Swap], list[str]]]
"""What one change did to each of the two tables: its swaps of lines, and the heading then."""


@dataclass(frozen=True)
class Trial:
    """One trial as a review shows it."""

    span: Event
    """Covers all of the trial's events, and has the trial's name as its label."""
    status: str
    number: str
    """The trial's number as the table spells it, or empty if it has none."""


class Review:
    """The trials and marks of one run. Each change is saved to its BIDS sidecars at once.

    In a run whose events have no trial's number, each event is a trial. Others may review the same
    run meanwhile: each change is made on top of theirs.
    """

    events: list[Event]
    trials: list[Trial]
    bad_channels: list[str]
    _trial_lines: list[list[Line]]
    """For each trial, its lines in the table of events."""
    _trial_of_line: dict[Line, int]

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.files = Sidecars(recording)
        self._undo_stack: list[_Change] = []
        self._redo_stack: list[_Change] = []
        self._find_trials()

    @property
    def n_changes(self) -> int:
        return len(self._undo_stack)

    @property
    def stretches(self) -> list[Event]:
        """The stretches that are marked as bad."""
        return [event for event in self.events if event.label == STRETCH_LABEL]

    def mark_trial(self, index: int, status: Status) -> None:
        """Set a trial's status. One that is to be left out also gets an event that covers it."""
        with self._changing() as (table, _):
            trial = self.trials[index]
            if status == trial.status:
                return
            for line in _covers_of(trial, table):
                table.remove(line)
            events = _events_of(self._trial_lines[index])
            for line, event in zip(self._trial_lines[index], events, strict=True):
                table.put(line, {STATUS: status}, with_status(event, status))
            for part in self._unbroken_parts(trial, events):
                if covering := trial_cover(part, status):
                    self.files.mark_rows.add(table, covering)

    def mark_channel(self, name: str, bad: bool) -> None:
        """Mark a channel as bad or good. Any other that has no status yet is given its own."""
        info = self.recording.info
        with self._changing() as (_, table):
            rows = [table.row(line) for line in table.lines]
            listed_names = tidy_names([row.get("name", "") for row in rows])
            channels_by_line = [info.find(listed) for listed in listed_names]
            marked = info.find(name)
            if marked not in channels_by_line:
                raise UserError(
                    Message(
                        "The run's table of channels lacks {name}. Add its row there.", name=name
                    )
                )
            already_bad = {info.find(other) for other in self.bad_channels}
            for line, row, channel in zip(list(table.lines), rows, channels_by_line, strict=True):
                if channel == marked:
                    status = "bad" if bad else "good"
                    table.put(line, {"status": status, "status_description": "marked in review"})
                elif "status" not in row:
                    table.put(line, {"status": "bad" if channel in already_bad else "good"})

    def mark_stretch(self, start: int, stop: int) -> None:
        """Mark these samples as bad, as one stretch with any others that they touch."""
        start = max(start, 0)
        stop = min(stop, self.recording.n_samples)
        if start >= stop:
            return
        with self._changing() as (table, _):
            touched = [
                other for other in self.stretches if other.sample <= stop and start <= other.stop
            ]
            _remove_stretches(table, touched)
            stretch = cover([Event(start, stop - start, ""), *touched], STRETCH_LABEL)
            self.files.mark_rows.add(table, stretch)

    def clear_stretches(self, start: int, stop: int) -> None:
        """Remove the whole of each bad stretch that reaches into these samples."""
        reached = [stretch for stretch in self.stretches if touches([stretch], start, stop)]
        if reached:
            with self._changing() as (table, _):
                _remove_stretches(table, reached)

    def undo(self) -> None:
        self._take_back(source=self._undo_stack, opposite=self._redo_stack)

    def redo(self) -> None:
        self._take_back(source=self._redo_stack, opposite=self._undo_stack)

    def _take_back(self, source: list[_Change], opposite: list[_Change]) -> None:
        """Reverse the change on top of one stack, and put that reversal on the other."""
        if not source:
            return
        with self._editing() as tables:  # If this fails, both stacks stay as they are.
            for table, (swaps, heading) in zip(tables, source[-1], strict=True):
                if not table.take_back(swaps, heading):
                    raise UserError(
                        Message("Another reviewer has changed that mark since, so it is left so.")
                    )
        source.pop()
        opposite.append(_change_in(tables))

    @contextmanager
    def _changing(self) -> Iterator[Tables]:
        """Give tables to edit, and save them as one change that can be undone."""
        with self._editing() as tables:
            yield tables
        if any(table.swaps for table in tables):
            self._undo_stack.append(_change_in(tables))
            self._redo_stack.clear()

    @contextmanager
    def _editing(self) -> Iterator[Tables]:
        """Give the latest tables to edit, and save them."""
        n_readings = self.files.n_readings
        with self.files.turn():
            if self.files.n_readings != n_readings:
                self._find_trials()
            tables = self.files.copies()
            yield tables
            self.files.save(tables)
        if tables.events.swaps:
            self._follow(tables.events.swaps)
        if tables.channels.swaps:
            self._find_bad_channels()

    def _find_trials(self) -> None:
        """Find the trials and the marks in tables that have just been read."""
        lines = self.files.tables.events.lines
        groups = _trial_groups([line.event for line in lines], self.recording.n_samples)
        self._trial_lines = [[lines[index] for index in group] for group in groups]
        self._trial_of_line = {
            line: trial for trial, its_lines in enumerate(self._trial_lines) for line in its_lines
        }
        self.trials = [_trial(_events_of(its_lines)) for its_lines in self._trial_lines]
        self._follow([])
        self._find_bad_channels()

    def _follow(self, swaps: Sequence[Swap]) -> None:
        """Bring the events and the trials up to date with these swaps in the saved table."""
        self.trials = list(self.trials)
        for _, old, new in swaps:
            if old and new and old in self._trial_of_line:
                trial = self._trial_of_line.pop(old)
                self._trial_of_line[new] = trial
                lines = self._trial_lines[trial]
                lines[lines.index(old)] = new
                self.trials[trial] = _trial(_events_of(lines))
        self.events = sorted(_events_of(self.files.tables.events.lines), key=_IN_ORDER)

    def _find_bad_channels(self) -> None:
        info = self.recording.info
        bad_rows = {info.find(name) for name in marked_bad(self.recording)}
        self.bad_channels = [name for row, name in enumerate(info.names) if row in bad_rows]

    def _unbroken_parts(self, trial: Trial, events: list[Event]) -> list[list[Event]]:
        """Part a trial's events wherever another trial comes between, which no cover may span."""
        if not trial.number:
            return [events]
        start = trial.span.sample
        stop = trial.span.stop
        within = [event for event in self.events if start <= event.sample <= stop]
        parts = ([within[index] for index in part] for part in trials_among(within))
        return [part for part in parts if trial_number(part[0]) == trial.number]


def counted_statuses(path: Path) -> list[str]:
    """Return the status of each of a run's trials but those of practice, without opening the run.

    Only its table of events is read. The list is empty if that cannot be.
    """
    try:
        table = nearest_sidecar(path, "events.tsv")
        rows = read_table(table, "onset") if table else []
    except (OSError, UserError):
        return []
    # Their order is all that matters here, so a line's number stands for its time.
    events = [
        Event(line, 0, row.get("trial_type", ""), tuple(row.items()))
        for line, row in enumerate(rows)
    ]
    groups = _trial_groups(events, len(rows))
    trials = (_trial([events[index] for index in group]) for group in groups)
    return [trial.status for trial in trials if not trial.span.label.startswith(PRACTICE)]


def _trial_groups(events_by_line: Sequence[Event | None], n_samples: int) -> list[list[int]]:
    """Group the lines of the events that lie in the recording into trials, in order of time.

    If any has a trial's number, only those with one count. Otherwise each event is a trial, unless
    it is an operator's note or marks a join.
    """
    candidates = {
        line: event
        for line, event in enumerate(events_by_line)
        if event and not is_mark(event) and event.stop >= 0 and event.sample < n_samples
    }
    are_numbered = any(trial_number(event) for event in candidates.values())
    groups: dict[Hashable, list[int]] = {}
    for line, event in candidates.items():
        if number := trial_number(event):
            groups.setdefault(number, []).append(line)
        elif not are_numbered and "note" not in dict(event.details) and not marks_join(event):
            groups[line] = [line]
    return sorted(groups.values(), key=lambda lines: min(map(candidates.__getitem__, lines)))


def _trial(events: Sequence[Event]) -> Trial:
    first = events[0]
    return Trial(cover(events, _trial_name(first)), gravest_status(events), trial_number(first))


def _trial_name(first: Event) -> str:
    """Name a trial for its item if it has one, and otherwise for its first event."""
    item = dict(first.details).get("item")
    if item is None:
        return first.label
    return PRACTICE + item if first.label.startswith(PRACTICE) else item


def _events_of(lines: Sequence[Line]) -> list[Event]:
    return [line.event for line in lines if line.event]


def _covers_of(trial: Trial, table: Lines) -> list[Line]:
    """Return the lines of the events that mark this trial as one to leave out."""
    covers = []
    for line in table.lines:
        event = line.event
        if event is None or STATUS_OF_COVER.get(event.label) != trial.status:
            continue
        if number := trial_number(event):
            if number == trial.number:
                covers.append(line)
        elif event.sample == trial.span.sample and 0 <= event.stop - trial.span.stop <= 1:
            return [line]  # Any other of the same span is that of an event at the same time.
    return covers


def _remove_stretches(table: Lines, stretches: list[Event]) -> None:
    for line in list(table.lines):
        if line.event and line.event.label == STRETCH_LABEL and line.event in stretches:
            table.remove(line)


def _change_in(tables: Tables) -> _Change:
    return [(table.swaps, table.heading) for table in tables]
