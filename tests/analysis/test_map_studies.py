"""What the published studies ask of `maps`, and designs that mislead it."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from phasewell.analysis.cutting import Cutting
from phasewell.analysis.maps import findings
from phasewell.analysis.maps.figures.plates import plates
from phasewell.analysis.maps.group import effects_of, flipped_t, group_test
from phasewell.analysis.maps.permutation import PermutationTest
from phasewell.api.functions import do
from phasewell.dsp.maps.itft import itft, members_of
from phasewell.dsp.tss import phase_differences
from phasewell.jobs.maps.job import map_epochs
from phasewell.stream import Event
from tests.planted import NAMES, PLANTED, SFREQ, maps_of, planted, study_of
from tests.signals import in_memory, noise, write_edf

CLASSES = ("task", "rest")


def run(labels, seed=0, shared=0, n_samples=SFREQ):
    events = [Event(SFREQ + n * n_samples, n_samples, str(own)) for n, own in enumerate(labels)]
    signal = noise(4, events[-1].stop + SFREQ, seed)
    return in_memory(signal + shared * noise(1, signal.shape[1], 99), SFREQ, events=events)


def test_a_run_in_phase_does_not_pass_for_its_class():
    mixed = np.random.default_rng(0).permutation(["task"] * 4 + ["rest"] * 40)
    maps = maps_of([run(["task"] * 10, 1, shared=5), run(mixed, 2)], classes=CLASSES)
    assert {maps.study.cuts[at].run for at in maps.study.tested} == {1}
    assert maps.contrast.p_value > 0.05
    assert "knowing the run alone would score 85.7%" in findings.sentences(maps)[0]
    apart = findings.fields(maps_of([run(["a"] * 40, 1, shared=5)], against=[run(["a"] * 40, 2)]))
    assert (apart["p_value"] < 0.05, apart["confounded"], apart["run_accuracy"]) == (True, True, 1)


def test_unless_a_contrast_is_asked_for_power_uses_every_epoch_and_itfts_equal_numbers():
    made = run(np.random.default_rng(0).permutation(["task"] * 6 + ["rest"] * 20))
    both, alone = (maps_of([made], classes=own, fixed_r=True) for own in (CLASSES, ("rest",)))
    asked = maps_of([made], classes=CLASSES, fixed_r=True, must_contrast=True)
    assert (both.study.n_used, asked.study.n_used) == ([6, 20], [6, 6])
    np.testing.assert_array_equal(both.power[1], alone.power[0])
    np.testing.assert_array_equal(both.consensus, asked.consensus)
    np.testing.assert_array_equal(both.mode, asked.mode)
    np.testing.assert_array_equal(both.contrast.p, asked.contrast.p)


def test_a_test_takes_one_tile_of_each_of_many_events():
    made = run(CLASSES * 6, n_samples=3 * SFREQ)
    study = study_of([made], classes=CLASSES, epoch_s=(0, 1), cutting=Cutting(CLASSES))
    assert study.n_found == (18, 18)
    assert len({study.cuts[at].tile_of for at in study.tested}) == len(study.tested) == 12


@pytest.mark.parametrize(
    ("n_channels", "n_units", "each", "most"), [(3, 4, 1, 40), (40, 14, 2, 40), (5, 22, 3, 16000)]
)
def test_the_scores_are_those_of_their_plain_definition(n_channels, n_units, each, most):
    rng = np.random.default_rng(0)
    half = rng.integers(0, most, (n_units * each, n_channels, n_channels), dtype=np.int16)
    counts = half + half.swapaxes(1, 2)
    signs = rng.permuted(np.tile(np.repeat([1, -1], n_units // 2), (50, 1)), axis=1)
    (test := PermutationTest(signs, (1, 1, 1, n_channels))).add((0, 0, 0), counts)
    units = counts.reshape(n_units, each, n_channels, -1).sum(axis=1)
    units = units - units.mean(axis=0)
    z = np.tensordot(signs, units / np.linalg.norm(units, axis=0), 1) * (1 - np.eye(n_channels))
    scores = stats.zscore(np.linalg.norm(z, axis=2))
    np.testing.assert_allclose(test.result().maxima, scores.max(axis=1), atol=1e-3)


@pytest.mark.parametrize("rho", [0.1, 0.3, 0.5, 0.8])
def test_a_label_is_shown_if_it_is_the_commonest_and_outlasts_rho(rho):
    partitions = np.array([[0, 0, 0], [0, 0, 2], [0, 1, 1], [0, 1, 2]], dtype=np.int16)
    clusters = partitions[np.random.default_rng(0).choice(4, 400, p=[0.5, 0.3, 0.1, 0.1])]
    windows = members_of(clusters).reshape(40, 10, 3, 3)
    for window, shown in zip(windows, itft(clusters[None], 10, rho), strict=True):
        for channel in range(3):
            count, label = max((n, k) for k, n in Counter(map(tuple, window[:, channel])).items())
            assert tuple(shown[channel]) == (label if count > rho * 10 else (False,) * 3)


def test_the_group_p_is_scipys_exact_one_over_the_greatest_t():
    values = np.random.default_rng(0).normal([0, 0.5, 1.5], 1, (7, 3))
    t, p = flipped_t(values, np.array(np.meshgrid(*[[1, -1]] * 7)).reshape(7, -1).T)
    np.testing.assert_allclose(t, stats.ttest_1samp(values, 0).statistic)

    def greatest(own, axis):
        return np.abs(stats.ttest_1samp(own, 0, axis=axis).statistic).max(axis=-1)

    signs = stats.permutation_test(
        (np.arange(1, 8),),
        lambda own: greatest(np.sign(own)[:, None] * values, 0),
        permutation_type="samples",
        alternative="greater",
    )
    assert p.min() == pytest.approx(signs.pvalue)


def test_a_group_shows_what_its_subjects_share_and_not_what_they_disagree_on():
    asked = {"classes": CLASSES, "fixed_r": True}
    people = [effects_of(maps_of([planted(n_each=8, seed=n)], 99, **asked)) for n in range(8)]
    fields = group_test(people, 999, 0).fields()
    for own in (fields["cluster_size"], fields["power"]):
        assert (own["p_value"], own["channel"] in PLANTED, own["t"] > 0) == (1 / 128, True, True)
    opposed = [replace(p, measures={k: -v for k, v in p.measures.items()}) for p in people[:4]]
    assert group_test([*opposed, *people[4:]], 999, 0).fields()["power"]["p_value"] > 0.05


@pytest.mark.parametrize("over_eyes", [True, False])
def test_a_contrast_over_the_eyes_says_so(over_eyes):
    made, moved = planted(), dict(zip(PLANTED, ("Fp1", "Fp2", "AF7"), strict=True))
    names = [moved.get(name, name) if over_eyes else name for name in NAMES]
    maps = maps_of([in_memory(made.read(), SFREQ, names, made.events)], classes=CLASSES)
    assert any("over the eyes" in line for line in findings.cautions(maps)) == over_eyes


def test_the_figures_of_a_channel_a_trial_and_the_sittings_hold_their_numbers():
    days = [planted(n_each=4, seed=day) for day in (1, 2)]
    days = [replace(d, path=d.path.with_name(f"ses-{n}_eeg")) for n, d in enumerate(days)]
    maps = maps_of(days, classes=CLASSES, by_channel=("P3",), trial=2)
    drawn = {plate.name: plate.draw for plate in plates(maps, maps.level, "mode")}
    wilcoxon = drawn["channel-5"]().axes[3].collections[0].get_array()
    np.testing.assert_array_equal(wilcoxon, maps.wilcoxon.z[..., 4])

    def curve(day, event):
        return phase_differences(day.read(event.sample, event.stop)[1:4], SFREQ)[1][0]

    signed = drawn["tss-trial"]().axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(signed, curve(days[0], days[0].events[1]))
    mean = np.mean([np.abs(curve(days[1], e)) for e in days[1].events if e.label == "task"], axis=0)
    np.testing.assert_allclose(drawn["tss-sittings-1"]().axes[0].lines[1].get_ydata(), mean)


def test_the_music_preset_can_show_the_cluster_of_all_channels(tmp_path):
    signal = noise(16, 12 * 256) + 20 * noise(1, 12 * 256, seed=1)
    path = write_edf(tmp_path / "a.edf", signal, 256)
    shares = []
    for reference in (None, "average"):
        arrays = tmp_path / "a.npz"
        given = {"files": path, "preset": "music", "freqs": 2, "arrays": arrays}
        do(map_epochs, given | {"reference": reference})
        with np.load(arrays) as saved:
            shares.append(saved["itft_mode"].all(axis=-1).mean())
    assert shares == [1, 0]
