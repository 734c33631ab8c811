"""Other programs on our files: virus scanners, spreadsheets, sync clients and other reviewers."""

import errno
import os
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import phasewell
from phasewell import UserError, files, open_recording
from phasewell.errors import RunError
from phasewell.recording.base import marked_bad
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.recording.review import Review, counted_statuses
from phasewell.stream import Event, Gap
from phasewell.updated_file import UpdatedFiles
from tests.signals import in_memory, noise
from tests.sittings import SMALL, written

SIGNAL = noise(2, 3000)
FOR_EVER = 10**9


class Holder:
    """Stands in for Windows, which neither moves nor deletes a file that something has open."""

    def __init__(self):
        self.endings = ()
        """The ends of the names of the files that a spreadsheet has open."""
        self.n_scans = 0
        """How many attempts on each new file meet a scanner."""
        self._attempts = Counter()

    def check(self, path, target=None):
        if not path.exists():
            return
        self._attempts[path] += 1
        is_scanned = path.suffix == ".part" and self._attempts[path] <= self.n_scans
        is_open = target is not None and target.exists() and target.name.endswith(self.endings)
        if is_scanned or is_open:
            raise PermissionError(errno.EACCES, "Used by another process", str(path))


@pytest.fixture
def holder(monkeypatch):
    holder = Holder()
    replace = Path.replace
    unlink = Path.unlink

    def held_replace(path, target):
        holder.check(path, target)
        return replace(path, target)

    def held_unlink(path, missing_ok=False):
        holder.check(path)
        return unlink(path, missing_ok)

    monkeypatch.setattr(Path, "replace", held_replace)
    monkeypatch.setattr(Path, "unlink", held_unlink)
    monkeypatch.setattr(files, "_RETRY_PAUSES_S", (0,) * 20)
    yield holder
    holder.endings = ()
    holder.n_scans = 0


def begun(root):
    writer = RunWriter(Destination(root, "01", "t"), in_memory(SIGNAL).info, RunDetails())
    writer.append(SIGNAL[:, :100])
    return writer


def go_on(writer):
    """Record the rest of the run: a gap, a bad channel and nine cues."""
    writer.append_gap(200)
    writer.statuses = {writer._info.names[1]: ("bad", "")}
    for start in range(300, 3000, 300):
        writer.mark(Event(start, 100, "go"))
        writer.append(SIGNAL[:, start : start + 300])
        writer.sync()


def assert_whole(header):
    recording = open_recording(header)
    np.testing.assert_array_equal(recording.read(300), SIGNAL[:, 300:])
    assert recording.gaps == (Gap(100, 300),)
    assert recording.event_counts == {"go": 9}
    assert marked_bad(recording) == [recording.info.names[1]]


def finished(root):
    writer = begun(root)
    go_on(writer)
    writer.close()
    return writer.files.header


def until(condition):
    deadline_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.01)


def test_a_scanner_that_holds_every_new_file_for_a_while_changes_nothing(tmp_path, holder):
    holder.n_scans = 5
    header = finished(tmp_path)
    assert_whole(header)
    Review(open_recording(header)).mark_trial(0, "eyes")
    assert counted_statuses(header)[0] == "eyes"
    holder.n_scans = 0
    files.discard([])
    assert [path for path in tmp_path.rglob("*") if path.suffix in (".part", ".new", ".bak")] == []


@pytest.mark.parametrize("ending", ["events.tsv", "channels.tsv", "eeg.vmrk", "eeg.json", ".part"])
def test_a_file_that_is_held_for_good_costs_no_sample_and_no_event(tmp_path, holder, ending):
    holder.endings = (ending,)
    holder.n_scans = FOR_EVER if ending == ".part" else 0
    writer = begun(tmp_path)
    go_on(writer)
    with pytest.raises(RunError, match=r"\.new") as raised:
        writer.close()
    assert all(path.is_file() and str(path) in str(raised.value) for path in raised.value.paths)
    assert_whole(writer.files.header)
    holder.endings = ()
    holder.n_scans = 0
    until(lambda: writer.held_error is None and not list(tmp_path.rglob("*.new")))
    assert_whole(writer.files.header)


def test_a_table_that_was_left_beside_its_place_is_read_and_a_review_puts_it_there(tmp_path):
    header = finished(tmp_path)
    table = header.with_name(header.name.replace("eeg.vhdr", "events.tsv"))
    table.rename(files.spare_of(table))
    table.write_text("onset\tduration\ttrial_type\n")
    assert any(".new is read in place" in text for text in open_recording(header).info.warnings)
    Review(open_recording(header)).mark_trial(8, "eyes")
    assert not files.spare_of(table).exists()
    assert counted_statuses(header) == [*["unmarked"] * 8, "eyes"]


