"""Marks made in a review, as other programs and our own analyses and exports then see them."""

import json
import shutil

import mne
import numpy as np
import pytest

import phasewell
from phasewell import UserError, open_recording
from phasewell.errors import RunError
from phasewell.recording.base import marked_bad
from phasewell.recording.bids import marking
from phasewell.recording.review import Review, counted_statuses
from phasewell.stream import Event
from tests.bids import annotated, read_with_mne_bids, validation_errors
from tests.signals import noise, write_edf
from tests.sittings import SMALL, events_of, written

CLASSES = "w/sí", "w/no"


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    protocol = written(folder, SMALL.replace("repeat = 2", "repeat = 12"))
    how = {"source": "synthetic", "subject": "01", "seed": 1, "speed": "max", "headless": True}
    phasewell.run_protocol(protocol, out=folder / "study", **how)
    return folder / "study"


@pytest.fixture
def study(recorded, tmp_path):
    return shutil.copytree(recorded, tmp_path / "study")


@pytest.fixture
def review(study):
    return Review(open_recording(study))


def raw_files(study):
    return {path.name: path.read_bytes() for path in study.glob("sub-01/eeg/*")}


def mark_one_of_each(review):
    """Trials alternate between the classes, so this costs sí two trials and no one."""
    review.mark_trial(0, "discarded")
    review.mark_trial(1, "eyes")
    review.mark_trial(2, "clean")
    review.mark_trial(3, "suggested-eyes")
    middle = review.trials[4].span.stop - 200
    review.mark_stretch(middle, middle + 50)
    review.mark_channel("Fp2", True)


def test_marks_leave_valid_bids_the_signal_as_it_was_and_the_earlier_tables(study, review):
    before, header = raw_files(study), review.recording.path
    mark_one_of_each(review)
    review.mark_stretch(review.recording.n_samples - 77, review.recording.n_samples + 9)
    assert validation_errors(study) == []
    changed = {
        name.rpartition("_")[2] for name, own in raw_files(study).items() if own != before[name]
    }
    assert changed == {"events.tsv", "channels.tsv", "eeg.vmrk"}
    for kept in review.files.kept:
        assert kept.read_bytes() == before[kept.name.replace("desc-before01_", "")]
    statuses = events_of(header).dropna(subset="trial_status").groupby("trial").trial_status
    assert statuses.unique().str.join("+").tolist()[:5] == [
        *("discarded", "eyes", "clean", "suggested-eyes", "unmarked")
    ]
    raw, plain = read_with_mne_bids(header), mne.io.read_raw(header, verbose="error")
    assert raw.info["bads"] == ["Fp2"]
    wanted = [(review.trials[0].span.sample, review.trials[0].span.n_samples, "BAD_discarded")]
    wanted += [(review.trials[1].span.sample, review.trials[1].span.n_samples, "BAD_eyes")]
    wanted += [(own.sample, own.n_samples, "BAD_stretch") for own in review.stretches]
    assert [own for own in annotated(raw) if "BAD" in own[2]] == wanted
    assert [own[:2] for own in annotated(plain) if "BAD" in own[2]] == [own[:2] for own in wanted]


def test_undoing_everything_gives_back_every_byte_and_a_later_review_keeps_its_own(study, review):
    before = raw_files(study)
    mark_one_of_each(review)
    marked = raw_files(study)
    for _ in range(7):
        review.undo()
    assert raw_files(study) == before
    for _ in range(7):
        review.redo()
    assert raw_files(study) == marked
    later = Review(open_recording(study))
    later.mark_trial(0, "clean")
    assert "BAD_discarded" not in open_recording(study).event_counts
    assert "desc-before02" in later.files.kept[0].name
    assert later.files.kept[0].read_bytes() in marked.values()
    assert counted_statuses(later.recording.path)[:3] == ["clean", "eyes", "clean"]


def test_stretches_that_touch_become_one_and_can_be_cleared(review):
    for span in ((100, 200), (300, 400), (150, 300), (900, 901), (50, 50)):
        review.mark_stretch(*span)
    assert [(own.sample, own.stop) for own in review.stretches] == [(100, 400), (900, 901)]
    review.clear_stretches(399, 900)
    assert open_recording(review.recording.path).event_counts["BAD_stretch"] == 1


@pytest.mark.parametrize("suffix", [None, ".vhdr", ".edf", ".fif", ".csv", ".dat"])
def test_a_decoder_honours_the_marks_in_the_run_and_in_each_export(study, review, tmp_path, suffix):
    mark_one_of_each(review)
    file = study
    if suffix:
        converted = phasewell.convert(study, file := tmp_path / f"out{suffix}")
        assert converted.unreviewed == 1
        assert np.allclose(open_recording(file).read(0, 99), review.recording.read(0, 99), atol=0.1)
    how = {"classes": CLASSES, "decoder": "logvar+lda", "epoch": (0, 1.9)}
    trained = phasewell.train_decoder(file, output=tmp_path / "a.model", **how)
    assert trained.epochs == {"w/sí": 10, "w/no": 11}
    assert (marked_bad(open_recording(file)), "Fp2" in trained.channels) == (["Fp2"], False)
    kept = phasewell.train_decoder(file, output=tmp_path / "b.model", keep_eyes=True, **how)
    assert kept.epochs == {"w/sí": 10, "w/no": 12}


