import json
import shutil
from pathlib import Path
from zipfile import ZipFile

import mne_bids
import pytest

from phasewell import UserError
from phasewell.experiment.protocol.file import Choices, Protocol
from phasewell.experiment.sitting.kept_lists import SUFFIX, lists_kept_by
from phasewell.experiment.sitting.provenance import ShownCues
from phasewell.experiment.sitting.records import records_of
from phasewell.jobs.run import run_protocol
from phasewell.jobs.settings.sitting import SittingRequest
from phasewell.recording.bids.layout import Destination, derived_beside
from tests.fronts import Listening
from tests.sittings import events_of, written

FIXTURES = Path(__file__).parents[1] / "fixtures"
PROTOCOL = """\
name = "words"
equipment.channels = ["Cz", "Pz"]
lists.items = "words.csv"
trials.word.phases = [{ name = "word", duration = "{seconds}", text = "{Word}", picture = "{picture}" }]
runs.main.blocks = [{ trial = "word", list = "items" }]
"""  # noqa: E501
COMMAS = """\
Word,Picture,Seconds,Log Frequency
niño,pictures/cross.svg,0.5,"1,234.5"
"sí, claro",pictures/rest.svg,1.25,
None,pictures/ready.svg,2,-0.3
"""
SEMICOLONS = """\
My words;;;
;;;
 WORD ;picture;SECONDS;log-frequency;;
niño;pictures/cross.svg;0,5;1.234,5;;

sí, claro;pictures/rest.svg;1,250;NA
None;pictures/ready.svg;2,0;-0,3;;
;;;
"""
EXPECTED = [("niño", 0.5, "1234.5"), ("sí, claro", 1.25, ""), ("None", 2, "-0.3")]


def opened(folder, content, protocol=PROTOCOL):
    (folder / "words.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return Protocol(written(folder, protocol), Choices(0))


def read_back(protocol):
    return [
        (trial.cues[0].screen.text, trial.duration_s, dict(trial.columns)["log_frequency"])
        for trial in protocol.plans[0].trials
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text", [COMMAS, f"sep=,\n{COMMAS}", SEMICOLONS, SEMICOLONS.replace(";", "\t")], ids=len
)
def test_a_list_is_the_same_however_it_was_saved(tmp_path, text, encoding):
    protocol = opened(tmp_path, text.replace("\n", "\r\n").encode(encoding))
    assert read_back(protocol) == EXPECTED
    assert bool(protocol.file.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize("writer", ["openpyxl", "xlsxwriter"])
def test_a_workbook_gives_the_same_list(tmp_path, writer):
    """The second has a hidden sheet, a cover with a broken formula, a title and styled text."""
    shutil.copy(FIXTURES / f"words-{writer}.xlsx", tmp_path / "words.xlsx")
    protocol = Protocol(written(tmp_path, PROTOCOL.replace(".csv", ".xlsx")), Choices(0))
    assert read_back(protocol) == EXPECTED
    if writer == "xlsxwriter":
        columns = dict(protocol.plans[0].trials[0].columns)
        assert (columns["catch"], columns["added"]) == ("true", "2024-02-01")


@pytest.mark.parametrize(
    "changes",
    [
        {
            "schemas.openxmlformats.org/spreadsheetml/2006/": "purl.oclc.org/ooxml/spreadsheetml/",
            "schemas.openxmlformats.org/officeDocument/2006": "purl.oclc.org/ooxml/officeDocument",
        },
        {"</sheetData>": '<row r="9"><c r="A9" t="str"><f>""</f><v></v></c></row></sheetData>'},
        {"</sheetData>": '<row r="50000"><c r="XFD50000" s="0"/></row></sheetData>'},
    ],
    ids=["strict format", "formula that gives no text", "stray formatted cell"],
)
def test_what_else_excel_saves_changes_no_list(tmp_path, changes):
    with (
        ZipFile(FIXTURES / "words-openpyxl.xlsx") as plain,
        ZipFile(tmp_path / "words.xlsx", "w") as changed,
    ):
        for name in plain.namelist():
            text = plain.read(name).decode()
            for old, new in changes.items():
                text = text.replace(old, new)
            changed.writestr(name, text)
    protocol = Protocol(written(tmp_path, PROTOCOL.replace(".csv", ".xlsx")), Choices(0))
    assert read_back(protocol) == EXPECTED


@pytest.mark.parametrize(
    ("text", "shown", "logged"),
    [
        ("word\nHello, world\nyes; no\n", ["Hello, world", "yes; no"], ["Hello, world", "yes; no"]),
        ("word\n007\n12\n", ["007", "12"], ["007", "12"]),
        ("word;x\n1,50;a\n1.200;b\n", ["1,50", "1.200"], ["1.5", "1200"]),
        ("word\nFALSO\nWAHR\n", ["FALSO", "WAHR"], ["false", "true"]),
        (',word\n0,"two\nlines"\n1,NA\n', ["two\nlines", "NA"], ["two\nlines", "NA"]),
    ],
)
def test_a_cell_is_shown_as_written_and_logged_as_it_is_meant(tmp_path, text, shown, logged):
    words_alone = PROTOCOL.replace('"{seconds}"', "1").replace("{picture}", "")
    trials = opened(tmp_path, text, words_alone).plans[0].trials
    assert [trial.cues[0].screen.text for trial in trials] == shown
    assert [dict(trial.columns)["word"] for trial in trials] == logged


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SEMICOLONS.replace("rest.", "rst."), r"words\.csv, row 6: there is no picture.*rest\.svg"),
        (COMMAS.replace("1.25", "long"), "row 3: 'long' is not a number"),
        (COMMAS.replace("-0.3", "-0,3"), "row 4: '3' is in a column with no heading"),
        (COMMAS.replace('claro"', "claro"), "row 3: a quotation mark"),
        (COMMAS.replace("Log Frequency", "WORD"), "two columns called word"),
        (COMMAS.replace("Seconds", "Secs"), r"row 2: nothing gives \{seconds\}"),
        ('word,n\na,"1,234"\nb,12\n', "row 2: 1,234 could have decimals"),
        ("name,word\na,x\na,y\n", "row 3: each item needs a name"),
        ("word\n", "1 to 10000 rows"),
        ("", "1 to 10000 rows"),
        ("word\n" + "a\n" * 10_001, "1 to 10000 rows"),
        (b"a" * (6 << 20), "at most 5 MB"),
        (b"PK\x03\x04 cut short", "is damaged"),
        (b"\xd0\xcf\x11\xe0 an xls file", "Save it as xlsx or CSV"),
        ((FIXTURES / "words-uncalculated.xlsx").read_bytes(), "row 3: the formula in column 3"),
    ],
    ids=lambda value: str(len(value)),
)
def test_a_mistake_in_a_list_is_named(tmp_path, content, message):
    with pytest.raises(UserError, match=rf"protocol\.toml, line \d: .*{message}"):
        opened(tmp_path, content)


