"""A sitting stays one sitting, whatever happened to its files between its runs."""

import json
import logging
import shutil
from pathlib import Path

import pandas as pd
import pytest

from phasewell import UserError, open_recording
from phasewell.analysis.inventory import take_inventory
from phasewell.engine.session.steering import Steering
from phasewell.experiment.sitting.agenda import Agenda
from phasewell.experiment.sitting.response_counts import ResponseCounts, count_responses
from phasewell.jobs.live.sitting.differences import check_same_source
from phasewell.recording.base import marked_bad
from phasewell.recording.bids.reading import run_settings
from phasewell.recording.review import Review
from phasewell.stream import Channel, Event, StreamInfo
from tests.recorded_study import PROTOCOL, WITHIN_RUN_2_S, delete, record, rename, run_file

RECORD = "study/derivatives/phasewell/sub-01/eeg/sub-01_task-lr_sitting-01.json"
N_BEFORE_THE_STOP = 4 + 2
"""The trials of the first run, and those of the second that were finished."""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    stopped = record(folder, duration=WITHIN_RUN_2_S, set={"task_s": 1.1}, age=25, sex="female")
    assert sum(stopped.good_trials.values()) == N_BEFORE_THE_STOP
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "copy"))


@pytest.fixture
def told(caplog):
    """Give a function that returns all warnings so far, as one text."""
    caplog.set_level(logging.WARNING, "phasewell")
    return lambda: caplog.text


def serials(headers):
    return [run_settings(header)["serial"] for header in headers]


def listed(folder, subject="01"):
    return take_inventory((folder / "study").resolve()).subjects[subject].groups


def task_lengths(header):
    recording = open_recording(header)
    tasks = [event for event in recording.events if event.label in ("left", "right")]
    return {round(event.n_samples / recording.info.sfreq, 1) for event in tasks}


def assert_one_whole_sitting(folder, result):
    (group,) = listed(folder)
    assert result.complete
    assert not group.is_unfinished
    assert [run.path for run in group.runs] == [path.resolve() for path in result.all_recordings]
    assert sorted(serials(run.path for run in group.runs if run.state == "complete")) == [0, 1, 2]
    assert sum(run.statuses.total() for run in group.runs) == sum(result.good_trials.values())
    assert all(task_lengths(header) == {1.1} for header in result.recordings)


def test_a_changed_protocol_seed_or_option_is_named_and_gives_way_to_the_sitting_s_own(
    folder, told
):
    changed = PROTOCOL.replace("repeat = 2", "repeat = 3").replace("128", "256")
    result = record(folder, changed, resume=True, seed=5, set={"task_s": 2})
    assert_one_whole_sitting(folder, result)
    assert sum(result.good_trials.values()) == N_BEFORE_THE_STOP + 8
    assert result.sfreq == 128
    assert "in equipment.sfreq, runs.main.blocks[1].repeat." in told()
    assert "goes on with seed=1, task_s=1.1." in told()


def test_an_edit_that_cannot_be_planned_does_not_hold_up_a_resume(folder):
    unfinished_edit = PROTOCOL.replace('text = "{name}"', 'picture = "to-be-drawn.png"')
    assert serials(record(folder, unfinished_edit, resume=True, duration=6).recordings) == [1]


def test_a_run_whose_signal_alone_was_deleted_is_missing(folder):
    run_file(folder, 1, "eeg.eeg").unlink()
    (sitting,) = (group.sitting for group in listed(folder) if group.sitting)
    assert sitting.state.missing_numbers == [1]


def test_a_comment_is_no_change_and_the_result_covers_the_earlier_runs(folder, told):
    result = record(folder, f"# Reviewed.\n{PROTOCOL}", resume=True, set={"task_s": 1.1})
    assert "own" not in told()
    assert result.earlier.recordings == [run_file(folder, 1), run_file(folder, 2)]
    assert serials(result.recordings) == [1, 2]
    assert "the whole sitting: 4. Good trials: 14." in str(result)


def test_a_picture_that_changed_since_it_was_shown_is_refused_until_it_is_put_back(tmp_path):
    text = PROTOCOL.replace('text = "{name}"', 'picture = "hand.svg"')
    picture = tmp_path / "hand.svg"
    picture.write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    record(tmp_path, text, duration=6)
    picture.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="2"/>')
    with pytest.raises(UserError, match=r"hand\.svg has changed .* copy, .*stimuli.hand-"):
        record(tmp_path, text, resume=True)
    shutil.copy(next(tmp_path.rglob("hand-*.svg")), picture)
    assert record(tmp_path, text, resume=True, duration=5).recordings


@pytest.mark.parametrize(
    ("sfreq", "names", "difference"),
    [
        (256, "Fz C3 Cz C4", "at 128 Hz, and this source gives 256 Hz"),
        (128, "Fz C3 Cz", "lacks channels that the sitting had: C4"),
        (128, "Fz C3 Cz C4 Pz", "did not have: Pz"),
        (128, "Fz C4 Cz C3", "on other inputs than the sitting had: C3, C4"),
    ],
)
def test_another_rate_or_montage_is_refused(original, sfreq, names, difference):
    source = StreamInfo("a", sfreq, tuple(map(Channel, names.split())), simulated=True)
    with pytest.raises(UserError, match=f"{difference}.*begin a new sitting"):
        check_same_source([run_file(original, 1)], source)


