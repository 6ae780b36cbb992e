"""The cells of a grid as samples with coordinates: all of a small grid, and a bounded choice from a large one."""

from collections.abc import Sequence

import numpy as np

from vario.base.arrays import Floats, Integers
from vario.base.runtime import DEFAULT_SEED

MOST_CELLS = 50_000
CELLS_IN_A_BLOCK = 64
_CELLS_AT_ONCE = 1 << 22


def cell_centres(shape: Sequence[int], spacing: Sequence[float], cells: Integers) -> Floats:
    """Of cells counted with x fastest, and with the first at the origin."""
    sizes = spacing if len(spacing) == 1 else spacing[: len(shape)]
    steps = np.column_stack(np.unravel_index(cells, shape, order="F"))
    return np.asarray(steps * np.array(sizes), dtype=np.float64)


def chosen_cells(shape: tuple[int, ...], columns: Sequence[Floats]) -> Integers:
    """Cells of the first realization that have a value.

    Of too many, half lie all over, for the long distances, and half fill small blocks, for the short ones.
    """
    size = int(np.prod(shape))
    starts = range(0, size, _CELLS_AT_ONCE)

    def filled(cells: Integers | slice) -> Integers:
        return np.flatnonzero(~np.logical_and.reduce([np.isnan(column[:size][cells]) for column in columns]))

    def filled_from(start: int) -> Integers:
        return start + filled(slice(start, start + _CELLS_AT_ONCE))

    count = sum(len(filled_from(start)) for start in starts)
    if count <= MOST_CELLS:
        return np.concatenate([filled_from(start) for start in starts])
    rng, share = np.random.default_rng(DEFAULT_SEED), MOST_CELLS / 2 / count
    drawn = [rng.choice(cells, int(share * len(cells)), replace=False) for cells in map(filled_from, starts)]
    scattered = np.concatenate(drawn)
    blocks = _blocks_at(scattered[::CELLS_IN_A_BLOCK], shape)
    return np.union1d(scattered, blocks[filled(blocks)])


def _blocks_at(corners: Integers, shape: tuple[int, ...]) -> Integers:
    side = round(CELLS_IN_A_BLOCK ** (1 / sum(cells > 1 for cells in shape)))
    steps = np.indices([min(side, cells) for cells in shape]).reshape(len(shape), 1, -1)
    indices = np.array(np.unravel_index(corners, shape, order="F"))[:, :, None] + steps
    return np.ravel(np.ravel_multi_index(tuple(indices), shape, mode="clip", order="F"))