def test_a_total_at_the_foot_gets_a_warning(tmp_path):
    (warning,) = opened(tmp_path, COMMAS + "Total,,3.75,\n").file.warnings
    assert "row 5 lacks a value" in warning


def test_columns_reach_the_events_and_a_sitting_outlives_its_spreadsheet(tmp_path):
    twice = PROTOCOL + 'sitting = [{ runs = ["main", "main"] }]\n'
    path = opened(
        tmp_path,
        SEMICOLONS.replace("SECONDS", "Duration"),
        twice.replace("{seconds}", "{duration}"),
    ).file.path
    study = tmp_path / "study"
    request = SittingRequest.of(
        protocol=str(path), source="synthetic", speed="max", headless=True, out=study, subject="01"
    )
    (first,) = run_protocol(request.changed(duration=9), Listening()).recordings
    (tmp_path / "words.csv").unlink()
    (second,) = run_protocol(request.changed(resume=True), Listening()).recordings

    for header in (first, second):
        events = events_of(header)
        assert events.word.tolist() == events.item.tolist() == ["niño", "sí, claro", "None"]
        assert events.item_duration.tolist() == [0.5, 1.25, 2]
        assert events.log_frequency.dropna().tolist() == [1234.5, -0.3]
    described = json.loads(Path(str(second).replace("eeg.vhdr", "events.json")).read_text())
    assert set(events.columns) - set(described) == {"onset", "duration"}
    assert ShownCues.of(Path(second)).screen_at(10).text == "niño"
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(second), verbose="error")
    assert [extras["item_duration"] for extras in raw.annotations.extras] == [0.5, 1.25, 2]

    sitting = records_of(Destination(study, "01", "words")).latest
    shutil.copy(FIXTURES / "lists-v1.json", derived_beside(Path(first), SUFFIX))
    assert lists_kept_by(sitting.headers)["items"].rows[0].meanings == ("niño", "0.5")
