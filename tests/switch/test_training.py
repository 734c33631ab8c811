from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

from phasewell import UserError, open_recording
from phasewell.dsp.tangent_space import tangent_vectors
from phasewell.stream import Event
from phasewell.stream.channels.montage import head_positions
from phasewell.switch.calibration.cross_validation import COVARIANCES
from phasewell.switch.calibration.examples import deal_folds, extract
from phasewell.switch.calibration.threshold import ScoredRun, choose_threshold
from phasewell.switch.calibration.training import train_switch
from phasewell.switch.calibration.training_set import training_set
from phasewell.switch.calibration.verdict import judge, remarks
from phasewell.switch.deciding.classifier import SpatialFilters, fit_classifier
from phasewell.switch.deciding.hops import WindowSum
from phasewell.switch.deciding.windows import WindowSettings
from phasewell.switch.model_file import load_model
from phasewell.switch.performance.replay_score import score_replay, tally_lines
from phasewell.switch.performance.tally import tally
from phasewell_drivers.synthetic.subject import SimulatedSubject
from tests.models import FIXTURE
from tests.signals import in_memory, noise, simulated


@pytest.fixture(scope="module")
def recording():
    block = simulated(150)
    return in_memory(block.data[10:18], events=block.events)


def test_tangent_vectors_equal_pyriemanns():
    from pyriemann.tangentspace import TangentSpace

    covariances = np.array([np.cov(noise(6, 50, seed)) for seed in range(20)])
    mean = covariances.mean(0)[None]
    ours = tangent_vectors(covariances[:, None], SpatialFilters.fit(mean, mean).whitening, 0.0)[
        :, 0
    ]
    theirs = TangentSpace(metric={"mean": "euclid", "map": "riemann"}).fit_transform(covariances)
    # The two whiten up to a rotation, which leaves every inner product as it is.
    np.testing.assert_allclose(ours @ ours.T, theirs @ theirs.T, atol=1e-8)


@pytest.mark.parametrize("n_channels", [1, 3, 40])
def test_calibrations_fast_features_equal_those_of_a_running_switch(n_channels):
    """The channels share a strong source, and one window has a burst, as with a blink."""
    signals = noise(20 * n_channels, 30).reshape(10, 2, n_channels, 30).astype(float)
    signals += 10 * signals[:, :, :1]
    signals[0, :, -1] *= 30
    covariances = signals @ signals.mT
    mean = covariances[1:].mean(axis=0)
    filters = SpatialFilters.fit(mean, mean)
    fast = filters.features_of_many(covariances.astype(np.float32))
    np.testing.assert_allclose(fast, filters.features(covariances), atol=1e-3)


def test_a_windows_sum_keeps_nothing_of_a_value_that_has_left_it():
    values = noise(30, 2).astype(float)
    values[4] = np.nan, 1e30
    window = WindowSum(5, (2,))
    for index, latest in enumerate(values):
        expected = values[max(index - 4, 0) : index + 1].sum(axis=0)
        np.testing.assert_allclose(window.add(latest), expected)


@pytest.mark.parametrize("n_windows", [20, 200])
def test_the_discriminant_equals_scikit_learns_shrunk_lda(n_windows):
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    features, is_task = noise(n_windows, 50).astype(float), np.arange(n_windows) % 4 == 0
    features[is_task, :5] += 10
    ours = fit_classifier(None, features, is_task)
    theirs = (
        LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.75).fit(features, is_task).coef_[0]
    )
    np.testing.assert_allclose(ours.weights / ours.weights[0], theirs / theirs[0], rtol=1e-6)
    scores = features @ ours.weights + ours.bias
    assert (scores[~is_task].mean(), scores[is_task].mean()) == pytest.approx((0, 1), abs=1e-9)


def test_with_trials_at_random_on_real_eeg_the_out_of_fold_scores_are_at_chance(data):
    rest = open_recording(data / "rest" / "Subject00_1.edf")
    onsets = (np.arange(18) * 10 + np.random.default_rng(1).uniform(2, 5, 18)) * 500
    labelled = replace(rest, events=tuple(Event(int(onset), 2000, "go") for onset in onsets))
    found = train_switch(training_set([labelled], ["go"]), 2).calibration
    assert all(0.3 < auc < 0.65 for auc in found.auc_by_features.values())
    assert judge(found) == "not usable"


