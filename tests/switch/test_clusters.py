"""A switch that scores by phase clusters alone, and when the ordinary one takes them up."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

import phasewell
from phasewell import UserError, load_switch, open_recording
from phasewell.engine.threads.decider import Change, Decider
from phasewell.jobs.live.guarding import owner
from phasewell.stream import Block, Event
from phasewell.switch.brain_switch import Switch
from phasewell.switch.calibration import feature_choice
from phasewell.switch.calibration.cross_validation import BOTH, COVARIANCES, MCPS
from phasewell.switch.calibration.training import train_switch
from phasewell.switch.calibration.training_set import training_set
from phasewell.switch.calibration.verdict import judge
from phasewell.switch.controls import Controls
from phasewell.switch.deciding.pair_windows import USUAL_PAIRS, PairWindows
from phasewell.switch.deciding.scorer import Scorer
from phasewell.switch.deciding.windows import WindowSettings
from phasewell.switch.model_file import load_model, save_model
from phasewell.switch.performance.replay_score import score_replay
from tests import plain
from tests.models import CLUSTERS_FIXTURE
from tests.signals import cut, in_memory, noise

SFREQ = 128
NAMES = ("F3", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4")
COUPLED = ("C3", "P4")


def coupled(duration_s, seed):
    """Noise in which two channels share a source during trials, with no change in their power."""
    signal = noise(len(NAMES), duration_s * SFREQ, seed)
    trials = [Event(at * SFREQ, 4 * SFREQ, "go") for at in range(8, duration_s - 4, 12)]
    first, second = (NAMES.index(name) for name in COUPLED)
    for trial in trials:
        span = slice(trial.sample, trial.stop)
        signal[second, span] = 0.8 * signal[first, span] + 0.6 * signal[second, span]
    return in_memory(signal, SFREQ, NAMES, tuple(trials), name=f"run{seed}")


@pytest.fixture(scope="module")
def model():
    return train_switch(training_set([coupled(120, seed=0)], ["go"]), 1, features=MCPS)


@pytest.fixture(scope="module")
def new_run():
    return coupled(64, seed=1)


def scores_of(decisions):
    return np.array([decision.score for decision in decisions])


def tally_of(model, recording, decisions):
    fired = [decision.sample for decision in decisions if decision.fired]
    return score_replay(model, recording, recording.span(), fired)


def test_the_shares_are_those_of_the_plain_method():
    signal = noise(4, 4 * SFREQ)
    sharpening = np.eye(4) + np.random.default_rng(0).normal(0, 0.4, (3, 4, 4))
    windows = WindowSettings.default(SFREQ)
    ours = PairWindows(USUAL_PAIRS, sharpening, windows, SFREQ).process(signal)[-1]

    filtered = sosfilt(butter(2, (8, 30), "bandpass", fs=SFREQ, output="sos"), signal)
    for shares, freq_hz, matrix in zip(ours, USUAL_PAIRS.freqs_hz, sharpening, strict=True):
        coefficients = plain.cwt(matrix @ filtered, SFREQ, freq_hz, USUAL_PAIRS.cycles)
        latest = coefficients[:, np.isfinite(coefficients[0])][:, -windows.n_samples :]
        labels = np.array([plain.mcps(sample, USUAL_PAIRS.threshold) for sample in latest.T])
        expected = plain.together(labels.T)[np.triu_indices(4, 1)] / windows.n_samples
        np.testing.assert_allclose(shares, expected, atol=1.1 / windows.n_samples)


def test_it_hits_a_coupling_that_changes_no_power_and_names_the_pair(model, new_run):
    tally = tally_of(model, new_run, Switch(model).process(new_run.read()))
    assert (tally.n_hits, tally.n_false) == (5, 0)
    assert model.strongest_pairs()[0].channels == COUPLED

    switch = Switch(model)
    assert switch.driving_pairs() == ()
    switch.process(new_run.read(0, new_run.events[0].stop))
    strongest = switch.driving_pairs()[0]
    assert (strongest.channels, strongest.is_together_more) == (COUPLED, True)


@pytest.mark.parametrize("gain", [1 / 64, 2])
def test_the_strength_of_the_signal_has_no_bearing_on_the_score(model, new_run, gain):
    signal = new_run.read(0, 20 * SFREQ)
    as_recorded = scores_of(Switch(model).process(signal))
    assert np.isfinite(as_recorded[16:]).all()
    np.testing.assert_array_equal(scores_of(Switch(model).process(gain * signal)), as_recorded)


@pytest.mark.parametrize("sizes", [[1], [0, 7, 16, 100]])
def test_it_decides_alike_however_the_blocks_are_cut_around_a_gap(model, new_run, sizes):
    before, after = np.hsplit(new_run.read(0, 12 * SFREQ), [645])

    def scores(block_sizes):
        switch = Switch(model, start=5)
        decisions = [one for block in cut(before, block_sizes) for one in switch.process(block)]
        switch.skip(3)
        decisions += [one for block in cut(after, block_sizes) for one in switch.process(block)]
        return scores_of(decisions)

    whole = scores([100_000])
    assert np.isfinite(whole).sum() > 60
    np.testing.assert_array_equal(scores(sizes), whole)


def test_a_guards_step_is_scored_from_its_own_samples_alone(model, new_run):
    step = new_run.read(9 * SFREQ, 11 * SFREQ)
    scorer = Scorer(model)
    first = scorer.score_alone(step)
    scorer.score_alone(1e4 * noise(len(NAMES), 2 * SFREQ))
    assert scorer.score_alone(step) == first > model.trigger.threshold


def test_it_goes_on_without_an_electrode_and_lists_no_pair_of_that_one(model, new_run):
    signal = new_run.read()
    signal[NAMES.index("Cz")] = np.nan
    switch = Switch(model)
    switch.controls = Controls(without=("Cz",))
    tally = tally_of(model, new_run, switch.process(signal))
    assert (tally.n_hits, tally.n_false) == (5, 0)
    ends = {name for pair in switch.driving_pairs() for name in pair.channels}
    assert ends
    assert "Cz" not in ends


def test_a_loose_electrode_is_dropped_and_taken_back_and_a_replay_decides_alike(model, new_run):
    signal = new_run.read()
    signal[NAMES.index("Cz"), 14 * SFREQ : 30 * SFREQ] = 50_000

    def news_of(sizes, **settings):
        news = []
        decider = Decider(model, list(range(len(NAMES))), 0, news.append, **settings)
        for block in cut(signal, sizes):
            decider.take(Block(decider.done, block))
        changes = [entry for entry in news if isinstance(entry, Change)]
        return [entry for entry in news if not isinstance(entry, Change)], changes

    live, changes = news_of([3, 5], watch_electrodes=True)
    assert [change.controls.without for change in changes] == [("Cz",), ()]
    tally = tally_of(model, new_run, live)
    assert (tally.n_hits, tally.n_false) == (5, 0)
    replayed, _ = news_of([1000], script=changes)
    np.testing.assert_array_equal(scores_of(replayed), scores_of(live))


def test_a_saved_one_decides_as_before_and_has_its_own_credit(model, new_run, tmp_path):
    save_model(model, tmp_path / "a.model")
    signal = new_run.read(0, 10 * SFREQ)
    loaded = load_switch(tmp_path / "a.model").process(signal)
    np.testing.assert_array_equal(scores_of(loaded), scores_of(Switch(model).process(signal)))
    assert owner(model) != owner(replace(model, pairs=model.pairs.scaled(2)))


@pytest.mark.parametrize(
    "change",
    [{"freqs_hz": [11]}, {"cycles": 1e9}, {"threshold": 1}, {"band_hz": [8, 300]}],
    ids=lambda change: next(iter(change)),
)
def test_impossible_settings_of_the_clusters_are_refused(tmp_path, change):
    path = tmp_path / "a.model"
    with zipfile.ZipFile(CLUSTERS_FIXTURE) as original, zipfile.ZipFile(path, "w") as copy:
        header = json.loads(original.read("model.json"))
        header["pairs"] |= change
        for name in original.namelist():
            copy.writestr(name, json.dumps(header) if name == "model.json" else original.read(name))
    with pytest.raises(UserError, match="phase clusters do not match"):
        load_model(path)


def test_one_channel_makes_no_clusters():
    with pytest.raises(UserError, match="two channels or more"):
        train_switch(training_set([coupled(120, 0)], ["go"], channels=["C3"]), 1, features=MCPS)


@pytest.mark.parametrize(("n_blind_runs", "takes_clusters"), [(1, False), (2, True)])
def test_the_ordinary_switch_takes_clusters_only_if_they_help_without_any_one_fold(
    monkeypatch, n_blind_runs, takes_clusters
):
    """In some runs the covariances' scores are replaced by noise, so that the clusters help."""
    honest_scores = feature_choice.out_of_fold_scores

    def partly_blind(*arguments):
        scores = honest_scores(*arguments)
        for of_run in scores[:n_blind_runs]:
            of_run[:] = 0 * of_run + np.random.default_rng(0).normal(size=len(of_run))
        return scores

    monkeypatch.setattr(feature_choice, "out_of_fold_scores", partly_blind)
    model = train_switch(training_set([coupled(64, seed=2), coupled(64, seed=3)], ["go"]), 1)
    aucs = model.calibration.auc_by_features
    assert max(aucs[MCPS], aucs[BOTH]) > aucs[COVARIANCES] + 0.05
    assert (model.pairs is not None) == takes_clusters
    assert not model.calibration.clusters_only


