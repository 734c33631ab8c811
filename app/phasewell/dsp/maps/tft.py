"""TFT maps: the clusters of each window of samples, summarised per frequency.

A window has two summaries.

- The mode is the published one (Porta-García and others, 2018). A channel shows the cluster that
  it was in for more than half of the window, or none.
- The consensus is ours. Let P[i, j] be the share of the window in which channels i and j were in
  one cluster. Among the channels still free, the one with the greatest sum of P values above a
  half forms a group with those partners. This repeats until none is free.

Both are found from pair counts, in which counts[i, j] is P[i, j] in samples. For the kernels, the
last axis of the counts is padded to whole vectors, and a window's clusters are kept as the planes
of `kernels/bit_planes.py`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasewell.arrays import Clusters, Floats, Ints
from phasewell.dsp.kernels.bit_planes import (
    STRETCH,
    Planes,
    add_samples,
    empty_planes,
    padded,
    together,
    with_room_for,
)
from phasewell.dsp.kernels.simd import (
    LANES,
    aligned_zeros,
    as_int32,
    count,
    equal,
    greater,
    greatest,
    inlined,
    kernel,
    load,
    lowest,
    select,
    splat,
    store,
    union,
)
from phasewell.errors import UserError
from phasewell.messages import Message

MAX_WINDOW_SAMPLES = (1 << 15) - 1  # Pairs are counted in int16.

_Counts = NDArray[np.int16]
_NONE = -1  # The label of a channel that is in no cluster or group.


@dataclass(frozen=True)
class TFTCells:
    """Cells of the map. Cell n is frequency row `rows[n]` in the window from sample `starts[n]`.

    `mode` and `consensus` are (cells, channels), and hold the index of the first channel of
    each channel's group, or -1 for none.
    """

    rows: Ints
    starts: Ints
    mode: Clusters
    consensus: Clusters

    def __len__(self) -> int:
        return len(self.rows)

    def store_in_ring(
        self, rows: Ints, pitch: int, starts: Ints, modes: Clusters, consensus: Clusters
    ) -> None:
        """Store the cells that start on a multiple of `pitch`, in arrays of (rows, columns, ...).

        A cell of row k goes into `rows[k]`. The columns are a ring: the cell from sample s goes
        into column s // pitch % columns.
        """
        cells = (self.rows, self.starts, self.mode, self.consensus)
        _store_in_ring(cells, rows, pitch, starts, modes, consensus)


class StreamingTFT:
    """Makes both summaries of every window, from clusters that arrive in blocks of any size.

    Row k of the input runs `delays[k]` samples behind the signal, whose first sample has the
    index `start`. Windows lie on multiples of `window` samples of that index.
    """

    def __init__(
        self, n_channels: int, delays: Sequence[int] | Ints, window: int, start: int = 0
    ) -> None:
        if not 1 <= window <= MAX_WINDOW_SAMPLES:
            raise UserError(
                Message(
                    "A map window must hold 1 to {most} samples, not {window}.",
                    most=MAX_WINDOW_SAMPLES,
                    window=window,
                )
            )
        self.window = window
        self._n_channels = n_channels
        self._start = start
        # For each row: the index of its next sample, and its open window's clusters and counts.
        self._next_samples: Ints = start - np.array(delays, dtype=np.int64)
        n_rows = len(self._next_samples)
        self._planes = empty_planes(n_rows, window, n_channels)
        self._counts = np.zeros((n_rows, n_channels, padded(n_channels)), dtype=np.int16)
        self._no_cells = self._blank_cells(0)

    def process(self, clusters: ArrayLike) -> TFTCells:
        """Take (frequencies, channels, samples) from `mcps`; give the cells that it completes."""
        block = np.asarray(clusters)
        if block.ndim != 3 or block.shape[:2] != self._counts.shape[:2]:
            raise UserError(
                Message(
                    "Expected clusters shaped ({n_freqs}, {n_channels}, samples), but got {shape}.",
                    n_freqs=len(self._next_samples),
                    n_channels=self._n_channels,
                    shape=block.shape,
                )
            )
        by_sample = np.ascontiguousarray(block.transpose(0, 2, 1), dtype=np.int16)
        self._planes = with_room_for(self._planes, by_sample)
        n_due = _count_due(self._next_samples, by_sample.shape[1], self.window, self._start)
        cells = self._blank_cells(n_due) if n_due else self._no_cells
        _advance(
            by_sample,
            self._next_samples,
            self._start,
            self.window,
            self._planes,
            self._counts,
            cells.rows,
            cells.starts,
            cells.mode,
            cells.consensus,
        )
        return cells

    def skip(self, n_samples: int) -> TFTCells:
        """Pass over a gap; give the cells that it completes.

        Those are the windows that were open. Later ones within the gap, being empty, get none.
        """
        n_fed = min(n_samples, self.window)
        shape = (len(self._next_samples), self._n_channels, n_fed)
        cells = self.process(np.full(shape, _NONE, dtype=np.int16))
        self._next_samples += n_samples - n_fed
        return cells

    def unfinished(self) -> TFTCells:
        """Give each row's open window, summarised over the samples that it holds so far."""
        cells = self._blank_cells(len(self._next_samples))
        n_held = self._next_samples % self.window
        cells.rows[:] = np.arange(len(cells))
        cells.starts[:] = self._next_samples - n_held
        _summarise_rows(self._planes, n_held, self._counts, cells.mode, cells.consensus)
        return cells

    def _blank_cells(self, count: int) -> TFTCells:
        places = np.empty((2, count), dtype=np.int64)
        groups = np.empty((2, count, self._n_channels), dtype=np.int16)
        return TFTCells(rows=places[0], starts=places[1], mode=groups[0], consensus=groups[1])


