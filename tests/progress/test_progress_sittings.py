"""The bundled protocols with the simulated subject, and the page of scores that each ends on."""

import json
import shutil
from pathlib import Path

import pytest

import phasewell
from phasewell.analysis.progress.history import history_of
from phasewell.experiment.sitting.records import records_of
from phasewell.jobs.live.results import Conducted
from phasewell.recording.bids.layout import Destination, derived_beside
from phasewell.recording.review import Review
from tests.live_signals.loops import ALPHA, HANDS, feedback_of, run
from tests.sittings import events_of

FEEDBACK = "desc-feedback_timeseries.tsv"
BRIEF_TRAINING = {"runs": 3, "baseline_s": 12, "trials": 1, "trial_s": 8}
CURSOR = (
    HANDS
    + """
[options]
sham = ""

[signals.mu]
kind = "power"
channels = "C4"
minus = "C3"
band = "8-13"

[trials.cursor]
phases = [
  { name = "ready", duration = 2, simulate = "movement/{name}" },
  { name = "move", duration = 5, simulate = "movement/{name}", feedback = "cursor", sham = "{sham}" },
]

[runs.main]
blocks = [
  { trial = "cursor", list = "hands", practice = true },
  { trial = "cursor", list = "hands", repeat = 3, order = "shuffled" },
]
"""  # noqa: E501
)


def bundled(name, folder, options, source="synthetic", **settings):
    return phasewell.run_protocol(
        name,
        source=source,
        out=folder,
        subject="01",
        set={**options, "between_runs_s": 1},
        **{"speed": "max", "headless": True, "band": (10, 20), "freqs": 2, "seed": 1, **settings},
    )


def read_again(root, task, session=None):
    return history_of(records_of(Destination(root, "01", task, session)).latest)


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    root = tmp_path_factory.mktemp("days")
    options = {"runs": 2, "trials_per_side": 3}
    bundled("cursor", root, options, session="1", channels=["C3", "C4"])
    return root, bundled("cursor", root, options, session="2", seed=2, channels=["C3", "C4"])


@pytest.fixture
def study(two_days, tmp_path):
    root, _ = two_days
    return Path(shutil.copytree(root, tmp_path / "study"))


def test_graz_trains_and_then_its_bar_leans_to_the_cued_side(tmp_path):
    options = {"calibration_runs": 1, "feedback_runs": 1, "trials_per_hand": 4}
    result = bundled("graz", tmp_path, options)
    _, with_bar = result.recordings
    (progress,) = result.progress
    (scored,) = progress.current.runs
    assert (progress.measure, scored.number, scored.n_trials) == ("on_side", 2, 8)
    assert scored.score == pytest.approx(feedback_of(with_bar).on_target.mean())
    assert scored.score > 0.9
    assert "did better than chance" in str(result)

    given = bundled("graz", tmp_path, {**options, "trials_per_hand": 1}, model=result.decoder_model)
    assert len(given.recordings) == 1
    assert [sitting.is_current for sitting in given.progress[0].sittings] == [False, True]
    assert "not shown to beat chance" in str(given)  # Two trials prove nothing.


@pytest.mark.parametrize("options", [{}, {"synchrony": True, "tone": True}])
def test_neurofeedback_rises_above_each_runs_baseline(tmp_path, options):
    result = bundled("neurofeedback", tmp_path, BRIEF_TRAINING | options, channels=["O1", "O2"])
    (progress,) = result.progress
    means = [feedback_of(header).value.mean() for header in result.recordings]
    assert [scored.score for scored in progress.current.runs] == pytest.approx(means)
    assert min(means) > 0.5
    assert progress.current.p_value is not None
    assert "Only a comparison with sham" in str(result)


def test_the_cursors_hits_stand_beside_those_of_another_session(two_days):
    _, result = two_days
    (progress,) = result.progress
    assert [sitting.session for sitting in progress.sittings] == ["1", "2"]
    for sitting in progress.sittings:
        for scored in sitting.runs:
            n_hits = (events_of(scored.recording).trial_type == "feedback/hit").sum()
            assert scored.score == pytest.approx(n_hits / 6)
    assert progress.current.score > 0.8
    assert "session 1" in result.progress_page.read_text("utf-8")


def test_the_scores_come_whole_through_json(two_days):
    _, result = two_days
    sent = json.loads(json.dumps(result.all_fields(), default=str, allow_nan=False))
    assert Conducted.of(**sent).progress == result.progress


def test_the_time_without_signal_is_given_and_not_scored(tmp_path):
    result = run(tmp_path, ALPHA, source="synthetic:flat=O1@19+2")
    table = feedback_of(result.recordings[0])
    current = result.progress[0].current
    assert current.no_signal_s == table.value.isna().sum() / 16 > 1
    assert current.feedback_s == 10
    assert current.score == pytest.approx(table.value.mean())
    assert "Too few baselines" in str(result)


