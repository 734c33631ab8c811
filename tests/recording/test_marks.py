"""A mark means the same by every route: by path, as a Raw, through MNE-BIDS and after `convert`."""

import shutil
from dataclasses import replace
from pathlib import Path

import mne
import pytest

import phasewell
from phasewell import open_recording
from phasewell.analysis.epochs import epochs_of
from phasewell.recording.base import marked_bad
from phasewell.recording.bids.layout import Destination
from phasewell.recording.bids.writer import RunDetails, RunWriter
from phasewell.recording.marks import for_analysis, with_statuses
from phasewell.recording.mne_raw import from_raw, is_raw
from phasewell.recording.opening import open_analysed, with_options
from phasewell.recording.review import Review, counted_statuses
from phasewell.recording.statuses import status_named, status_of
from phasewell.stream import Event
from tests.bids import read_with_mne_bids
from tests.signals import in_memory, noise

FIXTURES = Path(__file__).parents[1] / "fixtures"
SFREQ = 250
CHANNELS = ("Fp1", "C3", "Señal de prueba larga", "C4")
N_TRIALS = 16
TRIAL_SAMPLES = 750
EPOCH_S = (0, 1.5)
SUFFIXES = (".vhdr", ".edf", ".bdf", ".fif", ".csv", ".dat")
READ_BY_MNE = (".vhdr", ".edf", ".bdf", ".fif")

DISCARDED = 0
EYES = 3
UNDER_A_STRETCH = 6
IN_A_GAP = 9
LEFT_OUT = {DISCARDED, EYES, UNDER_A_STRETCH, IN_A_GAP}


def onset(trial):
    return trial * TRIAL_SAMPLES + SFREQ


def onsets_but(left_out):
    return [onset(trial) for trial in range(N_TRIALS) if trial not in left_out]


def recorded(root, has_phases=True):
    """Record a run with a gap. Its trials have a number and two phases, or are bare instants."""
    signal = noise(len(CHANNELS), N_TRIALS * TRIAL_SAMPLES + SFREQ)
    info = in_memory(signal, SFREQ, CHANNELS).info
    writer = RunWriter(Destination(root, "01", "hands"), info, RunDetails())
    for trial in range(N_TRIALS):
        label = ("left", "right")[trial % 2]
        if has_phases:
            details = (("trial", str(trial + 1)), ("trial_status", "unmarked"))
            writer.mark(Event(onset(trial) - SFREQ, SFREQ, "fixation", details))
            writer.mark(Event(onset(trial), 2 * SFREQ, label, details))
        else:
            writer.mark(Event(onset(trial), 0, label))
    gap_start = onset(IN_A_GAP) + 100
    writer.append(signal[:, :gap_start])
    writer.append_gap(20)
    writer.append(signal[:, gap_start + 20 :])
    writer.close()
    return writer.files.header


@pytest.fixture(scope="module", params=["phases", "instants"])
def reviewed(request, tmp_path_factory):
    """A reviewed run, and its export in each format."""
    folder = tmp_path_factory.mktemp("reviewed")
    header = recorded(folder / "study", has_phases=request.param == "phases")
    review = Review(open_recording(header))
    review.mark_trial(DISCARDED, "discarded")
    review.mark_trial(1, "clean")
    review.mark_trial(2, "suggested-eyes")
    review.mark_trial(EYES, "eyes")
    review.mark_stretch(onset(UNDER_A_STRETCH) + 50, onset(UNDER_A_STRETCH) + 60)
    review.mark_channel(CHANNELS[2], True)
    exports = {suffix: folder / f"out_raw{suffix}" for suffix in SUFFIXES}
    for path in exports.values():
        phasewell.convert(header, path)
    return header, exports


def read_with_mne(path):
    return mne.io.read_raw(path, verbose="error")


def by_route(route, header, exports):
    kind, _, suffix = route.partition(" ")
    path = exports[suffix] if suffix else header
    if kind == "path":
        return path
    if kind == "Raw":
        return read_with_mne(path)
    if kind == "to_mne":
        return open_recording(path).to_mne()
    return read_with_mne_bids(path)