def test_trials_at_random_on_real_eeg_make_no_usable_switch(data):
    rest = open_recording(data / "rest" / "Subject01_1.edf")
    onsets = (np.arange(18) * 10 + np.random.default_rng(2).uniform(2, 5, 18)) * 500
    labelled = replace(rest, events=tuple(Event(int(onset), 2000, "go") for onset in onsets))
    found = train_switch(training_set([labelled], ["go"]), 2, features=MCPS).calibration
    assert 0.3 < found.auc_by_features[MCPS] < 0.65
    assert judge(found) == "not usable"


def test_on_imagined_movement_it_finds_the_hand_area_and_works_in_a_new_run(data, tmp_path):
    first, second, third = (data / "motor" / f"S015R{run:02}.edf" for run in (4, 8, 12))
    result = phasewell.calibrate_switch(
        [first, second], active="T1,T2", output=tmp_path / "a.model", clusters_only=True
    )
    assert (result.clusters_only, result.features) == (True, MCPS)
    assert "C3" in result.pairs[0].channels
    assert "–".join(result.pairs[0].channels) in result.report.read_text(encoding="utf-8")

    model = load_model(result.model)
    assert not model.classifier.weights.any()
    test = open_recording(third)
    tally = tally_of(model, test, Switch(model).process(test.read()))
    assert tally.n_hits >= 12
    assert tally.n_false <= 2
