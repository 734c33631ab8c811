"""The contrast of pairs over whole epochs, of one subject and of a group."""

import base64
import io
import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from scipy import stats

from phasewell.analysis.maps import findings
from phasewell.analysis.maps.figures.head_grid import HeadGrid
from phasewell.analysis.maps.figures.plates import SMALL_PNG, plates
from phasewell.analysis.maps.group import effects_of, group_test
from phasewell.analysis.maps.pair_findings import PLACES_CAN_MISLEAD
from phasewell.analysis.maps.report import subject_page
from phasewell.analysis.scalp_regions import ALONE, PALETTE
from phasewell.dsp.chain import MapSettings
from phasewell.dsp.maps.lag import PhaseLag
from phasewell.dsp.maps.pairs import PairTest
from phasewell.dsp.mcps import mcps
from phasewell.stream import Event
from phasewell.stream.channels.montage import layout
from tests import plain
from tests.planted import NAMES, PLANTED, SETTINGS, SFREQ, maps_of, planted, study_of
from tests.signals import in_memory, noise

CLASSES = ("task", "rest")


def symmetric_noise(rng, n_units, n_channels):
    half = rng.normal(size=(n_units, n_channels, n_channels))
    return half + half.swapaxes(1, 2)


def random_signs(rng, n_units, n_arrangements=200):
    signs = rng.choice((1, -1), (n_arrangements, n_units))
    signs[0] = 1
    return signs


def outcome_of(by_frequency, signs):
    test = PairTest(signs)
    for x in by_frequency:
        test.add(x)
    return test.result(0.05)


def coupled(lag_rad, gain=1.0, seed=0):
    """Epochs of 2 s. In `task`, C3 and P3 share 20 Hz throughout, the second a little later."""
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.repeat(CLASSES, 12)).tolist()
    events = [Event((2 + 3 * n) * SFREQ, 2 * SFREQ, label) for n, label in enumerate(labels)]
    signal = noise(len(NAMES), events[-1].stop + 2 * SFREQ, seed)
    phase = 2 * np.pi * 20 * np.arange(2 * SFREQ) / SFREQ
    for event in events:
        if event.label == "task":
            signal[NAMES.index("C3"), event.sample : event.stop] += 20 * np.cos(phase)
            signal[NAMES.index("P3"), event.sample : event.stop] += (
                20 * gain * np.cos(phase - lag_rad)
            )
    return in_memory(signal, SFREQ, NAMES, events)


@pytest.mark.parametrize("seed", range(3))
def test_the_p_values_are_those_of_their_plain_definition(seed):
    rng = np.random.default_rng(seed)
    x = np.stack([symmetric_noise(rng, 12, 5) + 0.4 for _ in range(3)])
    signs = random_signs(rng, 12)
    squares = (x**2).sum(axis=1)
    usual = np.median(squares[:, *np.triu_indices(5, 1)], axis=1).reshape(3, 1, 1)
    z = np.einsum("au,kuij->akij", signs, x) / np.sqrt((squares + usual) / 2) * (1 - np.eye(5))
    greatest_z = np.abs(z).max(axis=(1, 2, 3))
    of_channels = np.exp(2 * stats.zscore(np.linalg.norm(z, axis=3)) - 2).mean(axis=(1, 2))
    evidence = of_channels + np.exp(4 * greatest_z - 8) / 30

    scores = outcome_of(x, signs)
    assert scores.p_value == (evidence >= evidence[0] - 1e-9).mean()
    (strongest,) = scores.strongest(1)
    assert abs(scores.z[strongest]) == pytest.approx(greatest_z[0])
    assert scores.p[strongest] == max((greatest_z >= greatest_z[0] - 1e-9).mean(), scores.p_value)


def test_one_pair_that_changes_much_is_found_among_many_channels():
    rng = np.random.default_rng(0)
    x = np.stack([symmetric_noise(rng, 40, 64) for _ in range(4)])
    x[2, :, 5, 9] = x[2, :, 9, 5] = x[2, :, 5, 9] + 2
    scores = outcome_of(x, random_signs(rng, 40))
    assert scores.strongest(1) == [(2, 5, 9)]
    assert np.argwhere(scores.p <= 0.05).tolist() == [[2, 5, 9], [2, 9, 5]]