def comembership(clusters: Clusters) -> Floats:
    """Return the share of samples that each pair of channels spent in one cluster.

    `clusters` is (channels, samples), and the result is (channels, channels).
    """
    n_channels, n_samples = clusters.shape
    shares = np.zeros((n_channels, n_channels))
    for at in range(0, n_samples, MAX_WINDOW_SAMPLES):  # Longer pieces would overflow the counts.
        shares += pair_counts(clusters.T[np.newaxis, at : at + MAX_WINDOW_SAMPLES])[0]
    shares /= n_samples
    return shares


def pair_counts(windows: Clusters) -> _Counts:
    """Count the samples of each window that each pair of channels spent in one cluster.

    `windows` is (windows, samples, channels), and the result is (windows, channels, channels).
    A channel's count with itself is the number of samples in which it had a cluster.
    """
    n_windows, n_samples, n_channels = windows.shape
    labels = np.ascontiguousarray(windows, dtype=np.int16)
    (planes,) = with_room_for(empty_planes(1, n_samples, n_channels), labels)
    counts = np.zeros((n_windows, n_channels, padded(n_channels)), dtype=np.int16)
    _count_windows(labels, planes, counts)
    return counts[..., :n_channels]


def consensus_groups(counts: Ints, n_samples: int, rho: float = 0.5) -> Clusters:
    """Find the consensus of pair counts (channels, channels) that were taken over `n_samples`.

    Two channels are partners if they were together for more than the share `rho` of the samples.
    """
    n_channels = len(counts)
    in_vectors = np.zeros((n_channels, padded(n_channels)), dtype=np.int32)
    in_vectors[:, :n_channels] = counts
    groups = np.empty(n_channels, dtype=np.int16)
    _find_consensus(in_vectors, int(rho * n_samples), groups)
    return groups


@kernel
def _store_in_ring(
    cells: tuple[Ints, Ints, Clusters, Clusters],
    rows: Ints,
    pitch: int,
    starts: Ints,
    modes: Clusters,
    consensus: Clusters,
) -> None:
    """Do `TFTCells.store_in_ring`. NumPy's indexing would take as long as making the cells."""
    cell_rows, cell_starts, cell_modes, cell_consensus = cells
    for cell in range(len(cell_rows)):
        if cell_starts[cell] % pitch == 0:
            row = rows[cell_rows[cell]]
            column = cell_starts[cell] // pitch % starts.shape[1]
            starts[row, column] = cell_starts[cell]
            for channel in range(modes.shape[2]):
                modes[row, column, channel] = cell_modes[cell, channel]
                consensus[row, column, channel] = cell_consensus[cell, channel]


