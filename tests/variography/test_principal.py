"""The directions and lags that show a model against its samples."""

import numpy as np
import pytest

import vario
from reference import axes, model_of
from support import field, holes, scattered
from vario.variography.directions import reach_of, unit_vector
from vario.variography.principal import along_axes, showing_directions, title_of
from vario.variography.survey import MOST_SAMPLES, Survey, bounded_rows


def model(ranges, angles=0, nugget=0.1):
    structure = vario.Structure("exponential", contribution=1 - nugget, ranges=ranges, angles=angles)
    return vario.Model(nugget=nugget, structures=[structure])


@pytest.mark.parametrize("angles", [(150, -20, 10), (30, 0, 0), (250, -10, 25)])
def test_drillholes_show_each_axis_with_its_own_range(angles):
    coords, numbers = holes(150, 40)
    coords[:, :2] /= 3
    ranges = (200, 100, 20)
    curves = along_axes(coords, {"v": field(coords, ranges, angles=angles)}, model(ranges, angles), holes=numbers)
    assert [title_of(curve, model(ranges, angles)).split()[0] for curve in curves] == [
        "Major",
        "Minor",
        "Vertical",
        "Down",
    ]
    for curve, axis, length in zip(curves, axes(*angles), ranges, strict=False):
        assert abs(unit_vector(curve.azimuth, curve.dip) @ axis) > 0.99999 and curve.dip <= 0
        assert 0.7 * length < reach_of(curve.direction) < 2 * length
        assert np.median(curve.pairs) > 1000
        # Pairs that strayed across the layers would be on the sill long before the range.
        assert np.interp(length / 6, curve.distance[1:], curve.value[1:]) < 0.75 * curve.variance
    assert curves[3].direction.lag == 2


def test_a_plan_has_two_axes_and_an_isotropic_model_is_checked_both_ways():
    survey = Survey(scattered(400))
    assert [one.azimuth for one in showing_directions(survey, model((400, 100), 30))] == [30, 120]
    everything, north, east = showing_directions(survey, model(300))
    assert (everything.azimuth_tolerance, north.azimuth, east.azimuth) == (180, 0, 90)
    assert len(showing_directions(survey, vario.Model(nugget=1.0))) == 3


@pytest.mark.parametrize("line", [[1.0], [0.6, 0.8], [0.0, 0.0, -1.0]])
def test_one_line_has_one_direction_with_its_own_steps(line):
    (direction,) = showing_directions(Survey(np.outer(1.5 * np.arange(200), line)), model(15))
    assert (direction.lag, direction.lags) == (1.5, 16)


def test_clumps_get_logarithmic_lags_only_where_the_model_rises_within_them():
    rng = np.random.default_rng(0)
    survey = Survey(np.repeat(scattered(60), 8, axis=0) + rng.normal(size=(480, 2)) * rng.choice([1, 8], (480, 1)))
    nested = model_of(0.1, ("spherical", 0.5, 10), ("spherical", 0.4, 400))
    edges = showing_directions(survey, nested)[0].edges
    assert edges[1] < 2 and edges[-1] > 350
    assert showing_directions(survey, model(600))[0].edges is None


def test_one_dense_clump_does_not_set_the_reach():
    coords = np.vstack([scattered(150), 500 + scattered(3000, seed=1) / 500])
    assert 400 < Survey(coords).reach() < 600


def test_units_origin_and_order_do_not_matter():
    coords, numbers = holes(40)
    order = np.random.default_rng(0).permutation(len(coords))
    first = showing_directions(Survey(coords, numbers), model((500, 300, 20), (40, -5)))
    assert showing_directions(Survey(coords[order] + 5e5, numbers[order]), model((500, 300, 20), (40, -5))) == first
    kilometres = showing_directions(Survey(coords / 1000, numbers), model((0.5, 0.3, 0.02), (40, -5)))
    assert [1000 * reach_of(one) for one in kilometres] == pytest.approx([reach_of(one) for one in first])


def test_too_many_samples_are_thinned_by_whole_holes():
    coords, numbers = holes(4000)
    sizes = np.bincount(numbers[bounded_rows(coords, numbers)])
    assert set(sizes) == {0, 30} and sizes.sum() == pytest.approx(MOST_SAMPLES, rel=0.01)