def test_the_intervals_hold_for_all_pairs_at_once_and_agree_with_the_test():
    first, second = np.triu_indices(5, 1)
    truth = np.zeros((5, 5))
    truth[0, 1] = truth[1, 0] = 1.5
    n_missed = 0
    n_passed = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        x = symmetric_noise(rng, 16, 5) + truth
        scores = outcome_of([x], random_signs(rng, 16))
        differences = x.mean(axis=0)[first, second]
        margins = scores.margin[0, first, second]
        passes = scores.p[0, first, second] <= 0.05
        assert (np.abs(differences) > 0.999 * margins)[passes].all()
        assert (np.abs(differences) < 1.001 * margins)[~passes].all()
        n_missed += (np.abs(differences - truth[first, second]) > margins).any()
        n_passed += passes[0]
    assert n_missed <= stats.binom.ppf(0.99, 200, 0.05)
    assert 100 < n_passed < 200


def test_wpli_is_its_definition_and_passes_over_missing_coefficients():
    rng = np.random.default_rng(0)
    z = (rng.normal(size=(4, 30, 3)) + 1j * rng.normal(size=(4, 30, 3))).astype(np.complex64)
    z[0, :9, 1] = np.nan
    lag = PhaseLag(3)
    lag.add(z[:, :11])
    lag.add(z[:, 11:])
    lags = (z[..., 0] * z[..., 1].conj()).imag
    assert lag.wpli[0, 1] == pytest.approx(abs(np.nansum(lags)) / np.nansum(np.abs(lags)), 1e-4)


