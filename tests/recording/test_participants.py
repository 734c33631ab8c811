"""A lab's own table, in the forms that spreadsheets save, read back with the csv module."""

import csv
import io

import numpy as np
import pytest

from phasewell import open_recording
from phasewell.errors import RunError
from phasewell.recording.bids import participants
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.participants import TABLE, WAITING, add_participant
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.stream import Event
from phasewell.updated_file import UpdatedFiles
from tests.signals import in_memory, noise

NOTES = {
    "utf-8": "好 … \u2028\x85",
    "utf-8-sig": "café",
    "utf-16": "плохо 好",
    "utf-16-le": "é",
    "cp1251": "плохо спал",
    "cp1252": "café …",
    "cp932": "表ソ",
    "mac-roman": "Ö",
}


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize(("separator", "end"), [("\t", "\r\n"), (";", "\n"), (",", "\r")])
@pytest.mark.parametrize("encoding", NOTES)
def test_every_cell_is_kept(tmp_path, encoding, separator, end, quoting):
    note = f'{NOTES[encoding]}; "strong",\tand{end}a second line'
    rows = [["notes", "Age", "Participant_ID"], [note, "030", "sub-01"], ["=1+1", "NA", "sub-02"]]
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    (tmp_path / TABLE).write_bytes(text.getvalue().removesuffix(end).encode(encoding))
    assert add_participant(tmp_path, "sub-01", {"age": "99"}) is None
    assert add_participant(tmp_path, "sub-02", {"age": "41"}) is None
    assert add_participant(tmp_path, "sub-03", {"sex": "male"}) is None
    with (tmp_path / TABLE).open(encoding=encoding, newline="") as file:
        assert list(csv.reader(file, delimiter=separator)) == [
            [*rows[0], "sex"],
            [*rows[1], "n/a"],
            ["=1+1", "41", "sub-02", "n/a"],
            ["n/a", "n/a", "sub-03", "male"],
        ]


def test_a_title_and_empty_rows_stay_where_they_are(tmp_path):
    (tmp_path / TABLE).write_bytes(b"sep=;\nOur study;\nparticipant_id;age\nsub-01;3\n;\n")
    add_participant(tmp_path, "sub-02", {})
    assert (tmp_path / TABLE).read_bytes() == (
        b"sep=;\nOur study;\nparticipant_id;age\nsub-01;3\nsub-02;n/a\n;\n"
    )


@pytest.mark.parametrize(
    "content",
    [
        b"PK\x03\x04 a workbook",
        b"id\tage\nsub-01\t3\n",
        b'participant_id\tnotes\nsub-01\t"open\n',
        b'participant_id\tnotes\nsub-01\t"open\nsub-03\t5"\n',
        b"participant_id\tnotes\nsub-01\tone\tand a tab\n",
        b"participant_id\tnotes\nsub-01\tone\nand a line\n",
        b"participant_id\tage\n2\t30\n",
    ],
)
def test_a_table_in_doubt_is_left_alone_and_catches_up_once_it_is_mended(tmp_path, content):
    (tmp_path / TABLE).write_bytes(content)
    assert WAITING in add_participant(tmp_path, "sub-02", {"age": "41"})
    assert (tmp_path / TABLE).read_bytes() == content
    (tmp_path / TABLE).write_bytes(b"participant_id\nsub-01\n")
    assert add_participant(tmp_path, "sub-04", {}) is None
    assert (tmp_path / TABLE).read_bytes() == (
        b"participant_id\tage\nsub-01\tn/a\nsub-02\t41\nsub-04\tn/a\n"
    )
    assert not (tmp_path / WAITING).exists()


def begun(root):
    writer = RunWriter(Destination(root, "02", "test"), in_memory(noise(2, 1)).info, RunDetails())
    writer.append(noise(2, 100))
    return writer


@pytest.mark.parametrize("lock", [f".~lock.{TABLE}#", f"~${TABLE}"])
def test_a_table_that_a_spreadsheet_holds_catches_up_at_the_end_of_the_run(tmp_path, lock):
    (tmp_path / TABLE).write_bytes(b"participant_id\nsub-01\n")
    (tmp_path / lock).touch()
    writer = begun(tmp_path)
    assert "a spreadsheet has it open" in writer.warnings[0]
    assert (tmp_path / TABLE).read_bytes() == b"participant_id\nsub-01\n"
    (tmp_path / lock).unlink()
    writer.close()
    assert (tmp_path / TABLE).read_bytes() == b"participant_id\nsub-01\nsub-02\n"
    assert writer.warnings == []


def test_a_table_that_windows_will_not_replace_keeps_the_row_beside_it(tmp_path, monkeypatch):
    def refusing(path, replacing=participants.replacing):
        if path.name == TABLE:
            raise RunError("Access is denied.")
        return replacing(path)

    monkeypatch.setattr(participants, "replacing", refusing)
    assert "another program has it open" in add_participant(tmp_path, "sub-02", {"age": "41"})
    assert (tmp_path / WAITING).read_bytes() == b"participant_id\tage\nsub-02\t41\n"


def test_events_that_were_edited_during_a_run_are_kept_aside(tmp_path):
    writer = begun(tmp_path)
    table = writer.files.raw("events.tsv")
    table.write_text("my own notes")
    writer.mark(Event(5, 0, "go"))
    writer.close()
    assert table.with_name(f"{table.name}.bak").read_text() == "my own notes"
    assert "events.tsv.bak" in writer.warnings[0]
    assert open_recording(writer.files.header).event_counts == {"go": 1}


def test_labels_that_pass_for_formulas_or_for_nothing_stay_exact_with_a_warning(tmp_path):
    writer, labels = begun(tmp_path), ["=1+1", "n/a", "-3", "go"]
    for sample, label in enumerate(labels):
        writer.mark(Event(sample, 0, label))
    writer.close()
    run = open_recording(writer.files.header)
    assert [event.label for event in run.events] == labels
    assert ": =1+1, n/a." in writer.warnings[0]
    np.testing.assert_allclose(run.read(), noise(2, 100))


def test_a_mistyped_channel_type_is_told_and_changes_nothing(tmp_path):
    (writer := begun(tmp_path)).close()
    table = writer.files.raw("channels.tsv")
    table.write_bytes(table.read_bytes().replace(b"EEG", b"EEG.", 1))
    info = open_recording(writer.files.header).info
    assert len(info.signal_names) == 2
    assert f"'EEG.' for {info.names[0]}" in info.warnings[0]


def test_a_table_of_channels_that_cannot_be_written_stops_no_recording(tmp_path, monkeypatch):
    def refusing(path, text, usual=UpdatedFiles.write):
        if path.name.endswith("channels.tsv"):
            raise RunError("Input/output error.")
        usual(writer._sidecars, path, text)

    (writer := begun(tmp_path)).sync()
    writer.statuses = {"Ch1": ("bad", "marked by the operator")}
    monkeypatch.setattr(writer._sidecars, "write", refusing)
    writer.close()
    assert "lacks the latest marks" in writer.warnings[0]
    assert open_recording(writer.files.header).n_samples == 100
