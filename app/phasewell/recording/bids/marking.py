"""Changing a run's marks in its BIDS sidecars. Its signal is never opened for writing."""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from phasewell.errors import RunError, UserError, system_reason
from phasewell.files import (
    content_of,
    discard,
    held_by_spreadsheet,
    latest_version,
    patiently,
    spare_of,
    write_bytes,
    write_new,
)
from phasewell.messages import Message, joined
from phasewell.recording.base import GAP_LABEL, Recording
from phasewell.recording.bids.finding import nearest_sidecar, own_sidecar, run_stem
from phasewell.recording.bids.layout import DERIVATIVES, data_set_of, derived_beside
from phasewell.recording.bids.lines import Line, Lines
from phasewell.recording.bids.mark_rows import MarkRows
from phasewell.recording.bids.reading import row_events
from phasewell.recording.bids.sidecars import CHANNEL_COLUMNS, EventTable, channels_tsv, json_text
from phasewell.recording.bids.tables import Table, read_cells
from phasewell.recording.marks import STATUS_MEANING
from phasewell.recording.readers.brainvision.writing import numbered_markers
from phasewell.recording.readers.disk import read_text
from phasewell.recording.statuses import STATUS, is_mark
from phasewell.stream import Event

_EVENTS = "events.tsv"
_CHANNELS = "channels.tsv"
_LOCK_NAME = ".phasewell-review.lock"
"""The file at the root of a data set by which reviewers take turns to save."""
_LOCK_WAIT_S = 15
"""Longer than a save takes even if each of its files is held for as long as is waited."""


class Tables(NamedTuple):
    """The two tables that hold a run's marks."""

    events: Lines
    channels: Lines


