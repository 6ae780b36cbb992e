"""Blunders are found and listed; high grades, rich patches and indicators are left alone."""

import numpy as np
import pytest

import vario
from simulated import field_of, square

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
QUICKLY = {"structures": ["exponential"]}


def sound(seed, nugget=0.05, kind="exponential"):
    random = np.random.default_rng(seed)
    survey = field_of(random, square(random, 400), nugget, (kind, 1, [500, 300]))
    return survey.coords, survey.values(random) - 12


def rows(found):
    return [blunder.row for blunder in found.blunders]


def test_blunders_are_listed_by_row_and_left_out_unless_kept():
    coords, values = sound(1)
    clean, true = vario.fit_samples(coords, values, **QUICKLY), values[[7, 300]]
    values[[2, 7, 300]] = np.nan, 999, -9
    with pytest.warns(vario.VarioWarning, match=r"2 values look like blunders.*999 in row 7 .* -9 in row 300"):
        found = vario.fit_samples(coords, values, **QUICKLY)
    assert (rows(clean), rows(found)) == ([], [7, 300])
    assert [blunder.expected for blunder in found.blunders] == pytest.approx(true, abs=1.2)
    assert [np.sign(blunder.score) for blunder in found.blunders] == [1, -1]
    assert found.model.gamma([[50, 50]]) == pytest.approx(clean.model.gamma([[50, 50]]), rel=0.1)
    assert np.flatnonzero(np.isnan(found.residuals)).tolist() == [2, 7, 300]
    kept = vario.fit_samples(coords, values, keep_blunders=True, **QUICKLY)
    assert (rows(kept), kept.blunders_kept) == ([7, 300], True)
    assert kept.model.sill > 1000


def test_a_usual_value_in_the_wrong_place_is_a_blunder():
    coords, values = sound(2, 0.002, "gaussian")
    values[(lowest := int(np.argmin(values)))] = np.quantile(values, 0.95)
    assert rows(vario.fit_samples(coords, values, **QUICKLY)) == [lowest]


@pytest.mark.parametrize("spread", [0.3, 1.0, 2.0, -1.0])
def test_the_long_tail_of_a_skewed_grade_is_no_blunder(spread):
    for seed in range(5):
        coords, values = sound(seed, 0.3)
        assert not vario.fit_samples(coords, np.sign(spread) * np.exp(abs(spread) * values), **QUICKLY).blunders


def test_a_slipped_decimal_point_in_a_skewed_grade_is_a_blunder():
    coords, values = sound(3)
    grades = np.exp(0.7 * values)
    grades[50] *= 100
    assert rows(vario.fit_samples(coords, grades, **QUICKLY)) == [50]


def test_a_lonely_sample_of_a_smooth_field_is_no_blunder():
    for seed in range(12):
        random = np.random.default_rng(seed)
        coords = np.vstack([square(random, 300), [[1150, 500], [-150, 500], [500, 1150], [500, -150]]])
        values = field_of(random, coords, 0.0005, ("matern", 1, 600, 2.5)).values(random)
        assert not vario.fit_samples(coords, values, **QUICKLY).blunders


def test_a_rich_patch_is_no_blunder():
    coords, values = sound(4)
    coords[1:5] = coords[0] + [[3, 0], [0, 3], [-3, 0], [0, -3]]
    values[:5] = 9 + values[:5] / 5
    assert not vario.fit_samples(coords, values, **QUICKLY).blunders


@pytest.mark.parametrize("share", [0.02, 0.3])
def test_indicators_and_grades_that_are_mostly_zero_have_no_blunders(share):
    coords, values = sound(5)
    above = np.maximum(values - np.quantile(values, 1 - share), 0)
    for column in (above, above > 0):
        assert not vario.fit_samples(coords, column, **QUICKLY).blunders
