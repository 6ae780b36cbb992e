"""Run as a script, this prints the accuracy table of docs/drillholes.md."""

import json
import pickle

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose

from vario.base.errors import InputError, VarioWarning, collecting_warnings
from vario.compositing_nugget import nugget
from vario.plot.nugget import nugget_figure
from vario.plot.style import png
from vario.samples.drillholes import Intervals

NUGGETS = (0, 0.2, 0.4, 0.6, 0.8)


def synthetic_hole(share, seed=0, exponential=False):
    """30,000 Gaussian samples of unit sill and range 50, by circulant embedding."""
    size = 32768
    reach = np.minimum(np.arange(size), size - np.arange(size)) / 50
    covariance = np.exp(-3 * reach) if exponential else np.where(reach < 1, 1 - 1.5 * reach + 0.5 * reach**3, 0)
    rng = np.random.default_rng([seed, int(share * 10)])
    smooth = np.fft.irfft(np.fft.rfft(rng.normal(size=size)) * np.fft.rfft(covariance).real.clip(0) ** 0.5)
    return smooth[:30000] * (1 - share) ** 0.5 + rng.normal(size=30000) * share**0.5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("type", ["spherical", "exponential"])
@pytest.mark.parametrize("share", NUGGETS)
def test_the_synthetic_hole(share, type):
    result = nugget(synthetic_hole(share, exponential=type == "exponential"), type=type)
    assert result.nugget == pytest.approx(share, abs=0.02)
    assert result.range == pytest.approx(50, rel=0.15)


def test_variances_are_those_of_sliding_composites_and_a_given_range_is_kept():
    values = 10 + 3 * synthetic_hole(0.4)
    result = nugget(values, range=100, length=2)
    sliding = [sliding_window_view(values, n).mean(axis=1).var() for n in range(2, 26)]
    assert_allclose(result.composite_variances, sliding, rtol=3e-3)
    assert (result.range, result.variance) == (100, pytest.approx(values.var()))
    assert_allclose([result.nugget, *result.implied_nuggets()], 9 * 0.4, atol=9 * 0.03)


def test_the_published_method_levels_equation_5():
    values, n = synthetic_hole(0.2), np.arange(2, 26)
    result = nugget(values, method="published", start=40)
    variances = np.array([values[: 30000 // k * k].reshape(-1, k).mean(axis=1).var() for k in n])
    reach = np.array([np.abs(np.subtract.outer(range(k), range(k))).sum() / (k * k - k) for k in n]) / result.range
    gamma = 1.5 * reach - 0.5 * reach**3
    slope, intercept = np.polyfit(n, ((values.var() - variances) / (1 - 1 / n) - values.var() * gamma) / (1 - gamma), 1)
    assert abs(slope) < 1e-5
    assert result.nugget == pytest.approx(intercept)
    assert result.nugget == pytest.approx(0.2, abs=0.02)


def test_a_second_structure_does_not_inflate_the_nugget():
    short = sliding_window_view(np.random.default_rng(3).normal(size=30005), 6).sum(axis=1) / 6**0.5
    with pytest.warns(VarioWarning, match="misses the composite variances"):
        assert nugget(synthetic_hole(0.3) + short).nugget == pytest.approx(0.3, abs=0.04)


def test_pairs_never_cross_holes_gaps_or_domains():
    values = np.array([np.arange(10.0) + 100 * run for run in range(40)]).ravel()
    run, step = np.divmod(np.arange(400), 10)
    start = step + np.array([0, 10, 21, 31])[run % 4]
    intervals = Intervals.from_arrays(run // 4, start, start + 1, values, domain=np.isin(run % 4, [1, 2]))
    gapped = np.insert(values, np.arange(10, 400, 10), np.nan)
    for data in (intervals, gapped):
        with pytest.warns(VarioWarning) as caught:
            result = nugget(data)
        assert "multiples above 10" in str(caught[0].message)
        assert any("limit of the search" in warning for warning in result.warnings)
        assert_allclose(result.semivariogram, np.arange(1, 10) ** 2 / 2)


def test_mixed_lengths_are_regularised_without_smoothing():
    values = synthetic_hole(0.4)
    lengths = np.where(np.arange(30000) % 50 == 0, 1.0, 2.0)  # each short sample puts the rest out of phase
    lengths[7] = 30
    result = nugget(Intervals.from_arrays(["A"] * 30000, np.cumsum(lengths) - lengths, np.cumsum(lengths), values))
    assert (result.length, result.nugget) == (2, pytest.approx(0.4, abs=0.02))
    counts = {"kept": 29399, "composited": 600, "composites": 600, "too_long": 1}
    assert json.loads(result._json())["regularisation"] == counts
    assert "regularised" in result._summary()


def test_outputs():
    result = pickle.loads(pickle.dumps(nugget({"$x^$": synthetic_hole(0.2)[:5000]})))
    saved = json.loads(result._json())
    assert (saved["nugget"], saved["range"], saved["variance"]) == (result.nugget, result.range, result.variance)
    assert result._csv().splitlines()[1].startswith("2,2.0,2500,")
    figure = nugget_figure(result, down_hole=([1, 2], [0.2, np.nan], [10, 0]))
    assert figure.axes[3].collections[0].get_offsets().tolist() == [[1, 0.2]]
    assert png(figure).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (np.ones(500), {}, "varies"),
        ([np.nan] * 9, {}, "no values"),
        (np.arange(12), {}, "too few"),
        (np.ones((50, 2)), {}, "set variable"),
        ({"Cu": np.arange(99)}, {"variable": "cu"}, "did you mean 'Cu'"),
        (np.arange(999), {"multiples": (5, 5)}, "largest multiple"),
        (np.arange(999), {"type": "gaussian"}, "type"),
        (np.arange(999), {"range": 5, "method": "published"}, "too short"),
        (np.arange(999), {"range": 1e300}, "too long"),
    ],
)
def test_bad_input(values, options, message):
    with pytest.raises(InputError, match=message):
        nugget(values, **options)


if __name__ == "__main__":
    for method, seeds in (("least_squares", 200), ("published", 40)):
        for share in NUGGETS:
            with collecting_warnings():
                results = [nugget(synthetic_hole(share, seed), method=method) for seed in range(seeds)]
            errors = np.abs([(result.nugget - share, result.range / 50 - 1) for result in results])
            passed = (errors <= (0.02, 0.15)).all(axis=1).sum()
            print(f"{method} {share}: {passed} of {seeds}, worst {errors[:, 0].max():.3f} and {errors[:, 1].max():.1%}")