PATH_ROUTES = ["path", *(f"path {suffix}" for suffix in SUFFIXES)]
RAW_ROUTES = ["Raw", "to_mne", "to_mne .csv", "MNE-BIDS", *(f"Raw {end}" for end in READ_BY_MNE)]


def analysed(given, **options):
    source = from_raw(given, 1) if is_raw(given) else given
    return open_analysed(with_options(source, (), **options))


def our_onsets(given, **options):
    recording = analysed(given, **options)
    labels = [label for label in recording.event_counts if label.endswith(("left", "right"))]
    return [epoch.start for epoch in epochs_of(recording, dict.fromkeys(labels, ""), EPOCH_S)]


def mne_onsets(raw):
    events, _ = mne.events_from_annotations(raw, regexp=".*(left|right)$", verbose="error")
    epochs = mne.Epochs(raw, events, None, *EPOCH_S, baseline=None, verbose="error")
    return epochs.drop_bad(verbose="error").events[:, 0].tolist()


@pytest.mark.parametrize("route", PATH_ROUTES + RAW_ROUTES)
def test_a_reviewed_run_gives_the_same_epochs_and_channels_by_every_route(reviewed, route):
    given = by_route(route, *reviewed)
    assert our_onsets(given) == onsets_but(LEFT_OUT)
    assert our_onsets(given, keep_eyes=True) == onsets_but(LEFT_OUT - {EYES})
    recording = analysed(given)
    assert not any("other programs marked" in text for text in recording.info.warnings)
    lacks_channels = route == "Raw"  # A BrainVision run has them only in a table beside it.
    assert any("not in this Raw" in text for text in recording.info.warnings) == lacks_channels
    if not lacks_channels:
        assert [recording.info.find(name) for name in marked_bad(recording)] == [2]
    if route in RAW_ROUTES:
        assert mne_onsets(given) == onsets_but(LEFT_OUT)
    if route in ("to_mne", "to_mne .csv", "MNE-BIDS", "Raw .fif"):
        assert given.info["bads"] == [CHANNELS[2]]


@pytest.mark.parametrize("route", ["Raw", "MNE-BIDS"])
def test_marks_survive_what_a_user_does_in_mne(reviewed, route, tmp_path):
    raw = by_route(route, *reviewed).load_data(verbose="error").pick(["C3", "C4"])
    raw.save(tmp_path / "saved_raw.fif", verbose="error")
    assert our_onsets(tmp_path / "saved_raw.fif") == onsets_but(LEFT_OUT)
    first = onset(EYES) - 10
    cropped = raw.copy().crop(first / SFREQ)
    assert [start + first for start in our_onsets(cropped)] == onsets_but(LEFT_OUT | {1, 2})
    for sfreq in (77, 101.3):
        slower = raw.copy().resample(sfreq, verbose="error")
        seconds = [round(start / sfreq) for start in our_onsets(slower)]
        assert seconds == [start / SFREQ for start in onsets_but(LEFT_OUT)]
    twice = mne.concatenate_raws([raw.copy(), raw.copy()], verbose="error")
    assert [start % raw.n_times for start in our_onsets(twice)] == 2 * onsets_but(LEFT_OUT)


def test_our_own_raw_works_in_every_job(tmp_path):
    header = recorded(tmp_path / "study")
    Review(open_recording(header)).mark_trial(EYES, "eyes")
    raw = open_recording(header).to_mne()
    how = {"classes": "left,right", "decoder": "logvar+lda"}
    trained = phasewell.train_decoder(raw, output=tmp_path / "a.model", **how)
    assert trained.epochs == {"left": 8, "right": 6}
    assert phasewell.evaluate(raw, **how).results[0].n_epochs == 14
    assert phasewell.map_epochs(raw, contrast="left,right").results[0].n_found == [8, 6]
    assert phasewell.calibrate_switch(raw, active="left", output=tmp_path / "b.model").n_trials == 8
    assert phasewell.convert(raw, tmp_path / "a.edf").events["BAD_eyes"] == 1


