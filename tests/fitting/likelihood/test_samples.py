"""Awkward samples, and the changes to them that must not change the model."""

import numpy as np
import pytest

import vario
from simulated import field_of, square
from vario.base.runtime import running

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
LAGS = np.random.default_rng(0).normal(0, 120, (30, 2))


@pytest.fixture(scope="module")
def plan():
    random = np.random.default_rng(1)
    survey = field_of(random, square(random, 300), 0.2, ("spherical", 0.8, [450, 150]))
    values = survey.values(random)
    return survey.coords, values, vario.fit_samples(survey.coords, values)


def test_threads_and_the_order_of_the_records_change_no_bit(plan):
    coords, values, usual = plan
    order = np.random.default_rng(2).permutation(len(values))
    for other in (
        vario.fit_samples(coords, values, threads=5),
        vario.fit_samples(coords[order], values[order], threads=1),
    ):
        assert (other.model, other.intervals, other.candidates) == (usual.model, usual.intervals, usual.candidates)


@pytest.mark.parametrize(("length", "size"), [(1e-5, 1e9), (3e4, 1e-8)])
def test_units_origin_and_rotation_change_nothing_else(plan, length, size):
    coords, values, usual = plan
    turn = length * np.array([[0.6, 0.8], [-0.8, 0.6]])
    moved = vario.fit_samples(np.add(coords, [5e5, 7e6]) @ turn, size * (values + 1e4))
    assert moved.model.gamma(LAGS @ turn) / size**2 == pytest.approx(usual.model.gamma(LAGS), rel=1e-3)


def test_a_constant_third_coordinate_changes_nothing(plan):
    coords, values, usual = plan
    assert vario.fit_samples(np.column_stack([coords, np.full(len(coords), 812.3)]), values).model == usual.model


@pytest.mark.parametrize("apart", [0, 0.01])
def test_records_entered_twice_do_not_take_away_the_nugget(plan, apart):
    coords, values, usual = plan
    found = vario.fit_samples(np.vstack([coords, coords[:99] + apart]), np.concatenate([values, values[:99]]))
    assert "99 samples repeat" in repr(found)
    assert found.model.gamma(LAGS) == pytest.approx(usual.model.gamma(LAGS), rel=0.15)


def test_different_values_at_one_place_are_averaged_if_the_nugget_is_zero(plan):
    coords, values, _ = plan
    with pytest.warns(vario.VarioWarning, match="20 samples differ from another at the same place"):
        found = vario.fit_samples(
            np.vstack([coords, coords[:20]]), np.concatenate([values, values[:20] + 0.3]), nugget=0
        )
    assert found.model.nugget == 0
    assert 0.5 < found.model.sill < 2


def test_values_without_noise_on_a_grid_give_a_model():
    nodes = np.stack(np.meshgrid(np.arange(15.0), np.arange(15.0)), axis=-1).reshape(-1, 2)
    east, north = nodes.T
    for values in (np.sin(east / 4) * np.cos(north / 5), east - north, east % 2, (east > 6) * 1.0):
        for options in ({}, {"structures": ["gaussian"], "nugget": 0}):
            found = vario.fit_samples(nodes, values, **options)
            assert np.isfinite(found.band([[1, 0]])).all()
            assert found.model.gamma([[0, 1]]) < 1.3 * max(np.mean((values[15:] - values[:-15]) ** 2), 0.05)


def test_a_vertical_section_is_fitted_as_a_plan_is(plan):
    coords, values, usual = plan
    upright = np.array([[0.6, 0.8, 0], [0, 0, 1]])
    with pytest.warns(vario.VarioWarning, match="lie in one plane"):
        found = vario.fit_samples(coords @ upright, values)
    assert found.model.gamma(LAGS @ upright) == pytest.approx(usual.model.gamma(LAGS), rel=0.2)


@pytest.mark.parametrize("count", [6, 9, 15])
def test_a_handful_of_samples_gives_a_model_and_a_warning(plan, count):
    with pytest.warns(vario.VarioWarning, match=f"{count} samples say little"):
        found = vario.fit_samples(plan[0][:count], plan[1][:count])
    assert 0.3 < found.model.sill / plan[1][:count].var() < 4


def test_of_many_samples_a_bounded_number_still_shows_a_short_range():
    random = np.random.default_rng(3)
    moving_sums = np.convolve(random.normal(size=400_005), np.ones(6) / 6**0.5, "valid")
    values = moving_sums + random.normal(0, 0.5, 400_000)
    found = vario.fit_samples(np.arange(400_000), values, structures=["spherical"], trend=0)
    assert "of the 400,000 samples were used" in repr(found)
    assert found.model.gamma([[1], [3], [9]]) == pytest.approx([0.25 + 1 / 6, 0.75, 1.25], rel=0.1)


def test_progress_is_told_and_the_listener_can_stop_the_fit():
    random = np.random.default_rng(4)

    def stop(stage, share):
        if stage == "Likelihood":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), running(1, stop):
        vario.fit_samples(random.uniform(size=(20_000, 3)), random.normal(size=20_000))


@pytest.mark.parametrize(
    ("coords", "values", "options", "message"),
    [
        (np.arange(3), [1, 2, 4], {}, "too few samples"),
        (np.arange(9), [np.nan] * 9, {}, "too few samples"),
        ([0, 1] * 9, [3, 4] * 9, {}, "too few samples"),
        (np.arange(9), [2] * 9, {}, "2 at every sample"),
        ([5] * 9, np.arange(9), {}, "at one place"),
        (np.arange(9), np.ones((9, 2)), {}, "of one variable"),
        (np.arange(9), 3 * np.arange(9), {"trend": 1}, "leaves nothing"),
    ],
)
def test_samples_that_cannot_give_a_model_are_refused(coords, values, options, message):
    with pytest.raises(vario.InputError, match=message):
        vario.fit_samples(coords, values, **options)
