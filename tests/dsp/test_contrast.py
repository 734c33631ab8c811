"""The running contrast and its test, against plain versions and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from phasewell.dsp.maps.running.contrast import RunningContrast
from phasewell.dsp.maps.running.sequential import SequentialTest, matches_of
from phasewell.dsp.maps.running.shares import OpenTrial, PairWindows
from phasewell.dsp.quality.spectrum import welch

WINDOW = 100
RATE = 200


def trial_of(kind, percents):
    """Make a trial of two channels from their time together, shaped (windows, frequencies)."""
    trial = OpenTrial(kind, WINDOW, RATE)
    for number, window in enumerate(percents):
        counts = np.full((len(window), 2, 2), WINDOW, dtype=np.int16)
        counts[:, 0, 1] = counts[:, 1, 0] = np.clip(window, 0, WINDOW)
        trial.add(number * WINDOW, counts)
    return trial.shares()


def looks_at(trials):
    """Yield the findings after each trial."""
    contrast = RunningContrast(2, len(trials[0].mean), 2)
    for n_trials in range(1, len(trials) + 1):
        yield contrast.findings(trials[:n_trials])


def noisy_trials(rng, n_trials, effect=0.0, n_freqs=3):
    """Make trials of one window, in random order. The first class gains `effect` in every row."""
    kinds = rng.permutation(n_trials) % 2
    percents = rng.normal(50, 3, (n_trials, 1, n_freqs)).round()
    return [
        trial_of(kind, row + effect * (1 - kind)) for kind, row in zip(kinds, percents, strict=True)
    ]


@pytest.mark.parametrize("block", [1, 7, 500])
def test_windows_count_pairs_at_each_rows_own_delay_whatever_the_blocks(block):
    clusters, delays = np.random.default_rng(0).integers(-1, 3, (2, 100, 4), np.int16), [13, 4]
    stage = PairWindows(np.array(delays), 10, 5)
    got = [
        done for at in range(0, 100, block) for done in stage.process(clusters[:, at:][:, :block])
    ]
    assert [start for start, _ in got] == list(range(10, 90, 10))
    for start, counts in got:
        for row, delay in enumerate(delays):
            own = clusters[row, start + delay - 5 :][:10, :, np.newaxis]
            assert (counts[row] == ((own == own.swapaxes(1, 2)) & (own >= 0)).sum(axis=0)).all()


@pytest.mark.parametrize("drift", [0, 8])
def test_z_is_students_between_windows_or_between_trials_whichever_is_less(drift):
    rng = np.random.default_rng(1)
    kinds = np.arange(40) % 2
    by_trial = 35 + 30 * kinds + rng.normal(0, drift, 40)
    percents = (by_trial[:, np.newaxis] + rng.normal(0, 13, (40, 6))).round().clip(0, WINDOW)
    trials = [trial_of(kind, row[:, np.newaxis]) for kind, row in zip(kinds, percents, strict=True)]
    (link,) = RunningContrast(2, 1, 2).findings(trials).links
    more = percents[kinds == 1]
    less = percents[kinds == 0]
    t_of_trials = stats.ttest_ind(more.mean(axis=1), less.mean(axis=1)).statistic
    t_of_windows = stats.ttest_ind(more.ravel(), less.ravel()).statistic
    assert (link.more, link.less) == (1, 0)
    assert link.z == pytest.approx(min(t_of_trials, t_of_windows), rel=1e-3)
    assert link.shares == pytest.approx((less.mean() / 100, more.mean() / 100), rel=1e-3)


def test_drifting_noise_that_is_looked_at_after_every_trial_seldom_shows_a_difference():
    rng = np.random.default_rng(2)
    n_shown = 0
    for _ in range(40):
        noise = signal.lfilter([1], [1, -0.5], rng.normal(0, 15, (160, 10)), axis=0)
        trials = [trial_of(rng.integers(2), 40 + part) for part in np.split(noise, 20)]
        n_shown += any(look.classes_differ for look in looks_at(trials))
    assert n_shown <= 4


def test_the_sequential_test_errs_as_often_as_it_says_although_it_looks_again():
    """By 15 matches it has spent half its alpha. Testing each look at that level gives more."""
    rng = np.random.default_rng(4)
    n_errors = 0
    for _ in range(300):
        matches = matches_of(noisy_trials(rng, 64, n_freqs=1), 0, 1)[:15]
        n_errors += SequentialTest(1, 2, 0.4, 128).latest_look(matches).classes_differ
    assert stats.binomtest(n_errors, 300, 0.2).pvalue > 0.01


def test_drift_that_all_pairs_share_is_no_difference_between_random_labels():
    rng = np.random.default_rng(8)
    n_errors = 0
    for _ in range(40):
        drift = np.linspace(20, 80, 48)[:, np.newaxis, np.newaxis] + rng.normal(0, 1, (48, 1, 4))
        kinds = rng.permutation(48) % 2
        trials = [trial_of(kind, row) for kind, row in zip(kinds, drift, strict=True)]
        test = SequentialTest(4, 2, 0.05, 256)
        n_errors += test.latest_look(matches_of(trials, 0, 1)).classes_differ
    assert n_errors <= 4


def test_a_small_steady_difference_passes_with_enough_trials_and_is_named_before():
    looks = list(looks_at(noisy_trials(np.random.default_rng(5), 80, effect=4)))
    early = looks[9]
    assert not early.classes_differ
    assert [(link.more, link.passes) for link in early.strongest] == [(0, False)]
    assert looks[-1].classes_differ
    assert [(link.more, link.passes) for link in looks[-1].strongest] == [(0, True)]
    assert looks[-1].links[0].z < 3  # So it was not the Bayes factor that found it.


def test_the_findings_depend_on_the_trials_and_not_on_those_that_were_taken_back():
    trials = noisy_trials(np.random.default_rng(6), 60, effect=5)
    swapped = [replace(trial, kind=1 - trial.kind) for trial in trials[14:]]
    contrast = RunningContrast(2, 3, 2)
    assert contrast.findings(trials).links
    for changed in (trials[:10], trials[:14] + swapped, trials[1:]):
        fresh = RunningContrast(2, 3, 2).findings(changed)
        again = contrast.findings(changed)
        assert (again.links, again.strongest) == (fresh.links, fresh.strongest)
        assert again.classes_differ == fresh.classes_differ


def test_a_trial_is_matched_only_with_a_free_neighbour_of_the_other_class():
    trials = [trial_of(kind, [[50]]) for kind in (0, 0, 2, 1, 1, 1, 0, 0)]
    matched = [tuple(map(trials.index, match)) for match in matches_of(trials, 0, 1)]
    assert matched == [(1, 3), (6, 5)]


def test_classes_in_long_blocks_are_pointed_out():
    trials = noisy_trials(np.random.default_rng(7), 24)
    contrast = RunningContrast(2, 3, 2)
    assert not contrast.findings(trials).in_blocks
    assert contrast.findings(sorted(trials, key=lambda trial: trial.kind)).in_blocks


def test_one_odd_trial_is_no_link():
    trials = [trial_of(kind, np.full((30, 1), 90 - 80 * kind)) for kind in (1, 0, 1)]
    assert not any(look.links for look in looks_at(trials))


def test_the_spectrum_is_scipys_and_leaves_out_what_was_lost():
    data = np.random.default_rng(3).normal(3000, 10, (2, 1024)).astype(np.float32)
    expected = [signal.welch(own.astype(float), 256)[1][1:-1] for own in (data[0], data[1, 128:])]
    data[1, 5] = np.nan
    freqs, power = welch(data, 256)
    assert freqs.tolist() == list(range(1, 128))
    np.testing.assert_allclose(power, expected, rtol=1e-6)
