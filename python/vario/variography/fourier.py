"""The sums of a grid's variogram map by FFT, for the measures that are sums of products."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from vario.base.arrays import Floats

PRODUCT_MEASURES = ("semivariogram", "cross_semivariogram", "covariance", "correlogram", "general_relative")
BLOCK = 512
"""Grids are cut into blocks of about this side, so that time follows the cells and memory follows the map."""


def _fast_length(least: int) -> int:
    return min(n << max((least - 1) // n, 0).bit_length() for n in (1, 3, 5, 9, 15, 25, 27, 45))


def _correlations(
    starts: Sequence[Floats], ends: Sequence[Floats], wanted: Sequence[tuple[int, int]], lags: Sequence[int]
) -> list[Floats]:
    """For each wanted (i, j), the sum over cells u of `starts[i][u] * ends[j][u + offset]`, by offset."""
    shape, axes = starts[0].shape, (0, 1, 2)
    side = BLOCK if min(shape) == 1 else BLOCK // 8
    sides = [-(-n // max(1, n // max(side, 4 * lag))) for n, lag in zip(shape, lags, strict=True)]
    size = [
        _fast_length(block + lag * (1 if block == n else 2)) for block, lag, n in zip(sides, lags, shape, strict=True)
    ]
    spectra = [np.zeros((size[0] // 2 + 1, *size[1:]), np.complex128) for _ in wanted]
    for corner in product(*(range(0, n, block) for n, block in zip(shape, sides, strict=True))):
        inner = tuple(slice(low, low + block) for low, block in zip(corner, sides, strict=True))
        outer = [
            np.arange(max(cut.start - lag, 0), min(cut.stop + lag, n))
            for cut, lag, n in zip(inner, lags, shape, strict=True)
        ]
        # The cells before the block wrap around to the end, where negative offsets look for them.
        places = np.ix_(*(cells - low for cells, low in zip(outer, corner, strict=True)))
        for end in sorted({j for _, j in wanted}):
            padded = np.zeros(size)
            padded[places] = ends[end][tuple(slice(cells[0], cells[-1] + 1) for cells in outer)]
            second = np.fft.rfftn(padded, size[::-1], axes[::-1])
            del padded  # for a wide map, each of these arrays is larger than the grid
            for at in (at for at, (_, j) in enumerate(wanted) if j == end):
                spectra[at] += np.fft.rfftn(starts[wanted[at][0]][inner], size[::-1], axes[::-1]).conj() * second
            del second
    offsets = np.ix_(*(np.arange(-lag, lag + 1) for lag in lags))
    return [np.fft.irfftn(spectra.pop(0), size[::-1], axes[::-1])[offsets] for _ in wanted]


def fourier_sums(tail: Floats, head: Floats, measure: str, lags: Sequence[int]) -> tuple[Floats, list[float]]:
    """The core's seven sums for every offset within `lags`, indexed [x, y, z], and the two centres.

    Each of `lags` must be less than the grid's cells along its axis.
    """
    cross, centres = measure == "cross_semivariogram", [float(np.nanmean(tail)), float(np.nanmean(head))]
    present = [~np.isnan(tail), ~np.isnan(head)]
    present = [present[0] & present[1]] * 2 if cross else present
    t = np.where(present[0], tail - centres[0], 0.0)
    h = t if tail is head else np.where(present[1], head - centres[1], 0.0)
    starts = [present[0].astype(np.float64), t, t * t, *([t * h] if cross else [])]
    ends = starts if tail is head else [present[1].astype(np.float64), h, h * h]
    wanted = [(0, 0), (1, 1), (1, 0), (2, 0), *([(3, 0)] if cross else []), *([] if tail is head else [(0, 1), (0, 2)])]
    found = _correlations(starts, ends, wanted, lags)
    count, term, sum_t, sum_t2 = np.rint(found[0]), *found[1:4]
    # The heads of one variable at an offset are its tails at the opposite one.
    sum_h, sum_h2 = (np.flip(sum_t), np.flip(sum_t2)) if tail is head else found[-2:]
    if cross:
        term = found[4] + np.flip(found[4]) - term - np.flip(term)
        sum_t, sum_h, sum_t2, sum_h2 = (0.5 * (sums + np.flip(sums)) for sums in (sum_t, sum_h, sum_t2, sum_h2))
    elif measure in ("semivariogram", "general_relative"):
        shift = centres[0] - centres[1]
        term = np.maximum(sum_t2 + sum_h2 - 2 * term + 2 * shift * (sum_t - sum_h) + count * shift**2, 0.0)
    return np.stack([count, np.zeros_like(count), term, sum_t, sum_h, sum_t2, sum_h2], axis=-1), centres