def test_practice_and_discarded_trials_are_left_out(tmp_path):
    result = run(tmp_path, CURSOR)
    assert result.progress[0].current.n_trials == 6
    (header,) = result.recordings
    events = events_of(header)
    events["trial"] = events.trial.astype(float)  # As a careless program would save it again.
    events.loc[events.trial == 4, "trial_status"] = "discarded"
    table = header.with_name(header.name.replace("eeg.vhdr", "events.tsv"))
    events.to_csv(table, sep="\t", index=False, na_rep="n/a")
    assert read_again(tmp_path / "study", "hands").tasks[0].current.n_trials == 5


def test_a_resumed_sitting_is_scored_whole_with_the_run_that_was_cut_short(tmp_path):
    options = {"runs": 2, "trials_per_side": 2}
    stopped = bundled("cursor", tmp_path, options, duration=53, channels=["C3", "C4"])
    (first,) = stopped.progress[0].current.runs
    labels = events_of(first.recording).trial_type
    assert not first.complete
    assert first.n_trials == labels.str.startswith("feedback/").sum()

    resumed = bundled("cursor", tmp_path, options, resume=True, channels=["C3", "C4"])
    (sitting,) = resumed.progress[0].sittings
    assert [(scored.number, scored.complete) for scored in sitting.runs] == [
        (1, False),
        (1, True),
        (2, True),
    ]


@pytest.mark.parametrize(
    ("pattern", "content"),
    [
        (f"*run-01_{FEEDBACK}", b"\x00\xff nonsense"),
        (f"*run-01_{FEEDBACK}", b"sample\tvalue\nx\t1\n"),
        ("*run-01_run.json", b"[1]"),
        ("*run-01_protocol.toml", b"= ="),
        ("*run-01_eeg.vhdr", b""),
        ("*run-01_desc-signals_timeseries.json", b"{"),
    ],
)
def test_a_damaged_earlier_run_is_left_out_with_a_caution(study, pattern, content):
    (path,) = study.rglob(f"sub-01_ses-1{pattern}")
    path.write_bytes(content)
    history = read_again(study, "cursor", "2")
    assert [len(sitting.runs) for sitting in history.tasks[0].sittings] == [1, 2]
    assert history.cautions == [
        "sub-01_ses-1_task-cursor_run-01_eeg.vhdr cannot be read, and is left out of the scores."
    ]


def test_a_damaged_record_of_an_earlier_sitting_leaves_the_current_one(study):
    (path,) = study.rglob("sub-01_ses-1*_sitting-01.json")
    path.write_text("{")
    history = read_again(study, "cursor", "2")
    assert len(history.tasks[0].sittings) == 1
    assert path.name in history.cautions[0]


def test_a_table_that_a_kill_cut_within_a_line_is_read_up_to_there(study):
    table = derived_beside(next(study.rglob("sub-01_ses-2*run-02_eeg.vhdr")), FEEDBACK)
    content = table.read_bytes()
    table.write_bytes(content[: content.index(b"\t4\tcursor") + 5])
    history = read_again(study, "cursor", "2")
    assert [scored.n_trials for scored in history.tasks[0].current.runs] == [6, 3]
    assert not history.cautions


def test_under_an_allocation_a_cursors_page_reads_alike_for_both_groups(tmp_path):
    (donor,) = run(tmp_path, CURSOR).recordings
    (tmp_path / "groups.tsv").write_text("participant_id\tgroup\n02\tsham\n03\treal\n")
    for subject in ("02", "03"):
        blinded = 'allocation = "groups.tsv"\n' + CURSOR
        result = run(tmp_path, blinded, subject=subject, seed=2, set={"sham": donor})
        assert result.progress[0].measure == "on_side"
        assert result.progress[0].current.score > 0.6
        said = f"{result} {result.fields()} {result.progress_page.read_text('utf-8')}"
        assert " sham" not in said

    unblinded = run(tmp_path, CURSOR, subject="04", set={"sham": donor})
    assert "The feedback was sham." in str(unblinded)


def test_a_copied_session_is_not_another_sitting_and_its_discard_holds(study):
    for folder in (study / "sub-01", study / "derivatives/phasewell/sub-01"):
        shutil.copytree(folder / "ses-1", folder / "ses-3")
    copy = min(study.glob("sub-01/ses-3/eeg/*_eeg.vhdr"))
    review = Review(phasewell.open_recording(copy))
    review.mark_trial(len(review.trials) - 1, "discarded")
    history = read_again(study, "cursor", "2")
    assert [sitting.n_trials for sitting in history.tasks[0].sittings] == [11, 12]
    assert any("left out as a copy" in caution for caution in history.cautions)
