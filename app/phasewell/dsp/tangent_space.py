"""Covariances as vectors that a linear classifier can weigh (Barachant and others, 2012)."""

from functools import cache

import numpy as np

from phasewell.arrays import Floats, Ints, Signal
from phasewell.dsp.matrix_log import matrix_logarithms

_LEAST_VARIANCE = float(np.finfo(np.float32).tiny)  # Keeps the logarithm finite.


def tangent_vectors(covariances: Floats, whitening: Floats, shrinkage: float) -> Floats:
    """Map covariance matrices into the tangent space at the calibration's mean.

    For a covariance C of n channels, and the whitening W that moves that mean to the identity:

        S = W C W'
        S = (1 - shrinkage) S + shrinkage (trace(S) / n) I
        vector = the upper triangle of the matrix logarithm of S

    Entries off the diagonal stand for two, so they are multiplied by the root of 2. The vector's
    length is then the Riemannian distance of S from the identity.

    `covariances` is (..., bands, n, n), and `whitening` is (bands, n, n). The result is
    (..., bands, n (n + 1) / 2).
    """
    variances, axes = np.linalg.eigh(whitening @ covariances @ whitening.swapaxes(1, 2))
    variances = (1 - shrinkage) * variances + shrinkage * variances.mean(axis=-1, keepdims=True)
    log_variances = np.log(np.maximum(variances, _LEAST_VARIANCE))
    logarithms = (axes * log_variances[..., np.newaxis, :]) @ axes.swapaxes(-1, -2)
    row, column, weights = _upper_triangle(whitening.shape[1])
    return np.asarray(logarithms[..., row, column] * weights)


def many_tangent_vectors(whitened: Signal, shrinkage: float) -> Signal:
    """Do as `tangent_vectors` does, for many W C W' shaped (..., n, n), and to about 1e-4.

    It is over ten times as fast. It needs a shrinkage above 0, which bounds the eigenvalues.
    """
    size = whitened.shape[-1]
    row, column, weights = _upper_triangle(size)
    is_diagonal = row == column
    triangles = whitened.reshape(-1, size * size).take(row * size + column, axis=1)
    levels = np.maximum(triangles[:, is_diagonal].mean(axis=1, keepdims=True), _LEAST_VARIANCE)
    triangles *= (1 - shrinkage) / levels
    triangles[:, is_diagonal] += shrinkage
    # Now the eigenvalues have a mean of 1, so none is above n, and none is below the shrinkage.
    vectors = matrix_logarithms(triangles, lowest=shrinkage, highest=size)
    vectors[:, is_diagonal] += np.log(levels)
    vectors *= weights.astype(np.float32)
    return vectors.reshape(*whitened.shape[:-2], len(row))


@cache
def _upper_triangle(n_channels: int) -> tuple[Ints, Ints, Floats]:
    """Return the row, the column and the weight of each entry of a matrix's upper triangle."""
    row, column = np.triu_indices(n_channels)
    return row, column, np.where(row == column, 1.0, np.sqrt(2))
