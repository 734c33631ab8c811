import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasewell.dsp.maps.tft import StreamingTFT, comembership
from phasewell.dsp.mcps import mcps
from tests import plain
from tests.signals import cut

DELAYS = [23, 4]


def slow_clusters(n_channels, n_samples, seed):
    """Clusters that last long enough to have modes, with stretches of no label."""
    rng = np.random.default_rng(seed)
    shape = (len(DELAYS), n_channels, n_samples)
    phases = rng.integers(0, 4, (*shape[:2], 1)) * 1.5 + rng.normal(0, 0.04, shape).cumsum(axis=2)
    values = np.exp(1j * phases)
    values[:, 0, 40:90] = values[:, :, 150:158] = np.nan
    for row, delay in enumerate(DELAYS):
        values[row, :, :delay] = np.nan
    return mcps(values, 0.9)


def by_place(batches):
    return {
        (row, start): (mode.tolist(), consensus.tolist())
        for cells in batches
        for row, start, mode, consensus in zip(
            cells.rows.tolist(), cells.starts.tolist(), cells.mode, cells.consensus, strict=True
        )
    }


def plain_cells(clusters, window, start):
    cells = {}
    for row, delay in enumerate(DELAYS):
        stamped = np.pad(clusters[row, :, delay:], ((0, 0), (start, 0)), constant_values=-1)
        for at in range(start // window * window, stamped.shape[1] - window + 1, window):
            part = stamped[:, at : at + window]
            cells[row, at] = (plain.mode(part, window), plain.consensus(part, window))
    return cells


@given(
    sizes=st.lists(st.integers(0, 130), min_size=1, max_size=6).filter(any),
    n_channels=st.sampled_from([1, 8, 40]),
    window=st.sampled_from([4, 16, 51]),
    start=st.sampled_from([0, 1003]),
)
def test_any_blocks_give_the_plain_summaries_on_the_absolute_index(
    sizes, n_channels, window, start
):
    clusters = slow_clusters(n_channels, 260, seed=window)
    tft = StreamingTFT(n_channels, DELAYS, window, start)
    cells = by_place(tft.process(block) for block in cut(clusters, sizes))
    assert cells == plain_cells(clusters, window, start)


def test_a_mode_needs_more_than_half_and_consensus_outlasts_a_changing_label():
    pair, with_third, with_fourth = [0, 0, 2, 3], [0, 0, 0, 3], [0, 0, 2, 0]
    clusters = np.array([[pair, pair, with_third, with_fourth]]).transpose(0, 2, 1)
    cells = StreamingTFT(4, [0], window=4).process(clusters)
    assert cells.mode.tolist() == [[-1, -1, 2, 3]]
    assert cells.consensus.tolist() == [[0, 0, 2, 3]]


@pytest.mark.parametrize("lost", [3, 16, 500])
def test_skipping_a_gap_equals_a_stretch_without_labels(lost):
    clusters = slow_clusters(8, 260, seed=2)
    before, after = clusters[:, :, :110], clusters[:, :, 110:]
    tft = StreamingTFT(8, DELAYS, 16)
    cells = by_place([tft.process(before), tft.skip(lost), tft.process(after)])
    whole = np.concatenate([before, np.full((2, 8, lost), -1), after], axis=2)
    expected = plain_cells(whole, 16, 0)
    assert {place: cells.get(place, ([-1] * 8,) * 2) for place in expected} == expected


def test_the_open_window_is_summarised_as_samples_arrive():
    clusters = slow_clusters(8, 135, seed=3)
    tft = StreamingTFT(8, DELAYS, 50)
    tft.process(clusters)
    for row, delay in enumerate(DELAYS):
        part = clusters[row, :, 100 + delay :]
        expected = (plain.mode(part, part.shape[1]), plain.consensus(part, part.shape[1]))
        assert by_place([tft.unfinished()])[row, 100] == expected


def test_comembership_is_the_share_of_samples_in_one_cluster():
    clusters = slow_clusters(40, 200, seed=4)[0]
    np.testing.assert_array_equal(comembership(clusters), plain.together(clusters) / 200)


def test_channels_chosen_from_more_are_summarised_whenever_their_greater_labels_begin():
    clusters = slow_clusters(8, 260, seed=5)
    renamed = np.where(clusters > 0, clusters + 200, clusters)  # As if they were of a dense cap.
    changing = np.concatenate([clusters[:, :, :77], renamed[:, :, 77:]], axis=2)
    tft = StreamingTFT(8, DELAYS, 51)
    cells = by_place(tft.process(block) for block in cut(changing, [77]))
    assert cells == plain_cells(clusters, 51, 0)
    alike_in_low_bits = np.array([[0, 128], [128, 128]])
    np.testing.assert_array_equal(comembership(alike_in_low_bits), [[1, 0.5], [0.5, 1]])


def test_a_ring_keeps_the_latest_cell_of_each_column_and_only_those_on_its_pitch():
    cells = StreamingTFT(8, DELAYS, 16).process(slow_clusters(8, 260, seed=6))
    starts = np.zeros((2, 3), dtype=np.int64)
    modes = np.zeros((2, 3, 8), dtype=np.int16)
    consensus = np.zeros_like(modes)
    cells.store_in_ring(np.array([1, 0]), 32, starts, modes, consensus)
    assert starts.tolist() == [[192, 224, 160], [192, 128, 160]]
    for row, column in np.ndindex(starts.shape):
        stored = (modes[row, column].tolist(), consensus[row, column].tolist())
        assert stored == by_place([cells])[1 - row, starts[row, column]]