@kernel
def _count_due(next_samples: Ints, n_samples: int, window: int, start: int) -> int:
    """Count the windows that reach past `start` and that the coming `n_samples` will complete."""
    n_due = 0
    for sample in next_samples:
        n_due += max((sample + n_samples) // window - max(sample, start) // window, 0)
    return n_due


@kernel
def _advance(
    clusters: Clusters,
    next_samples: Ints,
    start: int,
    window: int,
    planes: Planes,
    counts: _Counts,
    rows: Ints,
    starts: Ints,
    mode: Clusters,
    consensus: Clusters,
) -> None:
    """Add clusters (rows, samples, channels) to the open windows, and summarise those that fill.

    The last four arrays are those of a `TFTCells`, with as many cells as `_count_due` said.
    """
    n_rows, n_samples, _ = clusters.shape
    cell = 0
    for row in range(n_rows):
        n_done = 0
        while n_done < n_samples:
            n_held = next_samples[row] % window
            n_taken = min(window - n_held, n_samples - n_done)
            add_samples(clusters[row, n_done : n_done + n_taken], planes[row], n_held, counts[row])
            n_done += n_taken
            next_samples[row] += n_taken
            if n_held + n_taken == window:
                if next_samples[row] > start:  # A delayed row begins before the signal does.
                    rows[cell] = row
                    starts[cell] = next_samples[row] - window
                    _summarise(planes[row], window, counts[row], mode[cell], consensus[cell])
                    cell += 1
                counts[row] = 0


@kernel
def _count_windows(windows: Clusters, planes: Planes, counts: _Counts) -> None:
    """Count the pairs of each of (windows, samples, channels). `planes` is room to work in."""
    for window in range(len(windows)):
        add_samples(windows[window], planes, 0, counts[window])


@kernel
def _summarise_rows(
    planes: Planes, n_held: Ints, counts: _Counts, mode: Clusters, consensus: Clusters
) -> None:
    """Write both summaries of each row's window, over the samples that it holds."""
    for row in range(len(planes)):
        _summarise(planes[row], n_held[row], counts[row], mode[row], consensus[row])


@kernel
def _summarise(
    planes: Planes, n_samples: int, counts: _Counts, mode: Clusters, consensus: Clusters
) -> None:
    """Write both summaries of one window."""
    half = n_samples // 2  # A count is above half of the window if it is above this.
    _find_modes(planes[: (n_samples + STRETCH - 1) // STRETCH], counts, half, mode)
    _find_consensus(counts, half, consensus)


@inlined
def _find_modes(planes: Planes, counts: _Counts, half: int, mode: Clusters) -> None:
    """Find the cluster that each channel was in for more than half of the window.

    Such a cluster can only be the partners with which the channel spent more than half of it.
    So one count per group settles the matter, and no table of labels is needed.
    """
    n_padded = counts.shape[1]
    partners = np.zeros(n_padded // LANES, dtype=np.int64)  # As bits, 32 channels to a word.
    mode[:] = _NONE
    for channel in range(len(counts)):
        first_partner = _NONE
        for word in range(len(partners) - 1, -1, -1):
            together = load(counts, channel * n_padded + word * LANES)
            partners[word] = greater(together, splat(np.int16(half)))
            if partners[word]:
                first_partner = word * LANES + lowest(partners[word])
        if first_partner != channel:
            continue  # A group is tried once, for its first channel.
        if _count_exact(planes, channel, partners) > half:
            for j in range(channel, len(counts)):
                if counts[channel, j] > half:
                    mode[j] = channel


@inlined
def _count_exact(planes: Planes, channel: int, partners: Ints) -> int:
    """Count the samples at which a channel's cluster was its partners, and no others."""
    never = splat(np.int16(0))
    always = splat(np.int16(-1))
    n_exact = 0
    for stretch in range(len(planes)):
        wrong = never
        for word in range(len(partners)):
            expected = select(partners[word], always, never)
            wrong = wrong | (together(planes, stretch, channel, word * LANES) ^ expected)
        n_exact += STRETCH - count(union(wrong))
    return n_exact


@kernel
def _find_consensus(counts: NDArray[np.integer], cutoff: int, consensus: Clusters) -> None:
    """Group the free channel that has the strongest ties with its free partners, and repeat.

    Two channels are partners if their count is above `cutoff`. A channel's strength is the sum of
    its counts with free partners, itself among them, so it is above 0 while the channel is free.
    """
    n_channels, n_padded = counts.shape
    strength = aligned_zeros(n_padded, np.int32)
    for channel in range(n_channels):
        _add_ties(strength, 1, counts, channel, cutoff)
    consensus[:] = _NONE
    while True:
        centre = _strongest(strength)
        if centre == _NONE:
            return
        first_member = _NONE
        for first in range(0, n_padded, LANES):
            members = greater(_ties(counts, centre, first, cutoff), splat(np.int32(0)))
            while members:
                channel = first + lowest(members)
                members &= members - 1  # Clears the lowest bit.
                if consensus[channel] == _NONE:
                    first_member = channel if first_member == _NONE else first_member
                    consensus[channel] = first_member
                    _add_ties(strength, -1, counts, channel, cutoff)  # It is no longer free.
                    strength[channel] = 0


@inlined
def _ties(counts: NDArray[np.integer], channel: int, first: int, cutoff: int) -> Any:
    """Return a channel's counts with the 32 from `first` on, with 0 for all but its partners."""
    row = as_int32(load(counts, channel * counts.shape[1] + first))
    return select(greater(row, splat(np.int32(cutoff))), row, splat(np.int32(0)))


@inlined
def _add_ties(
    strength: NDArray[np.int32], sign: int, counts: NDArray[np.integer], channel: int, cutoff: int
) -> None:
    """Add a channel's counts to the strengths of its partners, or take them off."""
    for first in range(0, len(strength), LANES):
        change = splat(np.int32(sign)) * _ties(counts, channel, first, cutoff)
        store(strength, first, load(strength, first) + change)


@inlined
def _strongest(strength: NDArray[np.int32]) -> int:
    """Return the first channel of the greatest strength, or `_NONE` if none is above 0."""
    strongest = _NONE
    most = np.int32(0)
    for first in range(0, len(strength), LANES):
        strengths = load(strength, first)
        if greatest(strengths) > most:
            most = greatest(strengths)
            strongest = first + lowest(equal(strengths, splat(most)))
    return strongest