def test_a_fold_keeps_each_trial_whole_and_shares_no_sample_with_what_it_is_fitted_on(recording):
    data = training_set([recording], ["task"])
    settings = WindowSettings.default(256)
    examples = extract(data.runs[0], settings, 256, data.channels, data.runs[0].chunks())
    (folds,), _ = deal_folds([examples])
    assert set(folds) == set(range(5))
    for trial in recording.events:
        assert (
            len(set(folds[(examples.samples > trial.sample) & (examples.samples < trial.stop)]))
            == 1
        )
    for number in range(5):
        fitted, tested = (
            examples.samples[examples.clear_of(folds == number)],
            examples.samples[folds == number],
        )
        assert np.abs(fitted[:, None] - tested).min() > settings.n_samples


def noisy_run(seed, minutes):
    """Smooth unit-variance scores, with a 4 s trial every 30 s that adds 2.5."""
    count = minutes * 480
    scores = np.convolve(
        np.random.default_rng(seed).normal(size=count), np.ones(12) / 12**0.5, "same"
    )
    is_task = np.arange(count) % 240 >= 208
    trials = tuple(Event(at, 32, "go") for at in range(208, count, 240))
    return ScoredRun(np.arange(count), scores + 2.5 * is_task, is_task, trials, 8.0, 1)


@pytest.mark.parametrize(("budget", "extrapolated"), [(0.5, False), (0.02, True)])
def test_a_threshold_keeps_its_budget_on_new_scores_of_the_same_kind(budget, extrapolated):
    choice = choose_threshold([noisy_run(0, 30)], budget)
    assert choice.extrapolated == extrapolated
    assert choice.tally.false_per_minute <= budget
    later = noisy_run(1, 400).tally(choice.threshold)
    assert later.false_per_minute < 1.5 * budget
    assert later.n_hits > 2 * later.chance_hit_rate * later.n_trials


def test_free_rest_has_to_keep_the_budget_by_itself():
    calm, count = noisy_run(0, 30), 2 * 480
    restless = ScoredRun(
        np.arange(count),
        2 * calm.scores[:count] * ~calm.is_task[:count],
        np.zeros(count, bool),
        (),
        8.0,
        1,
    )
    alone, both = (choose_threshold(runs, 2.0).threshold for runs in ([calm], [calm, restless]))
    assert restless.tally(alone).false_per_minute >= 3
    assert restless.tally(both).false_per_minute <= 2


def test_activations_are_scored_by_events():
    trials = [Event(1000, 400, "a"), Event(3000, 400, "a"), Event(5000, 400, "a")]
    result = tally([999, 1100, 1200, 3450, 5451], trials, sfreq=100, idle_minutes=4)
    assert (result.n_hits, result.n_false, result.latencies_s) == (2, 2, (1.0, 4.5))
    assert poisson.cdf(2, result.false_per_minute_bound * 4) == pytest.approx(0.05)


def test_flat_and_nan_channels_are_left_out_of_the_model_and_idle_files_count_as_rest(recording):
    signal = recording.read()
    signal[0], signal[2, 9000:] = 0, np.nan
    damaged = in_memory(signal, events=recording.events)
    idle = in_memory(simulated(60, seed=8).data[10:18], events=recording.events, name="idle")
    alone = train_switch(training_set([damaged], ["TASK"]), 2)
    both = train_switch(training_set([damaged], ["task"], [idle]), 2).calibration
    assert alone.calibration.left_out == ("Fp1", "F7")
    assert len(alone.channels) == 6
    assert both.n_trials == alone.calibration.n_trials
    assert both.idle_minutes - alone.calibration.idle_minutes == pytest.approx(1, abs=0.1)


def test_instant_events_need_an_epoch(recording):
    instants = replace(recording, events=tuple(replace(e, n_samples=0) for e in recording.events))
    with pytest.raises(UserError, match="--epoch 0 4"):
        training_set([instants], ["task"])
    data, shares = training_set([instants], ["task"], epoch_s=(0, 3.5)), []
    assert train_switch(data, 2, lambda step, share: shares.append(share)).calibration.n_hits >= 6
    assert 0 <= np.diff(shares).min() < np.diff(shares).max() < 0.15


