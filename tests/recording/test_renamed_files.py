"""Runs and subjects that were renamed by hand keep their own signal, events and settings."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from phasewell import UserError, open_recording
from phasewell.recording.base import marked_bad
from phasewell.recording.bids.layout import source_beside
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.bids.renaming import label_of
from phasewell.recording.review import Review
from tests.recorded_study import delete, record, rename, run_file


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    record(folder)
    Review(open_recording(run_file(folder, 2))).mark_channel("Cz", True)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "copy"))


def assert_is_run(header, original, number):
    """Check that a header gives all that the run with this number gave before any renaming."""
    found = open_recording(header)
    expected = open_recording(run_file(original, number))
    np.testing.assert_array_equal(found.read(), expected.read())
    assert found.events == expected.events
    assert [event.details for event in found.events] == [event.details for event in expected.events]
    assert marked_bad(found) == marked_bad(expected)
    assert run_settings(header)["serial"] == number - 1
    return " ".join(found.info.warnings)


RENAMED_PARTS = {
    "all files": ("study", "*"),
    "not the derivatives": ("study/sub-01", "*"),
    "not the tables": ("study/sub-01", "*_eeg.*"),
}


@pytest.mark.parametrize("part", RENAMED_PARTS)
def test_runs_that_were_renumbered_after_a_deletion_are_read_as_themselves(original, folder, part):
    where, pattern = RENAMED_PARTS[part]
    delete(folder / where, f"*run-01{pattern}")
    rename(folder / where, "run-02", "run-01", pattern)
    rename(folder / where, "run-03", "run-02", pattern)
    assert "recorded as sub-01_task-lr_run-02" in assert_is_run(run_file(folder, 1), original, 2)
    assert "recorded as sub-01_task-lr_run-03" in assert_is_run(run_file(folder, 2), original, 3)


@pytest.mark.parametrize("part", RENAMED_PARTS)
def test_runs_that_swapped_their_numbers_are_read_as_themselves(original, folder, part):
    where, pattern = RENAMED_PARTS[part]
    for old, new in (("run-01", "run-99"), ("run-02", "run-01"), ("run-99", "run-02")):
        rename(folder / where, old, new, pattern)
    assert "renamed" in assert_is_run(run_file(folder, 1), original, 2)
    assert "renamed" in assert_is_run(run_file(folder, 2), original, 1)
    assert not assert_is_run(run_file(folder, 3), original, 3)


@pytest.mark.parametrize(
    "renamed", ["sub-01", "sub-01 derivatives", "sub-01 derivatives sourcedata"]
)
def test_a_renumbered_run_keeps_its_own_audio(folder, renamed):
    sources = folder / "study/sourcedata/sub-01/eeg"
    sources.mkdir(parents=True)
    for number in (1, 2, 3):
        (sources / run_file(folder, number, "audio.wav").name).write_text(str(number))
    for part in renamed.split():
        delete(folder / "study" / part, "*run-01*")
        rename(folder / "study" / part, "run-02", "run-01")
        rename(folder / "study" / part, "run-03", "run-02")
    audio = [source_beside(run_file(folder, number), "audio.wav") for number in (1, 2)]
    assert [path.read_text() for path in audio] == ["2", "3"]


def test_tables_that_were_swapped_alone_go_back_to_their_runs(original, folder):
    for old, new in (("run-01", "run-99"), ("run-02", "run-01"), ("run-99", "run-02")):
        rename(folder / "study/sub-01", old, new, "*.tsv")
    assert "are in sub-01_task-lr_run-02_events" in assert_is_run(run_file(folder, 1), original, 1)


def test_another_run_s_table_is_not_used_when_the_right_one_is_gone(original, folder):
    run_file(folder, 3, "events.tsv").replace(run_file(folder, 1, "events.tsv"))
    found = open_recording(run_file(folder, 1))
    assert found.events == open_recording(run_file(original, 1)).events
    assert "another run's events" in found.info.warnings[0]


def test_an_edited_table_is_used_even_beside_a_twin_of_its_run(folder):
    record(folder)  # The same seed gives the same events again, in runs 4 to 6.
    table = run_file(folder, 1, "events.tsv")
    table.write_text(table.read_text().replace("\tleft\t", "\tizquierda\t"))
    found = open_recording(run_file(folder, 1))
    assert found.event_counts["izquierda"] == 2
    assert not found.info.warnings


def test_a_run_keeps_its_settings_when_its_date_was_changed(folder):
    markers = run_file(folder, 2, "eeg.vmrk")
    markers.write_text(markers.read_text().replace(",1,1,0,20", ",1,1,0,19"))
    assert run_settings(run_file(folder, 2))["serial"] == 1


def test_a_renamed_run_never_takes_the_settings_of_the_one_that_it_replaced(folder):
    delete(folder / "study/sub-01", "*run-01*")
    delete(folder / "study/derivatives", "*run-02*")
    rename(folder / "study/sub-01", "run-02", "run-01")
    assert run_settings(run_file(folder, 1)) == {}


@pytest.mark.parametrize(
    ("pattern", "new_name", "subject"),
    [
        ("sub-01", "sub-07", "07"),
        ("sub-01_*", "sub-07", "07"),
        ("*", "sub-07", "07"),
        ("sub-01", "sub-01 (pilot)", "01"),
    ],
)
def test_a_renamed_subject_is_told_and_keeps_all_that_was_stored(
    original, folder, pattern, new_name, subject
):
    (folder / "study/derivatives").rename(folder / "aside")
    rename(folder / "study", "sub-01", new_name, pattern)
    (folder / "aside").rename(folder / "study/derivatives")
    (header,) = folder.rglob("*run-03_eeg.vhdr")
    assert new_name in assert_is_run(header, original, 3)
    assert label_of(header, "sub") == subject


def test_a_header_that_names_other_files_on_purpose_is_followed(original, folder):
    header = run_file(folder, 1)
    header.write_text(header.read_text().replace("run-01_eeg.eeg", "run-03_eeg.eeg"))
    expected = open_recording(run_file(original, 3)).read()
    np.testing.assert_array_equal(open_recording(header).read(), expected)


def test_renamed_files_with_no_bids_name_are_read_as_themselves(original, folder):
    rename(folder, "sub-01_task-lr_run-02_eeg", "b")
    header = run_file(folder, 1).with_name("b.vhdr")
    shutil.copy(run_file(folder, 1, "eeg.eeg"), run_file(folder, 2, "eeg.eeg"))
    found = open_recording(header)
    np.testing.assert_array_equal(found.read(), open_recording(run_file(original, 2)).read())
    assert "renamed" in found.info.warnings[0]


def test_a_note_of_macos_is_no_recording(folder):
    note = run_file(folder, 1).with_name("._a.edf")
    note.write_bytes(b"\0\5\x16\7" + bytes(100))
    with pytest.raises(UserError, match=r"macOS's note about the file a\.edf"):
        open_recording(note)


def test_opening_a_run_lists_no_folder(folder, monkeypatch):
    def refuse(*_):
        raise AssertionError("Listing a folder for each of its runs takes quadratic time.")

    monkeypatch.setattr("os.listdir", refuse)
    monkeypatch.setattr("os.scandir", refuse)
    assert marked_bad(open_recording(run_file(folder, 2))) == ["Cz"]
