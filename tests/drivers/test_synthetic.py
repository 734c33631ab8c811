import numpy as np
import pytest
from scipy import signal

from phasewell_drivers.synthetic.filtering import Filter, band
from phasewell_drivers.synthetic.subject import CHANNELS, SFREQ, SimulatedSubject
from tests.signals import simulated

AT = {name: row for row, name in enumerate(CHANNELS)}


@pytest.fixture(scope="module")
def block():
    return simulated(600)


@pytest.fixture(scope="module")
def task_and_rest(block):
    """Two-second pieces, shaped (pieces, channels, samples)."""
    task = [block.data[:, e.sample + 256 : e.sample + 768] for e in block.events[:-1]]
    rest = [block.data[:, e.sample - 512 : e.sample] for e in block.events[:-1]]
    return np.array(task, dtype=float), np.array(rest, dtype=float)


def power(data, channel, low_hz, high_hz):
    freqs, density = signal.welch(data[..., AT[channel], :], SFREQ, nperseg=256)
    return density[..., (freqs >= low_hz) & (freqs <= high_hz)].mean()


def test_a_seed_gives_the_same_signal_in_any_blocks_and_another_seed_does_not():
    whole, subject = simulated(40, seed=3), SimulatedSubject(3)
    blocks = [subject.read(size) for size in [1, 0, 7, 500, 4] * 20]
    np.testing.assert_array_equal(np.hstack([b.data for b in blocks]), whole.data)
    assert tuple(event for b in blocks for event in b.events) == whole.events != ()
    assert not np.array_equal(simulated(40, seed=4).data, whole.data)
    assert subject.info.simulated


def test_the_spectrum_falls_with_frequency_and_has_alpha_and_hum(block):
    data = block.data.astype(float)
    slope = np.log(power(data, "T7", 39, 41) / power(data, "T7", 4, 4)) / np.log(10)
    assert -2 < slope < -0.8
    assert power(data, "O1", 9, 11) > 4 * max(power(data, "O1", 6, 7), power(data, "F7", 9, 11))
    assert np.median([power(data, c, 50, 50) / power(data, c, 45, 47) for c in CHANNELS]) > 5
    assert 8 < np.median(data.std(axis=1)) < 40


def test_neighbours_are_correlated_and_blinks_are_frontal(block):
    data = block.data - np.median(block.data, axis=1, keepdims=True)
    correlation = np.corrcoef(data)[AT["C3"]]
    assert correlation[AT["C1"]] > 0.6 > correlation[AT["T8"]]
    assert (data[AT["Fp1"]] > 70).sum() > 10 * (data[AT["Pz"]] > 70).sum() + 1000


def test_the_task_weakens_the_mu_rhythm_and_couples_fz_with_pz(task_and_rest):
    def coherence(pieces):
        pair = (np.concatenate(signal.detrend(pieces[:, AT[name]])) for name in ("Fz", "Pz"))
        return signal.coherence(*pair, SFREQ, nperseg=256, noverlap=0)[1][15:18].mean()

    task, rest = task_and_rest
    assert power(task, "C3", 10, 12) < 0.5 * power(rest, "C3", 10, 12)
    assert coherence(task) > coherence(rest) + 0.3


def test_a_request_changes_the_signal_from_its_sample_on():
    subject = SimulatedSubject(5)
    subject.perform(300, True)
    subject.perform(800, False)
    asked, alone = subject.read(1024), simulated(4)
    assert [(e.sample, e.label) for e in asked.events] == [(300, "key down"), (800, "key up")]
    assert np.flatnonzero((asked.data != alone.data).any(axis=0))[0] == 300


@pytest.mark.parametrize("sfreq", [128, 4096])
def test_its_band_pass_is_scipys_butterworth_but_for_the_gain(sfreq):
    white, own = np.random.default_rng(0).normal(size=(2, 3000)), Filter(band(9, 11, sfreq), 2)
    ours = np.hstack([own.process(white[:, :7]), own.process(white[:, 7:])])
    theirs = signal.sosfilt(signal.butter(2, [9, 11], "bandpass", fs=sfreq, output="sos"), white)
    np.testing.assert_allclose(ours / ours.std(), theirs / theirs.std(), atol=1e-7)