def test_recordings_that_cannot_be_pooled_are_refused(recording):
    with pytest.raises(UserError, match="given twice"):
        training_set([recording, recording], ["task"])
    with pytest.raises(UserError, match=r"fast is sampled at 512 Hz and memory at 256 Hz"):
        training_set([recording], ["task"], [in_memory(noise(8, 999), 512, name="fast")])


def test_a_recording_without_rest_is_refused(recording):
    busy = replace(recording, events=tuple(Event(at, 2560, "go") for at in range(0, 38400, 2560)))
    with pytest.raises(UserError, match="Too little rest"):
        train_switch(training_set([busy], ["go"]), 2)


def test_a_copy_under_another_name_cannot_be_the_held_out_run(recording):
    copy = in_memory(recording.read(), events=recording.events, name="copy")
    with pytest.raises(UserError, match="copy holds the same recording as memory"):
        training_set([recording, copy], ["task"])


@pytest.mark.parametrize("active", [["go/a", "GO/B"], ["go"], ["go/*"], ["go/a+go/b"]])
def test_the_task_is_named_as_a_decoders_classes_are(recording, active):
    events = [replace(e, label=f"go/{'ab'[n % 2]}") for n, e in enumerate(recording.events)]
    assert training_set([replace(recording, events=tuple(events))], active).active == (
        "go/a",
        "go/b",
    )


def test_a_replay_says_when_the_switch_was_trained_on_that_file(recording):
    model = load_model(FIXTURE)
    for files, seen in ((("other",), False), (("other", "memory"), True)):
        own = replace(model, calibration=replace(model.calibration, files=files))
        scored = score_replay(own, recording, recording.span(), [])
        assert ("no test" in tally_lines(scored)[-1]) == seen


@pytest.mark.parametrize(
    ("idle_s", "cued_every_s", "verdict"),
    [
        ([], 0, "unproven"),
        ([20, 21, 22], 0, "unproven"),
        ([40], 8, "unproven"),
        ([40], 0, "usable"),
    ],
)
def test_usable_takes_30_s_of_rest_in_one_stretch_without_cues(
    recording, idle_s, cued_every_s, verdict
):
    cues = [Event(256 * s, 0, "look") for s in range(0, 40, cued_every_s or 99)][1:]
    rests = [SimulatedSubject(seconds, cued=True).read(256 * seconds) for seconds in idle_s]
    rests = [in_memory(rest.data[10:18], events=cues) for rest in rests]
    given = ([recording, *rests], ["task"]) if cues else ([recording], ["task"], rests)
    model = train_switch(training_set(*given), 2, features=COVARIANCES)
    assert judge(model.calibration) == verdict
    assert ("Record some minutes" in " ".join(remarks(model))) == (verdict == "unproven")


def test_brain_only_is_blind_to_blinks_that_give_the_trials_away(data, tmp_path):
    import phasewell

    raw = open_recording(data / "motor" / "S004R01.edf").to_mne()
    onsets, sfreq = np.arange(6) * 9.5 + 4, 160
    frontness = np.clip(head_positions(raw.ch_names)[:, 1], 0, None) ** 3
    blinks = np.zeros(raw.n_times)
    for at in (onsets[:, None] + np.arange(0, 4, 0.8)).ravel():
        blinks[round(at * sfreq) :][:64] += 300e-6 * np.hanning(64)
    raw.apply_function(lambda signal: signal + frontness[:, None] * blinks, channel_wise=False)
    raw.annotations.append(onsets, 4, "go")
    output = tmp_path / "a.model"
    words = str(phasewell.calibrate_switch(raw, active="go", output=output))
    assert "may be reading the eyes" in words
    assert "Brain only" in words
    assert load_model(output).calibration.auc_by_features[COVARIANCES] > 0.8
    phasewell.calibrate_switch(raw, active="go", output=output, brain_only=True)
    found = load_model(output).calibration
    assert (judge(found), max(found.auc_by_features.values()) < 0.75) == ("not usable", True)