def test_the_shares_cover_the_whole_epoch_and_not_only_its_whole_windows():
    recording = planted(n_each=6)
    maps = maps_of([recording], classes=CLASSES, epoch_s=(0.5, 1.4))
    strongest = maps.whole_epoch.strongest()[0]
    assert set(strongest.channels) < set(PLANTED)
    clusters = mcps(plain.cwt(recording.read(), SFREQ, strongest.freq_hz, 5))
    one, other = (clusters[NAMES.index(name)] for name in strongest.channels)
    for name, share in zip(CLASSES, strongest.shares, strict=True):
        starts = [event.sample + SFREQ // 2 for event in recording.events if event.label == name]
        samples = np.add.outer(starts, np.arange(maps.study.n_samples))
        assert share == pytest.approx((one == other)[samples].mean(), abs=0.003)


def test_a_lasting_pair_leads_the_result_with_its_power_and_its_lag():
    lagged = findings.fields(maps_of([coupled(0.6, gain=2)], classes=CLASSES))["whole_epoch"]
    strongest = lagged["pairs"][0]
    assert lagged["p_value"] <= 0.01
    assert (strongest["channels"], strongest["more_in"]) == (["C3", "P3"], "task")
    assert strongest["freq_hz"] == pytest.approx(20)
    assert strongest["passes"]
    assert 0 < strongest["interval"][0] < strongest["difference"] < strongest["interval"][1]
    assert 2 < strongest["power_db"][0] < strongest["power_db"][1] - 3
    assert strongest["wpli"][0] > 0.7 > 0.3 > strongest["wpli"][1]
    assert len({tuple(pair["channels"]) for pair in lagged["pairs"]}) == 10

    conducted = maps_of([coupled(0)], classes=CLASSES).whole_epoch.strongest()[0]
    assert (conducted.channels, conducted.passes) == (("C3", "P3"), True)
    assert max(conducted.wpli) < 0.3


def test_a_channel_that_is_lost_in_one_class_makes_no_pair_pass():
    recording = coupled(0, gain=0)
    signal = noise(len(NAMES), recording.n_samples) + 3 * noise(1, recording.n_samples, seed=1)
    for event in recording.events:
        if event.label == "task":
            signal[0, event.sample - SFREQ // 2 : event.stop] = np.nan
    maps = maps_of([in_memory(signal, SFREQ, NAMES, recording.events)], classes=CLASSES)
    assert maps.whole_epoch.n_passing == 0


def test_the_group_finds_the_pair_that_its_subjects_share_whatever_their_channels():
    asked = {"classes": CLASSES, "fixed_r": True, "settings": MapSettings(20, 20, 1, cycles=5)}
    people = [effects_of(maps_of([coupled(0.6, seed=n)], 99, **asked)) for n in range(7)]
    people.append(effects_of(maps_of([coupled(0.6, seed=7)], 99, channels=NAMES[:0:-1], **asked)))
    fields = group_test(people, 999, 0).fields()
    strongest = fields["pairs"][0]
    assert fields["p_value"] <= 2 / 128
    assert (strongest["channels"], strongest["more_in"]) == (["C3", "P3"], "task")
    assert strongest["shares"][0] > 0.5 > strongest["shares"][1]

    for number, person in enumerate(people[:4]):
        mirrored = replace(person.pairs, shares=person.pairs.shares[::-1])
        people[number] = replace(person, pairs=mirrored)
    assert not group_test(people, 999, 0).fields()["pairs"][0]["passes"]


def test_too_few_epochs_give_no_pair_that_passes():
    maps = maps_of([planted(n_each=2)], classes=CLASSES)
    assert {(pair.passes, pair.interval) for pair in maps.whole_epoch.strongest()} == {
        (False, (-1, 1))
    }


def test_the_itfts_of_three_classes_come_from_equal_numbers_of_epochs():
    study = study_of([planted(("a", "a", "b", "c", "c", "c"), 3)], classes=("a", "b", "c"))
    kinds = [[study.cuts[at].kind for at in epochs] for epochs in study.itft_epochs]
    assert (study.n_used, kinds) == ([6, 3, 9], [[0] * 3, [1] * 3, [2] * 3])


def test_the_report_opens_with_the_pairs_and_says_that_the_average_can_mislead(tmp_path):
    settings = replace(SETTINGS, reference="average")
    maps = maps_of([coupled(0.6)], settings=settings, classes=CLASSES, fixed_r=True)
    assert PLACES_CAN_MISLEAD in findings.fields(maps)["warnings"]
    subject_page(maps, "a", None).save(tmp_path / "a.html")
    opening = (tmp_path / "a.html").read_text(encoding="utf-8").split("<h2>")[0]
    assert opening.count("<img") == 1
    for words in ("pair is C3–P3 at 20 Hz", "95% interval", "wPLI", "places can mislead"):
        assert words in opening


def test_a_brief_page_keeps_the_tests_and_the_itfts_and_the_folder_has_every_figure(tmp_path):
    maps = maps_of([coupled(0.6)], classes=CLASSES, fixed_r=True)
    subject_page(maps, "a", tmp_path / "a.svg", brief=True).save(tmp_path / "a.html")
    html = (tmp_path / "a.html").read_text(encoding="utf-8")
    pictures = [base64.b64decode(text) for text in re.findall('base64,([^"]+)', html)]
    assert [Image.open(io.BytesIO(picture)).mode for picture in pictures] == ["P"] * 5
    for words in ("95% interval", "wPLI", "epochs have in common", "leaves out the figures"):
        assert words in html
    assert len(list(tmp_path.glob("*.svg"))) == len(plates(maps, 0, "mode")) > 5


def test_a_small_png_looks_like_the_full_one_and_its_paper_is_white():
    maps = maps_of([coupled(0.6)], classes=CLASSES, fixed_r=True)
    (plate,) = [plate for plate in plates(maps, 0, "mode") if plate.name == "tf-1"]
    files = plate.pictures((SMALL_PNG, 80), ("png", 80))
    small, full = (np.asarray(Image.open(io.BytesIO(file)).convert("RGB"), int) for file in files)
    assert small[0, 0].tolist() == [255, 255, 255]
    assert np.quantile(np.abs(small - full), 0.99) <= 16
    assert len(files[0]) < len(files[1]) / 2


def test_a_grid_of_regions_has_its_highest_frequency_on_top_and_its_noses_up():
    scalp = layout(["Fp1", "Fp2", "O1", "O2"])
    grid = HeadGrid(scalp, np.array([8.0, 30.0]), np.arange(2.0), "")
    labels = np.tile(np.eye(4, dtype=bool), (2, 1, 1, 1))
    labels[1, 0, :2, :2] = True  # At 30 Hz, the two at the front are a group.
    grid.show_labels(labels, lost=np.zeros((2, 1, 4), dtype=bool))
    canvas = FigureCanvasAgg(grid.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]

    def colour_at(row, channel):
        # A little towards the middle of the head, to miss the electrode's own dot.
        place = (0.5, row + 0.5) + 0.38 * scalp.xy[channel]
        across, up = grid.figure.axes[0].transData.transform(place).astype(int)
        return int.from_bytes(pixels[up, across, :3].tobytes())

    assert [colour_at(1, 0), colour_at(1, 2), colour_at(0, 0)] == [PALETTE[0], ALONE, ALONE]