def test_a_rig_with_another_rate_is_refused_before_anything_is_recorded(folder):
    rig = folder / "rig.toml"
    rig.write_text('[source]\ndriver = "synthetic"\nsfreq = 250\n')
    with pytest.raises(UserError, match="250 Hz"):
        record(folder, resume=True, source=rig)
    assert not run_file(folder, 3).exists()


COPIES = (
    "{} (Ana's conflicted copy 2025-03-04).json",
    "{}-LAB-02.json",
    "{} (1).json",
    "{}.sync-conflict-20250304-101112-ABC1234.json",
    "{}_conflict-20250304-101112.json",
    "{} 2.json",
    "Copia de {}.json",
    "._{}.json",
)


def test_copies_of_a_record_are_no_sittings_and_are_never_written(folder):
    path = folder / RECORD
    before = path.read_bytes()
    copies = [path.with_name(name.format(path.stem)) for name in COPIES]
    for copy in copies:
        copy.write_bytes(before)
    assert_one_whole_sitting(folder, record(folder, resume=True))
    assert {copy.read_bytes() for copy in copies} == {before}


@pytest.mark.parametrize("name", COPIES[:-1])
def test_a_copy_that_is_ahead_of_its_record_is_read_in_its_place(folder, name):
    path = folder / RECORD
    shutil.copy(path, path.with_name(name.format(path.stem)))
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"runs": []}))
    (group,) = listed(folder)
    assert [run.state for run in group.runs] == ["complete", "cut short"]
    assert group.sitting.path == path.resolve()


