"""The stages before the wavelets and the decoders: screening, references and filters."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import butter, iirnotch, sosfilt

from phasewell.dsp.chain import ClusterChain, MapSettings
from phasewell.dsp.conditioning.filters import CausalFilter, band_pass
from phasewell.dsp.conditioning.reference import Reference
from phasewell.dsp.conditioning.screening import ChannelScreening, Condition
from tests.signals import cut, noise

STAGES = {
    "screen": lambda: ChannelScreening(256, 5),
    "average": lambda: Reference("average", 5),
    "median": lambda: Reference("median", 5),
    "filter": lambda: CausalFilter(band_pass(1, 40, 256), 5),
}


@pytest.mark.parametrize("stage", STAGES)
@given(sizes=st.lists(st.integers(0, 200), min_size=1, max_size=6).filter(any))
def test_blocks_do_not_change_a_bit(stage, sizes):
    signal = noise(5, 600) + 1e4
    signal[1, 100:300] = 7
    signal[2, 250:260] = signal[:, 400:403] = np.nan
    streaming = STAGES[stage]()
    streamed = np.concatenate([streaming.process(block) for block in cut(signal, sizes)], axis=1)
    np.testing.assert_array_equal(streamed, STAGES[stage]().process(signal))


@pytest.mark.parametrize("n_channels", [4, 5])
@pytest.mark.parametrize(("kind", "centre"), [("average", np.nanmean), ("median", np.nanmedian)])
def test_a_reference_equals_numpys_and_leaves_out_a_nan_channel(kind, centre, n_channels):
    signal = noise(n_channels, 300)
    signal[1] = np.nan
    got = Reference(kind, n_channels).process(signal)
    np.testing.assert_allclose(got, signal - centre(signal, axis=0), atol=1e-4)


@pytest.mark.parametrize("kind", ["average", "median"])
def test_a_channel_with_an_offset_comes_and_goes_without_a_step_in_the_others(kind):
    signal = noise(4, 300) / 20 + np.array([[9e4], [0], [-3e4], [2e4]], dtype=np.float32)
    signal[0, 100:200] = np.nan
    assert np.abs(np.diff(Reference(kind, 4).process(signal)[1:])).max() < 10


@pytest.mark.parametrize("n_channels", [3, 32, 41])
def test_a_filter_equals_scipys_and_an_offset_leaves_no_transient(n_channels):
    signal = noise(n_channels, 1000)
    sections = np.vstack([band_pass(1, 40, 256), np.concatenate(iirnotch(50, 17, fs=256))])
    expected = sosfilt(sections, signal.astype(float) - signal[:, :1])
    filtered = CausalFilter(sections, n_channels).process(signal)
    np.testing.assert_allclose(filtered, expected, atol=1e-4)
    shifted = CausalFilter(sections, n_channels).process(signal + np.float32(1e5))
    np.testing.assert_allclose(shifted, expected, atol=0.02)


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("band", [(1, 40, 256), (8, 13, 160), (1, 40, 38400), (0.1, 79, 160)])
def test_the_band_pass_is_scipys_butterworth(band, order):
    signal = noise(1, 5000).astype(float)
    theirs = butter(order, band[:2], "bandpass", fs=band[2], output="sos")
    got = sosfilt(band_pass(*band, order), signal)
    np.testing.assert_allclose(got, sosfilt(theirs, signal), atol=1e-6)


def test_a_low_pass_starts_as_if_its_first_value_had_always_been_there():
    got = CausalFilter(butter(4, 0.1, output="sos"), 1).process(np.full((1, 50), 7))
    np.testing.assert_allclose(got, 7, rtol=1e-6)


def test_a_filter_starts_afresh_after_nan():
    signal, sections = noise(1, 500), band_pass(8, 30, 256)
    signal[0, 200] = np.nan
    got = CausalFilter(sections, 1).process(signal)
    assert np.isnan(got).sum() == 1
    np.testing.assert_array_equal(got[:, 201:], CausalFilter(sections, 1).process(signal[:, 201:]))


def test_a_channel_is_flat_after_an_eighth_of_a_second_and_until_it_moves():
    signal = noise(3, 400)
    signal[0, 100:131] = signal[1, 100:200] = signal[2, 300:] = 5
    screen = ChannelScreening(256, 3)
    left_out = np.isnan(screen.process(signal))
    assert not left_out[0].any()
    assert np.flatnonzero(left_out[1]).tolist() == list(range(131, 200))
    assert screen.conditions.tolist() == [Condition.GOOD, Condition.GOOD, Condition.FLAT]


def test_long_blocks_of_a_coarse_signal_are_screened_as_single_samples_are():
    rng = np.random.default_rng(0)
    held_for = rng.choice([1, 2, 7, 14, 15, 16, 17, 40], 900, p=[0.86] + [0.02] * 7)
    signal = np.repeat(noise(1, 900), held_for, axis=1)
    signal[0, [300, 700, 1100]] = np.nan, -np.inf, 2e12
    at_once = ChannelScreening(100, 1)
    singly = ChannelScreening(100, 1)
    expected = np.concatenate([singly.process(sample) for sample in cut(signal, [1])], axis=1)
    np.testing.assert_array_equal(at_once.process(signal), expected)
    assert at_once.n_left_out == singly.n_left_out == np.isnan(expected).sum() > 100


@pytest.mark.parametrize("reference", ["recorded", "average", "median"])
def test_flat_and_nan_channels_get_no_label_and_do_not_disturb_the_rest(reference):
    signal = noise(6, 900)
    signal[4], signal[5] = 123.0, np.nan
    settings = MapSettings(30, 120, 3, cycles=3, reference=reference)
    _, clusters = ClusterChain(settings, 256, 6).process(signal)
    _, without = ClusterChain(settings, 256, 4).process(signal[:4])
    assert (clusters[:, 4:] == -1).all()
    assert (without[:, :, 60:] >= 0).all()
    assert (clusters[:, :4, 60:] == without[:, :, 60:]).all(axis=1).mean() > 0.999
