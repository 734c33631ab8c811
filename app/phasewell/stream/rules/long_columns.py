"""Working through a long column a block at a time, so that temporary arrays stay small."""

from collections.abc import Iterator

from phasewell.arrays import Floats

BLOCK_ROWS = 1 << 16


def overlapping_blocks(column: Floats) -> Iterator[tuple[int, Floats]]:
    """Yield each block's first row and a view of the block.

    Blocks overlap by one row, so that each step from row to row lies in exactly one.
    """
    for first_row in range(0, max(len(column) - 1, 1), BLOCK_ROWS):
        yield first_row, column[first_row : first_row + BLOCK_ROWS + 1]