class Sidecars:
    """A run's tables of events and of channels, and the saving of changes to them.

    Before their first change, the tables are copied as they were under `derivatives`, and `kept`
    lists those copies. A table that the run shares with others, or lacks, is saved as its own.
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._stem = run_stem(recording.path)
        self._root = data_set_of(recording.path)
        self._is_ours = recording.path.suffix == ".vhdr" and bool(
            derived_beside(recording.path, "run.json")
        )
        self._has_own_name = own_sidecar(recording.path, _EVENTS) is not None
        self._paths = {
            ending: own_sidecar(recording.path, ending) or self._namesake(ending)
            for ending in (_EVENTS, _CHANNELS)
        }
        self.kept: list[Path] = []
        self._signal_sizes = self._sizes_on_disk()
        self._contents = self._contents_on_disk()
        """The bytes of each table, as it was last read or written here. None is no file."""
        self.tables, self.mark_rows = self._read()
        self.n_readings = 1
        """How often the tables have been read. Each time, all their lines are new."""

    @property
    def refusal(self) -> Message:
        """Why no mark can be stored. It is empty if marks can be."""
        name = self._recording.path.name
        if not (self._stem and self._root):
            return Message("{name} is not in a BIDS data set, so it cannot take marks.", name=name)
        if not self._has_own_name:
            return Message(
                "{name} cannot take marks, because the table of events of its name is another "
                "run's. Give each run and its tables the same name.",
                name=name,
            )
        return joined([])

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Keep other reviewers from saving meanwhile, and first take up what they have saved."""
        if self.refusal:
            raise UserError(self.refusal)
        assert self._root
        try:
            with FileLock(self._root / _LOCK_NAME, timeout=_LOCK_WAIT_S):
                self._check_left_alone()
                self._take_up_others_marks()
                yield
        except Timeout as error:
            raise RunError(
                Message("Another review of this data set is still saving. Try again.")
            ) from error
        except OSError as error:
            raise RunError(
                Message(
                    "The mark is not saved, because of {path}: {reason}.",
                    path=error.filename or self._root,
                    reason=system_reason(error),
                )
            ) from error

    def copies(self) -> Tables:
        """Return the tables to edit, and then to `save` within the same `turn`."""
        return Tables(self.tables.events.copy(), self.tables.channels.copy())

    def save(self, tables: Tables) -> None:
        """Write the files that these tables change. If one fails, the others are put back."""
        texts = self._changed_texts(tables)
        if not texts:
            return
        if not self.kept:
            self.kept = self._keep_earlier()
        contents = {path: text.encode(errors="replace") for path, text in texts.items()}
        _write_all(contents)
        for path in contents:  # A spare would be read in place of what was just written.
            patiently(partial(spare_of(path).unlink, missing_ok=True))
        self._contents |= {path: contents[path] for path in self._contents if path in contents}
        self.tables = tables
        self._covers_are_unsaved = False

    def _read(self) -> tuple[Tables, MarkRows]:
        """Read both tables, with the covers that the statuses call for."""
        table = self._read_events()
        rows = table.rows()
        events = Lines.of(table, row_events(self._recording, self._paths[_EVENTS], rows))
        mark_rows = MarkRows(self._recording, rows)
        mark_rows.mend_covers(events)
        self._covers_are_unsaved = bool(events.swaps)
        table = self._read_channels()
        channels = Lines.of(table, [None] * len(table.lines))
        return Tables(events, channels), mark_rows

    def _read_events(self) -> Table:
        """Read the table of events. If it is missing or empty, make one of the file's events."""
        if path := nearest_sidecar(self._recording.path, _EVENTS):
            table = read_cells(path, "onset")
            if table.lines:
                return table
        return _parsed(EventTable(self._recording.info.sfreq).text(self._recording.events))

    def _read_channels(self) -> Table:
        """Read the table of channels. If it is missing, make one of the file's channels."""
        if path := nearest_sidecar(self._recording.path, _CHANNELS):
            table = read_cells(path, "name")
            return table.beginning_with(CHANNEL_COLUMNS) if self._is_ours else table
        table = _parsed(channels_tsv(self._recording.info))
        for line in table.lines:  # The file itself may mark some as bad.
            table.put(line, {"status": ""})
        return table

    def _check_left_alone(self) -> None:
        """Refuse to save a run that is still growing, or over what a spreadsheet is working on."""
        for path in self._paths.values():
            if held_by_spreadsheet(path):
                raise UserError(
                    Message(
                        "{name} is open in a spreadsheet. Close it there first.", name=path.name
                    )
                )
        for path, size in self._sizes_on_disk().items():
            if size != self._signal_sizes[path]:
                raise _changed_meanwhile(path)

    def _take_up_others_marks(self) -> None:
        """Read the tables again if another review has saved them. Any other change is refused."""
        contents = self._contents_on_disk()
        if contents == self._contents:
            return
        tables, mark_rows = self._read()
        for path, old, new in zip(self._paths.values(), self.tables, tables, strict=True):
            if contents[path] == self._contents[path]:
                continue
            is_as_reviews_write = contents[path] == new.text().encode(errors="replace")
            if not is_as_reviews_write or _happenings(old) != _happenings(new):
                raise _changed_meanwhile(path)
        self._contents = contents
        self.tables = tables
        self.mark_rows = mark_rows
        self.n_readings += 1

    def _changed_texts(self, tables: Tables) -> dict[Path, str]:
        """Return the new text of each file that must change with these tables."""
        texts: dict[Path, str] = {}
        if tables.channels.swaps:
            texts[self._paths[_CHANNELS]] = tables.channels.text()
        if tables.events.swaps or (texts and self._covers_are_unsaved):
            texts[self._paths[_EVENTS]] = tables.events.text()
            texts |= self._status_description(tables.events)
            texts |= self._markers(tables.events)
        return texts

    def _status_description(self, events: Lines) -> dict[Path, str]:
        """Return a new `events.json`, if it has yet to describe the column of marks."""
        path = self._paths[_EVENTS].with_suffix(".json")
        with suppress(ValueError, TypeError):  # One that cannot be read is not ours to mend.
            columns = json.loads(read_text(path)) if path.exists() else {}
            if STATUS in events.columns and STATUS not in columns:
                return {path: json_text(columns | {STATUS: {"Description": STATUS_MEANING}})}
        return {}

    def _markers(self, table: Lines) -> dict[Path, str]:
        """Return new BrainVision markers, if Phasewell recorded the run."""
        if not self._is_ours:
            return {}
        recording = self._recording
        lines = [line for line in table.lines if line.event and line.event.label != GAP_LABEL]
        lines += [Line.of([], Event(gap.start, gap.n_samples, GAP_LABEL)) for gap in recording.gaps]
        lines.sort(key=attrgetter("event.sample"))
        markers = [line.marker for line in lines]
        header = recording.path
        text = numbered_markers(header.stem, markers, recording.started)
        return {header.with_suffix(".vmrk"): text}

    def _keep_earlier(self) -> list[Path]:
        """Copy both tables under `derivatives`, with a number that no earlier review has used."""
        assert self._root
        run_folder = self._recording.path.resolve().parent
        folder = self._root / DERIVATIVES / run_folder.relative_to(self._root)
        folder.mkdir(parents=True, exist_ok=True)
        stems = (f"{self._stem}_desc-before{number:02}" for number in count(1))
        free_stem = next(stem for stem in stems if not any(folder.glob(f"{stem}_*")))
        copies = []
        for (ending, path), table in zip(self._paths.items(), self.tables, strict=True):
            copy = folder / f"{free_stem}_{ending}"
            write_new(copy, self._contents[path] or table.text().encode())
            copies.append(copy)
        return copies

    def _contents_on_disk(self) -> dict[Path, bytes | None]:
        return {path: content_of(latest_version(path)) for path in self._paths.values()}

    def _sizes_on_disk(self) -> dict[Path, int | None]:
        """Return the sizes of the signal's files. A sync client may change their times."""
        header = self._recording.path
        paths = (header, header.with_suffix(".eeg"))
        return {path: path.stat().st_size if path.exists() else None for path in paths}

    def _namesake(self, ending: str) -> Path:
        return self._recording.path.with_name(f"{self._stem}_{ending}")


def _happenings(table: Lines) -> list[Event]:
    """Return the events of a table that are no marks."""
    return [line.event for line in table.lines if line.event and not is_mark(line.event)]


def _changed_meanwhile(path: Path) -> UserError:
    return UserError(
        Message(
            "{name} has changed since it was opened here, and may still be being recorded. Open "
            "the run again.",
            name=path.name,
        )
    )


def _write_all(contents: dict[Path, bytes]) -> None:
    """Write the files that differ. If one fails, put the others back as far as that can be."""
    earlier: dict[Path, bytes | None] = {}
    try:
        for path, content in contents.items():
            on_disk = content_of(path)
            if content != on_disk:
                write_bytes(path, content)
                earlier[path] = on_disk
    except (OSError, RunError):
        for path, on_disk in earlier.items():
            if on_disk is None:
                discard([path])
            else:
                with suppress(RunError):
                    write_bytes(path, on_disk)
        raise


def _parsed(text: str) -> Table:
    """Return the table that `tsv_text` made this text of."""
    heading, *lines = csv.reader(text.split("\n")[:-1], delimiter="\t")
    return Table(heading, lines)
