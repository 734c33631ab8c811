"""Temporary files for the measures of a run's windows, of which hours would not fit in memory."""

import math
import tempfile
import weakref
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from phasewell.arrays import Floats, Ints, Signal
from phasewell.errors import RunError, system_reason
from phasewell.messages import Message

_MOST_BYTES_IN_MEMORY = 16 << 20
"""A file goes to the disk only once it is larger than this."""


class WindowFile:
    """Keeps a row for each window, which is an array of one `shape`."""

    def __init__(self, shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self.shape = shape
        self._dtype = np.dtype(dtype)
        self._row_bytes = math.prod(shape) * self._dtype.itemsize
        self._file = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def write(self, row: int, values: NDArray[Any]) -> None:
        try:
            self._file.seek(row * self._row_bytes)
            self._file.write(np.ascontiguousarray(values, dtype=self._dtype).data)
        except OSError as error:
            raise RunError(
                Message(
                    "Calibration cannot keep its windows in {folder}: {reason}.",
                    folder=tempfile.gettempdir(),
                    reason=system_reason(error),
                )
            ) from error

    def read(self, rows: Ints) -> NDArray[Any]:
        """Return these rows, which must have been written, as one array."""
        values = np.empty((len(rows), *self.shape), dtype=self._dtype)
        for row, place in zip(rows.tolist(), values, strict=True):
            self._file.seek(row * self._row_bytes)
            self._file.readinto(place.data)
        return values


class CovarianceFile:
    """Keeps each window's covariances, shaped (bands, channels, channels).

    They are symmetric, so only their upper triangles are stored, as float32.
    """

    def __init__(self, n_bands: int, n_channels: int) -> None:
        rows, columns = np.triu_indices(n_channels)
        self._upper = rows * n_channels + columns  # In a flattened matrix.
        self._is_diagonal = rows == columns
        self._file = WindowFile((n_bands, len(rows)), np.float32)

        # For each element of a matrix, where it or its mirror image lies in a stored triangle.
        self._places = np.empty((n_channels, n_channels), dtype=np.intp)
        self._places[rows, columns] = np.arange(len(rows))
        self._places[columns, rows] = np.arange(len(rows))

    def write(self, row: int, covariances: Floats) -> None:
        self._file.write(row, covariances.reshape(len(covariances), -1).take(self._upper, axis=1))

    def read(self, rows: Ints) -> Signal:
        """Return the covariances in these rows, shaped (rows, bands, channels, channels)."""
        return self._file.read(rows).take(self._places, axis=2)

    def sums(self, rows: Ints) -> Floats:
        """Return two sums of the covariances in these rows, as (2, bands, channels, channels).

        The first is the plain sum. For the second, each covariance is divided by its trace.
        """
        by_band = self._file.read(rows).swapaxes(0, 1).astype(np.float64)
        traces = by_band[..., self._is_diagonal].sum(axis=2)
        factors = np.stack([np.ones_like(traces), 1 / traces], axis=1)  # (bands, 2, rows)
        sums: Floats = (factors @ by_band).swapaxes(0, 1)
        return sums.take(self._places, axis=2)


def row_bytes(n_bands: int, n_channels: int) -> int:
    """Return the room that one window's covariances take in the file."""
    triangle_size = n_channels * (n_channels + 1) // 2
    return n_bands * triangle_size * np.dtype(np.float32).itemsize
