"""Labels of clusters turned on their side, so that one operation compares 16 samples.

A label is an int16, and is negative for a channel that is in no cluster. Sixteen samples in a row
are a stretch. In `planes`, which is int16 (stretches, planes, padded channels), bit k of a number
stands for sample k of its stretch:

- Plane 0 says whether the channel was in a cluster. It is 0 for samples that have not come yet.
- Plane 1 + b says whether bit b of the channel's label is clear.

Two channels were in one cluster where plane 0 is set for both, and no other plane differs.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from phasewell.arrays import Clusters
from phasewell.dsp.kernels.simd import (
    LANES,
    aligned_zeros,
    count_each,
    equal,
    inlined,
    kernel,
    load,
    select,
    splat,
    store,
    without,
)

STRETCH = 16
"""The samples whose bits share a number."""

Planes = NDArray[np.int16]


def padded(n_channels: int) -> int:
    """Round a number of channels up to whole vectors."""
    return math.ceil(n_channels / LANES) * LANES


def empty_planes(n_lists: int, n_samples: int, n_channels: int) -> Planes:
    """Make planes for several lists of samples, as (lists, stretches, planes, padded channels)."""
    n_planes = 1 + (n_channels - 1).bit_length()
    shape = (n_lists, math.ceil(n_samples / STRETCH), n_planes, padded(n_channels))
    planes: Planes = aligned_zeros(math.prod(shape), np.int16).reshape(shape)
    return planes


def with_room_for(planes: Planes, labels: Clusters) -> Planes:
    """Return the planes, with more of them if the labels need that.

    Channels that were chosen from a greater number can have labels beyond their own number.
    """
    n_missing = 1 + _greatest_label(labels.ravel()).bit_length() - planes.shape[2]
    if n_missing <= 0:
        return planes
    # Wherever a channel was in a cluster so far, the further bits of its label were clear.
    further = np.repeat(planes[:, :, :1], n_missing, axis=2)
    return np.concatenate([planes, further], axis=2)


@kernel
def _greatest_label(labels: Clusters) -> int:
    """Return the greatest of a flat array, or 0. On a small block, NumPy takes far longer."""
    greatest = np.int16(0)
    for at in range(len(labels)):
        greatest = max(greatest, labels[at])
    return int(greatest)


@kernel
def add_samples(labels: Clusters, planes: Planes, first: int, counts: NDArray[np.int16]) -> None:
    """Put labels (samples, channels) into the planes from sample `first` on, and count their pairs.

    counts[i, j], of (channels, padded channels), grows by the samples with i and j in one cluster.
    """
    n_padded = planes.shape[2]
    rows = aligned_zeros(STRETCH * n_padded, np.int16)
    rows[:] = -1  # The padding is in no cluster.
    n_done = 0
    while n_done < len(labels):
        stretch, n_held = divmod(first + n_done, STRETCH)
        n_taken = min(STRETCH - n_held, len(labels) - n_done)
        _copy_padded(labels, n_done, n_taken, rows, n_padded)
        _set_bits(rows, n_held, n_taken, planes, stretch)
        earlier = splat(np.int16((1 << n_held) - 1))  # These have been counted already.
        for i in range(len(counts)):
            for first_j in range(0, n_padded, LANES):
                samples = without(together(planes, stretch, i, first_j), earlier)
                at = i * n_padded + first_j
                store(counts, at, load(counts, at) + count_each(samples))
        n_done += n_taken


@inlined
def together(planes: Planes, stretch: int, i: int, first_j: int) -> Any:
    """Return, for 32 channels j, the samples of a stretch at which j was in the cluster of i."""
    _, n_planes, n_padded = planes.shape
    at = stretch * n_planes * n_padded
    # Unsigned indices need no check for wrapping.
    samples = load(planes, at + first_j) & splat(planes.flat[np.uint64(at + i)])
    for _ in range(1, n_planes):
        at += n_padded
        differing = load(planes, at + first_j) ^ splat(planes.flat[np.uint64(at + i)])
        samples = without(samples, differing)
    return samples


@inlined
def _copy_padded(labels: Clusters, first: int, count: int, rows: Clusters, n_padded: int) -> None:
    """Copy some samples into flat (samples, padded channels), whose padding stays as it is."""
    n_channels = labels.shape[1]
    n_in_vectors = n_channels - n_channels % LANES
    for t in range(count):
        for channel in range(0, n_in_vectors, LANES):
            store(rows, t * n_padded + channel, load(labels, (first + t) * n_channels + channel))
        for channel in range(n_in_vectors, n_channels):
            rows[t * n_padded + channel] = labels[first + t, channel]


@inlined
def _set_bits(rows: Clusters, n_held: int, n_taken: int, planes: Planes, stretch: int) -> None:
    """Put `n_taken` samples into a stretch, after the `n_held` that it has."""
    _, n_planes, n_padded = planes.shape
    nothing = splat(np.int16(0))
    for plane in range(n_planes):
        # A channel is in a cluster where the sign bit of its label is clear.
        label_bit = splat(np.int16(1 << (plane - 1) if plane else -1 << 15))
        for channel in range(0, n_padded, LANES):
            at = (stretch * n_planes + plane) * n_padded + channel
            samples = load(planes, at) if n_held else nothing
            sample_bit = splat(np.int16(1 << n_held))
            for t in range(n_taken):
                is_clear = equal(load(rows, t * n_padded + channel) & label_bit, nothing)
                samples = select(is_clear, samples | sample_bit, samples)
                sample_bit = sample_bit + sample_bit
            store(planes, at, samples)
