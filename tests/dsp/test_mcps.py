import json
from pathlib import Path

import numpy as np
import pytest

from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.mcps import cluster_label, mcps
from phasewell.errors import UserError
from phasewell.recording.opening import open_recording
from tests import plain

VECTORS = json.loads((Path(__file__).parents[1] / "fixtures" / "mcps-vectors.json").read_text())


def of_degrees(degrees, r):
    return mcps(np.exp(1j * np.radians(degrees))[:, None], r)[:, 0]


@pytest.mark.parametrize("case", VECTORS, ids=lambda case: case["name"])
def test_the_reference_vectors_get_their_labels(case):
    first = of_degrees(case["phases_deg"], case["r"])
    labels = [cluster_label(np.flatnonzero(first == own), len(first)) for own in first]
    assert labels == case["labels"]


@pytest.mark.parametrize("n_channels", [2, 31, 32, 33, 64, 65, 129, 256])
def test_every_width_agrees_with_the_plain_version(n_channels):
    rng = np.random.default_rng(n_channels)
    shape = (n_channels, 40 if n_channels < 100 else 6)
    values = rng.uniform(0.1, 50, shape) * np.exp(1j * rng.vonmises(0, 1, shape))
    values[rng.random(shape) < 0.05] = np.nan
    assert mcps(values, 0.9).T.tolist() == [plain.mcps(column, 0.9) for column in values.T]


@pytest.mark.parametrize(
    ("file", "n_channels", "settings"),
    [
        ("motor/S001R04.edf", 32, MapSettings(31, 56, 4, reference="average")),
        ("motor/S042R08.edf", 64, MapSettings(8, 30, 2, threshold=0.75)),
        ("rest/Subject01_2.edf", 8, MapSettings(2, 12, 6, 3, threshold=0.99)),
    ],
)
def test_real_eeg_agrees_with_the_plain_version_in_999_of_1000(data, file, n_channels, settings):
    recording = open_recording(data / file)
    sfreq, signal = recording.info.sfreq, recording.read(0, 5000)[:n_channels]
    chain = ClusterChain(settings, sfreq, n_channels)
    _, clusters = chain.process(signal)
    referenced = signal.astype(float)
    if settings.reference == "average":
        referenced -= referenced.mean(axis=0)
    agreed = []
    for row, freq in enumerate(settings.freqs):
        coefficients = plain.cwt(referenced, sfreq, freq, settings.cycles)
        agreed += [
            clusters[row, :, s + chain.delays[row]].tolist()
            == plain.mcps(coefficients[:, s], settings.threshold)
            for s in range(1000, 4000, 5)
        ]
    assert len(agreed) >= 1200
    assert np.mean(agreed) >= 0.999


@pytest.mark.parametrize("n_channels", [7, 32, 70])
def test_a_sample_is_clustered_alike_whichever_samples_share_its_vector(n_channels):
    rng = np.random.default_rng(n_channels)
    values = np.exp(1j * rng.vonmises(0, rng.uniform(0, 20, 75), (n_channels, 75)))
    values[:, rng.random(75) < 0.2] = np.nan
    alone = [mcps(column[:, None], 0.95)[:, 0] for column in values.T]
    np.testing.assert_array_equal(mcps(values, 0.95).T, alone)


def test_channels_without_a_phase_take_no_part():
    values = np.array([[np.nan], [1], [0], [2 + 0.1j], [np.inf]], dtype=complex)
    assert mcps(values)[:, 0].tolist() == [-1, 1, -1, 1, -1]


@pytest.mark.parametrize("turn", range(0, 360, 37))
def test_the_first_of_two_equally_tight_candidates_wins(turn):
    assert of_degrees(np.array([0, 30, 60]) + turn, 0.96).tolist() == [0, 0, 2]


def test_coefficients_in_volts_cluster_like_those_in_microvolts():
    values = np.exp(1j * np.random.default_rng(1).uniform(0, 6.3, (2, 3, 8, 50)))
    np.testing.assert_array_equal(mcps(values * 2.0**-24), mcps(values))


@pytest.mark.parametrize(
    ("values", "r", "message"),
    [
        (np.ones((257, 1), complex), 0.85, "1 to 256 channels"),
        (np.ones((4, 1), complex), 1.0, "between 0 and 1"),
        (np.ones((4, 1)), 0.85, "complex"),
    ],
)
def test_bad_input_is_refused(values, r, message):
    with pytest.raises(UserError, match=message):
        mcps(values, r)
