"""The logarithms of many small positive definite matrices, without finding their eigenvectors.

The logarithm is an integral, which the nodes t and weights w of Gauss and Legendre turn into a sum:

    log X = integral from 0 to 1 of (X - I) (I + t (X - I))^-1 dt
          = sum of (w / t) I - (w / t²) (X + (1 / t - 1) I)^-1

Inverting takes the same steps for every matrix, so a kernel does 32 at once, one in each lane.
A matrix is given as its upper triangle, row by row.
"""

import math
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from phasewell.arrays import Floats, Signal
from phasewell.dsp.kernels.simd import (
    LANES,
    aligned_zeros,
    inlined,
    kernel,
    load,
    multiply_add,
    splat,
    store,
)

_TOLERANCE = 1e-5
"""About the greatest error of the sum. The rounding of float32 adds as much again."""


def matrix_logarithms(triangles: Signal, lowest: float, highest: float) -> Signal:
    """Return the logarithms of matrices whose eigenvalues all lie from `lowest` to `highest`.

    Both `triangles` and the result are shaped (matrices, entries of the upper triangle).
    """
    n_matrices, n_entries = triangles.shape
    size = math.isqrt(2 * n_entries)
    centre = math.sqrt(lowest * highest)  # The sum is best near I, so X is the matrix over this.
    nodes, weights = _nodes_and_weights(highest / centre)

    padded = np.zeros((-(-n_matrices // LANES) * LANES, n_entries), dtype=np.float32)
    padded[:n_matrices] = triangles
    by_lane = np.ascontiguousarray(padded.reshape(-1, LANES, n_entries).mT)
    sums = np.zeros_like(by_lane)
    shifts = centre * (1 / nodes - 1)
    factors = centre * weights / nodes**2
    _subtract_inverses(by_lane, size, shifts.astype(np.float32), factors.astype(np.float32), sums)

    logarithms = sums.mT.reshape(-1, n_entries)[:n_matrices]
    rows, columns = np.triu_indices(size)
    logarithms[:, rows == columns] += float((weights / nodes).sum()) + math.log(centre)
    return logarithms


@cache
def _nodes_and_weights(reach: float) -> tuple[Floats, Floats]:
    """Return as many t and w as it takes for eigenvalues from 1 / `reach` to `reach`.

    Each node multiplies the error by ((sqrt(reach) - 1) / (sqrt(reach) + 1))².
    """
    root = math.sqrt(max(reach, 2.0))
    n_nodes = math.ceil(math.log(_TOLERANCE) / (2 * math.log((root - 1) / (root + 1))))
    nodes, weights = leggauss(n_nodes)  # For an integral from -1 to 1.
    return (nodes + 1) / 2, weights / 2


@kernel
def _subtract_inverses(
    blocks: Signal, size: int, shifts: Signal, factors: Signal, sums: Signal
) -> None:
    """Take factor (matrix + shift I)^-1 from `sums`, for each shift with its factor.

    `blocks` and `sums` are shaped (blocks, entries, lanes).
    """
    n_values = blocks.shape[1] * LANES
    matrix = aligned_zeros(n_values, np.float32)
    column = aligned_zeros(size * LANES, np.float32)
    for block in range(len(blocks)):
        given = blocks[block]
        total = sums[block]
        for node in range(len(shifts)):
            for at in range(0, n_values, LANES):
                store(matrix, at, load(given, at))
            for row in range(size):
                at = _place(row, row, size)
                store(matrix, at, load(matrix, at) + splat(shifts[node]))
            for pivot in range(size):
                _sweep(matrix, size, pivot, column)
            factor = splat(factors[node])
            for at in range(0, n_values, LANES):
                store(total, at, multiply_add(factor, load(matrix, at), load(total, at)))


@inlined
def _sweep(matrix: Signal, size: int, pivot: int, column: Signal) -> None:
    """Do a step of symmetric Gauss-Jordan elimination. One on every pivot turns A into -A^-1.

    With c the pivot's column and d its entry on the diagonal, A becomes A - c c' / d. The pivot's
    row and column then become c / d, and its own entry -1 / d.
    """
    for row in range(size):
        store(column, row * LANES, load(matrix, _place(row, pivot, size)))
    minus_inverse = splat(np.float32(-1)) / load(column, pivot * LANES)
    at = 0
    for row in range(size):
        factor = minus_inverse * load(column, row * LANES)
        for other in range(row, size):
            store(matrix, at, multiply_add(factor, load(column, other * LANES), load(matrix, at)))
            at += LANES
    inverse = splat(np.float32(0)) - minus_inverse
    for row in range(size):
        store(matrix, _place(row, pivot, size), inverse * load(column, row * LANES))
    store(matrix, _place(pivot, pivot, size), minus_inverse)


@inlined
def _place(row: int, column: int, size: int) -> int:
    """Return the flat index of an entry's first lane, whichever side of the diagonal it is on."""
    upper = min(row, column)
    return (upper * size - upper * (upper + 1) // 2 + max(row, column)) * LANES
