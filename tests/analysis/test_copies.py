"""No job counts a sample twice, and each says what it left out or could not use."""

import shutil

import mne
import numpy as np
import pytest

import phasewell
from phasewell.api.functions import do
from phasewell.errors import UserError
from phasewell.jobs.replay import replay
from phasewell.recording.review import Review
from phasewell.stream import Event
from phasewell.switch.calibration.training_set import training_set
from tests.signals import in_memory, noise, write_edf

RATE = 128
NAMES = ["FC3", "FC4", "C3", "Cz", "C4", "Pz"]
N_TRIALS = 24
QUICK = {"classes": "a,b", "decoder": "logvar+lda"}
MAPS = {"contrast": "a,b", "freqs": 2, "band": (10, 20), "permutations": 99}


def trials(labels=("a", "b")):
    return [Event((2 + 3 * n) * RATE, 2 * RATE, labels[n % 2]) for n in range(N_TRIALS)]


def signal(seed):
    return noise(len(NAMES), (3 * N_TRIALS + 3) * RATE, seed)


def edf(path, seed=0, labels=("a", "b"), gain=1):
    return write_edf(path, gain * signal(seed), RATE, NAMES, trials(labels))


def raw(seed=0):
    made = mne.io.RawArray(1e-6 * signal(seed), mne.create_info(NAMES, RATE, "eeg"), verbose=False)
    onsets_s = [trial.sample / RATE for trial in trials()]
    return made.set_annotations(mne.Annotations(onsets_s, 2, [trial.label for trial in trials()]))


@pytest.fixture
def with_backup(tmp_path):
    """A study of two runs beside its backup, where each copy of the first has its own discard."""
    folder = tmp_path / "study/sub-01/eeg"
    folder.mkdir(parents=True)
    (tmp_path / "study/dataset_description.json").write_text("{}")
    for run in (1, 2):
        phasewell.convert(raw(run), folder / f"sub-01_task-ab_run-0{run}_eeg.vhdr")
    shutil.copytree(folder.parent, tmp_path / "study/sub-01 - Copy")
    for trial, header in enumerate(sorted(tmp_path.rglob("*run-01_eeg.vhdr"))):
        Review(phasewell.open_recording(header)).mark_trial(trial, "discarded")
    return tmp_path / "study"


def test_a_backup_adds_no_epoch_to_any_job_and_both_discards_hold(with_backup, caplog):
    n_left = 2 * N_TRIALS - 2
    assert phasewell.evaluate(with_backup, **QUICK).results[0].n_epochs == n_left
    assert sum(phasewell.train_decoder(with_backup, **QUICK).epochs.values()) == n_left
    (mapped,) = phasewell.map_epochs(with_backup, **MAPS).results
    assert sum(mapped.n_epochs) == n_left
    assert caplog.text.count("2 recordings are left out as copies") == 3


def test_overlapping_crops_give_each_trial_once_as_raws_and_as_files(tmp_path):
    first, second = raw().crop(0, 49.5), raw().crop(25.5)
    phasewell.convert(second.copy().reorder_channels(NAMES[::-1]), tmp_path / "second.edf")
    for given in ([first, second], [first, tmp_path / "second.edf"]):
        scored = phasewell.evaluate(given, **QUICK)
        assert scored.results[0].n_epochs == N_TRIALS
        assert any("The same samples are there twice" in text for text in scored.warnings)
    assert phasewell.evaluate(first, test=second, **QUICK).results[0].n_epochs == 8


@pytest.mark.parametrize(
    "processed",
    [
        lambda copy: copy.filter(1, 30),
        lambda copy: copy.resample(100),
        lambda copy: copy.set_eeg_reference().pick(NAMES[2:]),
    ],
    ids=["filtered", "resampled", "referenced"],
)
def test_a_processed_copy_is_refused(processed):
    with mne.use_log_level("error"):
        copy = processed(raw())
    with pytest.raises(UserError, match="in another form"):
        phasewell.evaluate([raw(), raw(1), copy], **QUICK)


def test_one_recording_under_two_subjects_is_refused_by_scores_and_group_tests(tmp_path):
    files = [edf(tmp_path / "sub-01_eeg.edf"), edf(tmp_path / "sub-02_eeg.edf", seed=1)]
    files.append(write_edf(tmp_path / "sub-03_eeg.edf", signal(0)[:4], RATE, NAMES, trials()))
    with pytest.raises(UserError, match="The subjects 01 and 03 have the same samples"):
        phasewell.evaluate(files, scheme="leave-subject-out", **QUICK)
    with pytest.raises(UserError, match="The subjects 01 and 03 have the same samples"):
        phasewell.map_epochs(files, **MAPS)


def test_a_switch_does_not_take_as_rest_what_it_has_in_a_cued_run():
    cued = in_memory(signal(0)[:, : 60 * RATE], RATE, NAMES, trials()[:19], name="cued")
    idle = in_memory(signal(0)[:, 40 * RATE :], RATE, NAMES, name="idle")
    data = training_set([cued], ["a"], idle=[idle])
    as_rest = np.hstack(list(data.runs[1].chunks()))
    assert np.isnan(as_rest[:, : 20 * RATE]).all()
    assert np.isfinite(as_rest[:, 20 * RATE :]).all()
    assert "0.0 to 20.0 s of idle" in data.warnings[0]


@pytest.mark.parametrize("kind", [{"active": "a"}, QUICK], ids=["switch", "decoder"])
def test_a_replay_knows_a_renamed_crop_of_the_training_data_and_another_scale(
    kind, tmp_path, caplog
):
    train = phasewell.calibrate_switch if "active" in kind else phasewell.train_decoder
    train(edf(tmp_path / "day1.edf"), output=tmp_path / "m.model", **kind)
    raw().crop(10, 25).save(tmp_path / "copy_raw.fif", verbose=False)
    edf(tmp_path / "day2.edf", seed=1, labels=("A", "B"), gain=10)

    def replayed(name):
        return do_replay(tmp_path / name, tmp_path / "m.model")

    assert replayed("copy_raw.fif").trained_on_this_file
    assert "differs in scale" not in caplog.text
    of_other_day = replayed("day2.edf")
    assert not of_other_day.trained_on_this_file
    assert of_other_day.n_trials or of_other_day.predictions
    assert "day2.edf differs in scale" in caplog.text


def do_replay(file, model):
    settings = {"speed": "max", "headless": True, "crop": (0, 15), "freqs": 2, "band": (10, 20)}
    return do(replay, {"file": file, "model": model, **settings})


def test_every_job_tells_of_a_file_that_gives_no_epoch_and_of_another_scale(tmp_path, caplog):
    files = [edf(tmp_path / "good.edf"), edf(tmp_path / "odd.edf", 1, ("x", "y"), gain=10)]
    phasewell.evaluate(files, **QUICK)
    phasewell.train_decoder(files, **QUICK)
    phasewell.map_epochs(files, **MAPS)
    assert caplog.text.count("odd.edf gives no epoch of these classes") == 3
    assert caplog.text.count("The recordings differ in scale") == 3
    of_scale, of_trials = training_set(list(map(phasewell.open_recording, files)), ["a"]).warnings
    assert "differ in scale" in of_scale
    assert "odd.edf gives no trial" in of_trials