def test_naming_a_bad_channel_keeps_it(reviewed, tmp_path):
    header, _ = reviewed
    how = {"classes": "left,right", "decoder": "logvar+lda", "epoch": EPOCH_S}
    named = phasewell.train_decoder(header, channels=CHANNELS, output=tmp_path / "a.model", **how)
    assert tuple(named.channels) == CHANNELS
    usual = phasewell.train_decoder(header, output=tmp_path / "b.model", **how)
    assert CHANNELS[2] not in usual.channels


def test_a_fif_has_its_bad_channels_by_path_unless_its_table_says_otherwise(tmp_path):
    raw = in_memory(noise(3, 500), names=("C3", "Cz", "C4")).to_mne()
    raw.info["bads"] = ["C3", "C4"]
    path = tmp_path / "sub-1_task-a_eeg.fif"
    raw.save(path, verbose="error")
    assert marked_bad(open_recording(path)) == ["C3", "C4"]
    assert "marks as bad: C3, C4" in open_recording(path).info.warnings[0]
    (tmp_path / "sub-1_task-a_channels.tsv").write_text("name\tstatus\nC3\tgood\nC4\tn/a\n")
    assert marked_bad(open_recording(path)) == ["C4"]


def table_of(header):
    return header.with_name(header.name.replace("eeg.vhdr", "events.tsv"))


def type_status(header, line, text):
    lines = [row.split("\t") for row in table_of(header).read_text("utf-8").splitlines()]
    lines[line][lines[0].index("trial_status")] = text
    table_of(header).write_text("".join("\t".join(row) + "\n" for row in lines), "utf-8")


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (" Discard ", "discarded"),
        ("discraded", "discarded"),
        ("REJECTED", "discarded"),
        ("descartado", "discarded"),
        ("Eye", "eyes"),
        ("suggested_eyes", "suggested-eyes"),
        ("ok", "clean"),
        ("undiscarded", None),
        ("yes", None),
        ("correct", None),
    ],
)
def test_a_typed_word_is_read_as_the_mark_that_it_means(text, status):
    assert status_named(text) == status


def test_a_status_that_is_typed_on_one_row_holds_for_the_trial_by_every_route(tmp_path):
    header = recorded(tmp_path / "study")
    type_status(header, 3, "discard")  # The fixation of the second trial.
    type_status(header, 5, "maybe")
    assert counted_statuses(header)[:3] == ["unmarked", "discarded", "unmarked"]
    assert (
        "mean no mark, so those trials are used: maybe" in open_recording(header).info.warnings[0]
    )
    export = phasewell.convert(header, tmp_path / "a.edf").saved
    for given in (header, export, read_with_mne(header), read_with_mne_bids(header)):
        assert our_onsets(given) == onsets_but({1, IN_A_GAP})
    assert mne_onsets(open_recording(header).to_mne()) == onsets_but({1, IN_A_GAP})
    Review(open_recording(header)).mark_channel("C3", True)
    assert mne_onsets(read_with_mne_bids(header)) == onsets_but({1, IN_A_GAP})


def test_a_mark_that_is_taken_back_by_hand_is_gone_by_every_route(tmp_path):
    header = recorded(tmp_path / "study")
    Review(open_recording(header)).mark_trial(0, "discarded")
    table_of(header).write_bytes(table_of(header).read_bytes().replace(b"\tdiscarded", b"\tclean"))
    export = phasewell.convert(header, tmp_path / "a.edf").saved
    for given in (header, export, read_with_mne(header), read_with_mne_bids(header)):
        assert our_onsets(given) == onsets_but({IN_A_GAP})


