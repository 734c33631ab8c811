"""Transposing inside a kernel, so that a vector can run along the channels or along the samples."""

from typing import Any

from numpy.typing import NDArray

from phasewell.dsp.kernels.simd import SQUARE, kernel, transpose_square


@kernel
def transpose(
    source: NDArray[Any],
    source_step: int,
    target: NDArray[Any],
    target_step: int,
    n_rows: int,
    n_columns: int,
) -> None:
    """Transpose between two flat arrays of one dtype, in which the rows lie a step apart."""
    for row in range(0, n_rows, SQUARE):
        for column in range(0, n_columns, SQUARE):
            source_at = row * source_step + column
            target_at = column * target_step + row
            if row + SQUARE <= n_rows and column + SQUARE <= n_columns:
                transpose_square(source, target, (source_at, source_step, target_at, target_step))
                continue
            # What is left of a square at an edge goes one element at a time.
            for i in range(min(SQUARE, n_rows - row)):
                for j in range(min(SQUARE, n_columns - column)):
                    value = source[source_at + i * source_step + j]
                    target[target_at + j * target_step + i] = value
