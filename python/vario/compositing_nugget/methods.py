"""The two ways from composite variances to a nugget and a range. Units are those of `dispersion`."""

import numpy as np

from vario.base.arrays import Floats
from vario.compositing_nugget.dispersion import SHAPES, Dispersion, pair_shares

Limits = tuple[float, float]

_PRECISION = 3e-4
"""Variances are trusted no closer than this share of the sill."""
_BENDS = (0.0, *np.geomspace(1e-4, 0.3, 15))
"""By how much the true semivariogram's slope may leave the model's, from one lag to the next."""
_FREQUENCIES = 4096
_REWEIGHTINGS = 4


def least_squares(dispersion: Dispersion, limits: Limits, samples: int) -> tuple[float, float]:
    """Nugget and range by generalised least squares. The nugget may lie outside 0 to 1.

    Composites of all lengths share their samples, so their variances err together. Weighing them by the inverse
    of that covariance, which depends on the answer, nearly halves the scatter of the range under a high nugget.
    """
    nugget, reach = _best_fit(dispersion, limits, np.eye(len(dispersion.multiples)))
    for _ in range(_REWEIGHTINGS):
        nugget, reach = _best_fit(
            dispersion, limits, _whitening(dispersion, min(max(nugget, 0.0), 1.0), reach, samples)
        )
    return nugget, reach


def _whitening(dispersion: Dispersion, nugget: float, reach: float, samples: int) -> Floats:
    """Makes the residuals independent, allowing for as much error in the model's shape as is likeliest.

    Real semivariograms bend away from any one structure, the more the farther out. Where the residuals show that,
    long composites lose their say, and the fit follows the short ones, which are those that tell the nugget.
    """
    shares = pair_shares(dispersion.multiples)
    lags = np.arange(1.0, shares.shape[1] + 1)
    bends = shares @ np.maximum(lags[:, None] - lags, 0.0)
    sampling = _sampling_covariance(dispersion, nugget, reach, samples)
    residuals = dispersion.variances - dispersion.predicted(nugget, reach)
    roots = [np.linalg.cholesky(sampling + size**2 * bends @ bends.T) for size in _BENDS]
    deviance = [np.sum(np.linalg.solve(root, residuals) ** 2 + 2 * np.log(root.diagonal())) for root in roots]
    return np.linalg.inv(roots[int(np.argmin(deviance))]).astype(np.float64)


def _best_fit(dispersion: Dispersion, limits: Limits, whitening: Floats) -> tuple[float, float]:
    """The nugget is linear given the range, which leaves a search in one dimension: a grid, refined around its best."""

    pure_nugget = 1.0 - dispersion.distinct_pairs

    def fit(reach: float) -> tuple[float, float]:
        without_nugget = dispersion.predicted(0.0, reach)
        wanted = whitening @ (dispersion.variances - without_nugget)
        effect = whitening @ (pure_nugget - without_nugget)
        nugget = float(effect @ wanted / (effect @ effect))
        return float(np.sum((wanted - min(max(nugget, 0.0), 1.0) * effect) ** 2)), nugget

    low, high = limits
    for count in (60, 11, 11, 11, 11, 11) if low < high else (1,):
        grid = np.geomspace(low, high, count)
        best = int(np.argmin([fit(reach)[0] for reach in grid]))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, count - 1)]
    return fit(grid[best])[1], float(grid[best])


def _sampling_covariance(dispersion: Dispersion, nugget: float, reach: float, samples: int) -> Floats:
    """Of the residuals, for Gaussian samples: each is a filter of the periodogram, whose terms are independent."""
    lags = np.arange(2 * _FREQUENCIES, dtype=np.float64)
    around = np.minimum(lags, len(lags) - lags)
    spectrum = nugget + (1.0 - nugget) * np.fft.rfft(1.0 - SHAPES[dispersion.type](around / reach)).real
    shares = pair_shares(dispersion.multiples)
    passed = np.fft.rfft(np.column_stack([-dispersion.distinct_pairs, shares]), len(lags)).real
    # The sill is the samples' own variance, so its error enters every residual too.
    filters = (passed + (1.0 - dispersion.predicted(nugget, reach))[:, None]) * spectrum
    covariance: Floats = 2.0 / samples * (filters @ filters.T) / len(spectrum) + _PRECISION**2 * np.eye(len(shares))
    return covariance


def published(dispersion: Dispersion, limits: Limits, start: float, iterations: int, seed: int) -> tuple[float, float]:
    """The paper's search: perturb the range at random, and keep the change if the implied nuggets lie more level."""
    low, high = limits
    reach = min(max(start, low), high)
    slope, nugget = dispersion.trend(reach)
    for step in np.random.default_rng(seed).uniform(-0.05, 0.05, iterations if low < high else 0).tolist():
        trial = min(max(reach * (1.0 + step), low), high)
        trial_slope, trial_nugget = dispersion.trend(trial)
        if abs(trial_slope) <= abs(slope):
            reach, slope, nugget = trial, trial_slope, trial_nugget
    return nugget, reach