def half_of(content):
    return content[: len(content) // 2]


def less_its_last_run(content):
    state = json.loads(content)
    return json.dumps(state | {"runs": state["runs"][:-1]}).encode()


@pytest.mark.parametrize(
    "damage", [lambda _: b"", half_of, less_its_last_run], ids=["empty", "half", "old"]
)
def test_a_damaged_record_is_made_up_from_its_runs(folder, told, damage):
    path = folder / RECORD
    path.write_bytes(damage(path.read_bytes()))
    assert any(group.can_resume for group in listed(folder))
    result = record(folder, resume=True)
    assert_one_whole_sitting(folder, result)
    assert (result.seed, serials(result.recordings)) == (1, [1, 2])
    assert sum(result.good_trials.values()) == N_BEFORE_THE_STOP + 8
    assert "made up from its runs" in told()


def test_an_empty_record_after_an_unfinished_sitting_does_not_hide_it(folder):
    (folder / RECORD.replace("sitting-01", "sitting-02")).touch()
    assert not take_inventory(folder / "study").faults
    assert_one_whole_sitting(folder, record(folder, resume=True))


def test_a_sitting_that_was_killed_before_its_first_run_begins_again(tmp_path, told):
    path = tmp_path / RECORD
    path.parent.mkdir(parents=True)
    path.touch()
    assert serials(record(tmp_path, resume=True, duration=6).recordings) == [0]
    assert "begins again" in told()
    assert [group.sitting.path.name for group in listed(tmp_path)] == [path.name]


def test_a_newer_version_s_record_is_never_replaced(folder):
    path = folder / RECORD
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format_version": 99}))
    with pytest.raises(UserError, match="newer Phasewell"):
        record(folder, resume=True)


def test_the_trials_of_a_killed_run_are_counted(folder):
    path = folder / RECORD
    state = json.loads(path.read_bytes())
    state["runs"][-1]["trials"] = []  # As it was saved when the run began.
    path.write_text(json.dumps(state))
    result = record(folder, resume=True, duration=1)
    assert sum(result.good_trials.values()) == N_BEFORE_THE_STOP


def test_a_deleted_run_is_listed_as_missing_and_is_recorded_again(folder, told):
    record(folder, resume=True)
    delete(folder, "*run-01*")
    (group,) = listed(folder)
    assert (group.sitting.state.missing_numbers, group.can_resume) == ([1], True)
    result = record(folder, resume=True)
    assert serials(result.recordings) == [0]
    assert "run 1 is gone" in told()
    assert_one_whole_sitting(folder, result)


def test_a_run_that_is_put_back_counts_again(folder):
    header = run_file(folder, 1)
    aside = header.rename(folder / "aside")
    record(folder, resume=True, duration=1)
    aside.rename(header)
    assert listed(folder)[0].sitting.state.next_position == 1


@pytest.mark.parametrize("corrects_headers", [False, True])
def test_a_broken_run_may_be_deleted_and_the_rest_renumbered(folder, corrects_headers):
    record(folder, resume=True)
    delete(folder, "*run-02*")
    for number in (3, 4):
        old, new = f"run-{number:02}", f"run-{number - 1:02}"
        rename(folder, old, new)
        if corrects_headers:
            header = run_file(folder, number - 1)
            header.write_text(header.read_text().replace(old, new))
    (group,) = listed(folder)
    assert [(run.state, run.statuses.total()) for run in group.runs] == [("complete", 4)] * 3
    assert not group.is_unfinished


def test_a_sitting_follows_its_subject_s_folder_and_is_not_split_by_a_resume(folder):
    (folder / "study/sub-01").rename(folder / "study/sub-07")
    study = take_inventory(folder / "study")
    (group,) = study.subjects["07"].groups
    assert (list(study.subjects), len(group.runs), group.can_resume) == (["07"], 2, False)
    assert "The folder sub-07 holds files that are named sub-01" in study.faults[0]
    with pytest.raises(UserError, match=r"runs are now in .*sub-07"):
        record(folder, resume=True)


def test_a_subject_who_was_renamed_throughout_can_be_resumed(folder):
    rename(folder, "sub-01", "sub-07")
    assert serials(record(folder, resume=True, subject="07").all_recordings) == [0, 1, 1, 2]


def test_notes_of_macos_are_not_listed(folder):
    derivatives = (folder / RECORD).parent
    for path in (derivatives / "._a.model", run_file(folder, 1).with_name("._sub-01_eeg.vhdr")):
        path.write_bytes(b"\0\5\x16\7")
    study = take_inventory(folder / "study")
    assert (study.faults, study.subjects["01"].models, len(listed(folder))) == ([], [], 1)


def test_a_review_s_mark_on_any_earlier_run_is_carried_on_unless_a_later_one_clears_it(folder):
    for number, channel, is_bad in ((1, "Cz", True), (1, "C3", True), (2, "C3", False)):
        Review(open_recording(run_file(folder, number))).mark_channel(channel, is_bad)
    result = record(folder, resume=True, duration=6, bad="fz")
    assert marked_bad(open_recording(result.recordings[0])) == ["Fz", "Cz"]


def test_a_mark_from_a_break_is_kept_for_the_resume(tmp_path, monkeypatch):
    steerings = []
    monkeypatch.setattr(Steering, "keep_check", lambda steering, _: steerings.append(steering))
    monkeypatch.setattr(Agenda, "finish_run", marking_afterwards(steerings, "C4"))
    stopped = record(tmp_path, duration=12)
    monkeypatch.undo()
    assert "none has the mark: C4" in str(stopped)
    resumed = record(tmp_path, resume=True, duration=6)
    assert marked_bad(open_recording(resumed.recordings[0])) == ["C4"]


def marking_afterwards(steerings, channel):
    """Return an `Agenda.finish_run` that marks a channel once the run's files are closed."""
    finish_run = Agenda.finish_run

    def finish_and_mark(agenda, log):
        finish_run(agenda, log)
        assert log.recorder.wait(60)
        steerings[0].mark(channel, True)

    return finish_and_mark


def test_a_new_sitting_says_which_marks_and_facts_it_does_not_take(folder, told):
    Review(open_recording(run_file(folder, 2))).mark_channel("Cz", True)
    table = folder / "study/participants.tsv"
    table.write_text(table.read_text().replace("female", "F"))
    result = record(folder, duration=6, session="2", age=52, sex="female", handedness="left")
    assert marked_bad(open_recording(result.recordings[0])) == []
    assert "marked as bad: Cz. A new sitting begins without" in told()
    assert "gives 25 as the age of sub-01, so 52 is not stored" in told()
    assert "as the sex" not in told()
    assert table.read_text().splitlines()[1].split("\t") == ["sub-01", "25", "F", "left"]


def test_responses_are_counted_by_their_outcome():
    def cue(label="tone", **columns):
        return Event(0, 1, label, tuple((name, str(value)) for name, value in columns.items()))

    events = [
        *(cue(response="a", correct=1, response_time=time_s) for time_s in (0.3, 0.4, 0.9)),
        cue(response="b", correct=0, response_time=0.1),
        *[cue(correct=0)] * 2,
        *[cue(correct=1)] * 5,
        cue("practice/tone", response="a", correct=1, response_time=2),
        cue(response="a", correct=1, response_time=2, trial_status="discarded"),
        cue("answer/yes", response_time=2),
    ]
    assert count_responses(events) == ResponseCounts(
        right=3, wrong=1, missed=2, withheld=5, unscored=0, median_s=0.4
    )


def test_a_result_sums_up_the_keys_of_all_of_its_sitting(tmp_path):
    text = PROTOCOL.replace("main = true", 'main = true, keys = ["1", "2"], correct_key = "{code}"')
    record(tmp_path, text, duration=WITHIN_RUN_2_S)
    result = record(tmp_path, text, resume=True)
    tables = [pd.read_csv(path, sep="\t") for path in tmp_path.glob("study/sub-01/eeg/*events.tsv")]
    right = pd.concat(tables).query("correct == 1")
    assert result.responses.right == len(right) > 8
    assert result.responses.median_s == pytest.approx(right.response_time.median())
    assert f"Key responses: {len(right)} right" in str(result)