def test_scores_and_maps_honour_the_marks(study, review):
    mark_one_of_each(review)
    scored = phasewell.evaluate(study, classes=CLASSES, decoder="logvar+lda")
    assert scored.results[0].n_epochs == 21
    assert any("nobody has reviewed" in warning for warning in scored.warnings)
    (mapped,) = phasewell.map_epochs(study, contrast=CLASSES).results
    assert (mapped.n_found, mapped.channels) == ([10, 11], ["Fp1", "Cz", "Pz"])


def test_a_switch_neither_learns_from_nor_is_scored_on_what_was_marked(study, review, tmp_path):
    from phasewell.switch.model_file import load_model
    from phasewell.switch.performance.replay_score import score_replay

    mark_one_of_each(review)
    made = phasewell.calibrate_switch(study, active="w/sí", output=tmp_path / "a.model")
    assert (made.n_trials, "Fp2" in made.channels) == (10, False)
    run, inside = open_recording(study), review.stretches[0].sample - 20
    scored = score_replay(load_model(made.model), run, run.span(), [inside])
    assert (scored.n_trials, scored.n_hits, scored.n_false) == (10, 0, 0)


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-16", "\t"), ("cp1252", ";"), ("utf-8-sig", ",")]
)
def test_another_labs_table_keeps_its_cells_in_any_form(tmp_path, encoding, separator):
    (folder := tmp_path / "sub-1" / "eeg").mkdir(parents=True)
    (tmp_path / "dataset_description.json").write_text("{}")
    write_edf(path := folder / "sub-1_task-a_eeg.edf", noise(2, 2560), names=("C3", "C4"))
    rows = [["Onset", "Duration", "Value", "Hand"], [1, 1, "sí", "=x"], [], [3, 0, "no", ""]]
    text = "".join(separator.join(map(str, row)) + "\r\n" for row in rows)
    (table := folder / "sub-1_task-a_events.tsv").write_bytes(text.encode(encoding))
    review = Review(open_recording(path))
    assert [trial.span for trial in review.trials] == [Event(256, 256, "sí"), Event(768, 0, "no")]
    review.mark_trial(1, "discarded")
    review.mark_channel("C4", True)
    assert [line.split("\t") for line in table.read_text("utf-8").splitlines()] == [
        ["Onset", "Duration", "Value", "Hand", "trial_status"],
        ["1", "1", "sí", "=x", "n/a"],
        ["3", "0", "no", "n/a", "discarded"],
        ["3", "0.00390625", "BAD_discarded", "n/a", "n/a"],
    ]
    assert "trial_status" in json.loads(table.with_suffix(".json").read_text("utf-8"))
    assert review.files.kept[0].read_bytes() == text.encode(encoding)
    assert marked_bad(open_recording(path)) == ["C4"]
    review.mark_trial(1, "clean")
    assert open_recording(path).event_counts == {"no": 1, "sí": 1}


@pytest.mark.parametrize("ending", ["eeg.eeg", "events.tsv", "lock"])
def test_a_run_that_something_else_is_writing_takes_no_mark(study, review, ending):
    table = next(study.rglob("sub-01/eeg/*1_events.tsv"))
    other = f"~${table.name}" if ending == "lock" else table.name.replace("events.tsv", ending)
    with table.with_name(other).open("ab") as file:
        file.write(b"\n" * 16)
    before = raw_files(study)
    with pytest.raises(UserError, match=r"has changed|spreadsheet"):
        review.mark_trial(0, "eyes")
    assert (raw_files(study), review.trials[0].status) == (before, "unmarked")


def test_a_mark_that_is_half_written_is_taken_back(study, review, monkeypatch):
    def write(path, text, usual=marking.write_bytes):
        if path.suffix == ".vmrk":
            raise RunError("The disk is full.")
        usual(path, text)

    before = raw_files(study)
    with monkeypatch.context() as patch:
        patch.setattr(marking, "write_bytes", write)
        with pytest.raises(RunError, match="full"):
            review.mark_trial(0, "discarded")
    assert (raw_files(study), review.n_changes) == (before, 0)
    review.mark_trial(0, "discarded")
    assert review.trials[0].status == "discarded"


def test_a_loose_file_can_be_looked_at_and_takes_no_mark(tmp_path):
    write_edf(path := tmp_path / "a.edf", noise(2, 2560), events=[Event(256, 256, "go")])
    review = Review(open_recording(path))
    assert [trial.span.label for trial in review.trials] == ["go"]
    with pytest.raises(UserError, match="not in a BIDS data set"):
        review.mark_trial(0, "eyes")
    assert list(tmp_path.iterdir()) == [path]


def test_a_resumed_sitting_keeps_what_a_review_said_and_is_never_partly_simulated(tmp_path):
    protocol = written(tmp_path, SMALL + '[[sitting]]\nruns = ["main", "main"]\n')
    how = {"out": tmp_path / "study", "subject": "01", "headless": True}
    simulated = {"source": "synthetic", "speed": "max", **how}
    first = phasewell.run_protocol(protocol, duration=19, **simulated)
    assert first.good_trials == {"w/no": 2, "w/sí": 2}
    Review(open_recording(first.recordings[0])).mark_trial(1, "eyes")
    Review(open_recording(first.recordings[-1])).mark_channel("Pz", True)
    write_edf(real := tmp_path / "a.edf", noise(4, 2560), names=("Fp1", "Fp2", "Cz", "Pz"))
    with pytest.raises(UserError, match="partly simulated"):
        phasewell.run_protocol(protocol, source=real, resume=True, **how)
    rest = phasewell.run_protocol(protocol, resume=True, **simulated)
    assert rest.good_trials == {"w/no": 3, "w/sí": 4}
    assert marked_bad(open_recording(rest.recordings[0])) == ["Pz"]