def test_a_cover_never_spans_the_trials_between_two_of_one_number():
    numbers_and_statuses = [("1", "eyes"), ("2", "clean"), ("1", "eyes"), ("2", "clean")]
    events = [
        Event(100 * index, 50, "go", (("trial", number), ("trial_status", status)))
        for index, (number, status) in enumerate(numbers_and_statuses)
    ]
    recording = with_statuses(in_memory(noise(1, 500), events=events))
    assert [status_of(event) for event in recording.events] == ["eyes", "clean", "eyes", "clean"]


def test_eyes_in_a_run_of_format_1_open_as_they_did_and_are_left_out_by_every_route(tmp_path):
    study = shutil.copytree(FIXTURES / "study-v1", tmp_path / "study")
    (header,) = study.glob("sub-01/eeg/*.vhdr")
    as_recorded = open_recording(header).events
    type_status(header, 4, "eyes")
    type_status(header, 5, "eyes")
    assert open_recording(header).events == as_recorded
    for given in (header, read_with_mne(header), open_recording(header).to_mne()):
        last_word = next(event for event in analysed(given).events if event.label == "w/no")
        assert status_of(last_word) == "discarded"


def test_a_run_of_format_2_opens_with_its_marks():
    recording = open_recording(FIXTURES / "study-v2")
    words = [event for event in recording.events if event.label.startswith("w/")]
    assert [(word.label, status_of(word)) for word in words] == [
        ("w/sí", "eyes"),
        ("w/no", "discarded"),
    ]
    assert marked_bad(recording) == ["Pz"]
    assert recording.event_counts["BAD_stretch"] == 1


@pytest.mark.parametrize(
    ("label", "file_name", "is_mark"),
    [
        ("BAD_blink", "a.fif", True),
        ("bad muscle", "a.edf", True),
        ("Bad Interval/UserDefined", "a.vhdr", True),
        ("Comment/bad_jump", "a.fif", True),
        ("Artefact", "a.edf", True),
        ("1023", "a.gdf", True),
        ("1023", "a.edf", False),
        ("badger", "a.edf", False),
        ("BAD boundary", "a.fif", False),
    ],
)
def test_other_programs_marks_are_counted_and_honoured_on_request(label, file_name, is_mark):
    events = [Event(0, 100, "go"), Event(150, 0, label), Event(300, 20, label)]
    recording = replace(in_memory(noise(1, 500), events=events), path=Path(file_name))
    usual = for_analysis(recording)
    assert usual.gaps == ()
    assert any(f"is used: {label} (2)" in text for text in usual.info.warnings) == is_mark
    gaps = for_analysis(recording, reject_annotated=True).gaps
    assert [(gap.start, gap.stop) for gap in gaps] == ([(150, 151), (300, 320)] if is_mark else [])


def test_every_job_that_cuts_epochs_takes_the_option_and_then_agrees_with_mne(tmp_path, caplog):
    header = recorded(tmp_path / "study")
    with table_of(header).open("a", encoding="utf-8") as table:
        table.write(f"{onset(4) / SFREQ + 1}\t0.2\tBAD_blink" + "\tn/a" * 4 + "\n")
    study = tmp_path / "study"
    assert our_onsets(header, reject_annotated=True) == mne_onsets(read_with_mne_bids(header))
    how = {"classes": "left,right", "decoder": "logvar+lda"}
    usual = phasewell.train_decoder(study / "sub-01", output=tmp_path / "a.model", **how)
    assert usual.epochs == {"left": 8, "right": 7}
    assert "BAD_blink (1). `reject_annotated` leaves it out" in caplog.text
    option = {"reject_annotated": True}
    trained = phasewell.train_decoder(study, output=tmp_path / "a.model", **how, **option)
    assert trained.epochs == {"left": 7, "right": 7}
    assert phasewell.evaluate(study, **how, **option).results[0].n_epochs == 14
    assert phasewell.map_epochs(study, contrast="left,right", **option).results[0].n_found == [7, 7]
    switch = phasewell.calibrate_switch(study, active="left", output=tmp_path / "b.model", **option)
    assert switch.n_trials == 7