def test_a_sitting_goes_on_to_its_end_while_its_record_and_its_tables_are_held(tmp_path, holder):
    holder.endings = ("events.tsv", "sitting-01.json", "participants.tsv")
    protocol = written(tmp_path, SMALL + '[[sitting]]\nruns = ["main", "main"]\n')
    how = {"source": "synthetic", "subject": "01", "speed": "max", "headless": True}
    with pytest.raises(RunError, match=r"run-01_events\.tsv and .*run-02_events\.tsv open"):
        phasewell.run_protocol(protocol, out=tmp_path / "study", **how)
    headers = sorted(tmp_path.glob("study/sub-01/eeg/*.vhdr"))
    assert [len(counted_statuses(header)) for header in headers] == [4, 4]
    (record,) = tmp_path.rglob("*sitting-01.json")
    assert files.latest_version(record).read_text("utf-8").count('"complete": true') == 2


def test_a_file_that_is_really_open_is_written_once_it_is_closed(tmp_path):
    """Only Windows refuses meanwhile."""
    path = tmp_path / "a.tsv"
    updated = UpdatedFiles()
    updated.write(path, "old")
    with path.open("rb"):
        updated.write(path, "new")
        assert updated.catch_up() == (os.name != "nt")
    until(updated.catch_up)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.tsv", "new")]


def round_times(root):
    for path in root.rglob("sub-*.*"):
        whole_s = path.stat().st_mtime // 2 * 2 - 2
        os.utime(path, (whole_s, whole_s))


def test_a_change_of_time_alone_is_no_change(tmp_path):
    writer = begun(tmp_path)
    round_times(tmp_path)
    go_on(writer)
    writer.close()
    assert writer.warnings == []
    review = Review(open_recording(writer.files.header))
    round_times(tmp_path)
    review.mark_trial(0, "eyes")
    assert list(tmp_path.rglob("*.bak")) == []


def test_a_change_that_keeps_the_size_and_the_time_is_still_seen(tmp_path):
    def edit(table):
        status = table.stat()
        table.write_bytes(table.read_bytes().replace(b"\tgo", b"\tno"))
        os.utime(table, ns=(status.st_atime_ns, status.st_mtime_ns))

    writer = begun(tmp_path)
    go_on(writer)
    table = writer.files.raw("events.tsv")
    edit(table)
    writer.close()
    assert b"\tno" in writer.files.raw("events.tsv.bak").read_bytes()
    assert "kept as" in writer.warnings[0]
    review = Review(open_recording(writer.files.header))
    edit(table)
    with pytest.raises(UserError, match="has changed"):
        review.mark_trial(0, "eyes")


def test_reviewers_who_save_at_one_instant_keep_every_mark(tmp_path):
    header = finished(tmp_path)
    together = threading.Barrier(3)

    def mark(first_trial):
        review = Review(open_recording(header))
        for trial in range(first_trial, 9, 3):
            together.wait(60)
            review.mark_trial(trial, "eyes")

    with ThreadPoolExecutor(3) as pool:
        list(pool.map(mark, range(3)))
    assert counted_statuses(header) == ["eyes"] * 9
    assert open_recording(header).event_counts["BAD_eyes"] == 9
    assert header.with_suffix(".vmrk").read_text("utf-8").count("BAD_eyes") == 9


def test_undoing_takes_back_only_ones_own_mark(tmp_path):
    header = finished(tmp_path)
    mine = Review(open_recording(header))
    theirs = Review(open_recording(header))
    mine.mark_trial(1, "discarded")
    mine.mark_trial(5, "eyes")
    theirs.mark_trial(1, "clean")
    theirs.mark_trial(0, "eyes")
    theirs.mark_channel(theirs.recording.info.names[0], True)
    mine.undo()
    assert [trial.status for trial in mine.trials[:6]] == ["eyes", "clean", *["unmarked"] * 4]
    assert len(mine.bad_channels) == 2
    with pytest.raises(UserError, match="Another reviewer"):
        mine.undo()
    mine.redo()
    assert counted_statuses(header)[:6] == ["eyes", "clean", *["unmarked"] * 3, "eyes"]
    assert open_recording(header).event_counts == {"BAD_eyes": 2, "go": 9}


def test_a_mark_that_cannot_be_saved_names_the_table_and_changes_nothing(tmp_path, holder):
    header = finished(tmp_path)
    review = Review(open_recording(header))
    holder.endings = ("eeg.vmrk",)
    with pytest.raises(RunError, match=r"run-01_eeg\.vmrk failed"):
        review.mark_trial(0, "eyes")
    assert set(counted_statuses(header)) == {"unmarked"}
    holder.endings = ()
    review.mark_trial(0, "eyes")
    assert counted_statuses(header)[0] == "eyes"
