"""Linear models of coregionalization."""

import numpy as np
import pytest
from scipy.optimize import minimize

import vario
from reference import exact_curves, exponential_field, model_of

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
LAGS = np.arange(1, 41) * 0.5


def matrices(model):
    return np.array([model.nugget, *(structure.contribution for structure in model.structures)])


def assert_licit(model):
    scale = np.sqrt(np.diag(model.sill))
    assert np.linalg.eigvalsh(matrices(model) / scale / scale[:, None]).min() >= -1e-12


@pytest.mark.parametrize(("short", "long"), [(0.35, 0.35), (0.5, 0.2), (0.2, 0.5)])
def test_the_three_two_variable_models_of_varfit_are_recovered(short, long):
    truth = model_of(
        np.zeros((2, 2)),
        *(("spherical", [[0.5, cross], [cross, 0.5]], size) for cross, size in [(short, 3), (long, 15)]),
    )
    model = vario.fit(exact_curves(truth, [(0, 0)], LAGS), structures=2).model
    np.testing.assert_allclose(matrices(model), matrices(truth), atol=1e-6)
    np.testing.assert_allclose([s.ranges for s in model.structures], [s.ranges for s in truth.structures], atol=1e-6)


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(11)
    coords = rng.uniform(0, 200, (700, 2))
    fields = np.column_stack([exponential_field(rng, coords, [size, size / 2, 1], (50, 0, 0)) for size in (20, 70)])
    return coords, fields @ [[1, 0.9, -0.3], [0.6, -0.7, 1]] + rng.normal(0, 0.1, (700, 3))


def curves_of(coords, values, **options):
    return vario.experimental(coords, values, lag=8, lags=9, directions=vario.Direction.fan(3), **options)


def test_coefficients_match_a_search_over_cholesky_factors(samples):
    curves = curves_of(*samples)
    structures = [{"type": "spherical", "ranges": [size]} for size in (25, 45)]
    result = vario.fit(curves, structures=structures, isotropic=True)
    terms = []
    for curve, weights in zip(curves, result.weights, strict=True):
        r = np.minimum(curve.distance[weights > 0] / np.array([[1e-9], [25], [45]]), 1)
        terms.append(
            (
                int(curve.tail[1]) - 1,
                int(curve.head[1]) - 1,
                1.5 * r - 0.5 * r**3,
                curve.value[weights > 0],
                weights[weights > 0],
            )
        )

    def misfit(p):
        fitted = p.reshape(3, 3, 3) @ p.reshape(3, 3, 3).transpose(0, 2, 1)
        return 1e3 * sum(weights @ (fitted[:, i, j] @ basis - value) ** 2 for i, j, basis, value, weights in terms)

    assert result.misfit == pytest.approx(
        minimize(misfit, np.random.default_rng(0).normal(0, 0.3, 27)).fun / 1e3, rel=1e-5
    )
    assert np.linalg.eigvalsh(matrices(result.model)).min() == pytest.approx(0, abs=1e-12)


def test_ppm_and_fractions_fit_equally_well(samples):
    units = np.array([1e6, 1.0, 1e-5])
    plain, mixed = (
        vario.fit(curves_of(samples[0], samples[1] * scale), structures=["spherical"] * 2) for scale in (1, units)
    )
    assert mixed.misfit == pytest.approx(plain.misfit, rel=1e-6)
    np.testing.assert_allclose(matrices(mixed.model) / units / units[:, None], matrices(plain.model), atol=1e-3)
    assert_licit(mixed.model)


@pytest.mark.parametrize("method", ["least_squares", "published"])
def test_sills_and_nuggets_fixed_per_variogram_are_kept(samples, method):
    limits = [{"tail": "z1", "head": "z2", "sill": 0.8, "nugget": 0.04}, {"tail": "z3", "nugget": 0.0, "sill": 1.3}]
    model = vario.fit(
        curves_of(*samples, standardize=True), structures=2, sill=1.0, nugget=0.05, variograms=limits, method=method
    ).model
    assert_licit(model)
    np.testing.assert_allclose([*np.diag(model.sill), model.sill[0, 1]], [1, 1, 1.3, 0.8], rtol=1e-9)
    assert [*np.diag(model.nugget), model.nugget[0, 1]] == [0.05, 0.05, 0.0, 0.04]


def test_constraints_that_no_licit_model_keeps_are_refused(samples):
    with pytest.raises(vario.InputError, match="no positive semi-definite matrices keep them"):
        vario.fit(curves_of(*samples), structures=1, sill=1.0, variograms=[{"tail": "z1", "head": "z2", "sill": 1.2}])


def test_missing_values_work_and_disjoint_variables_are_named(samples):
    coords, values = samples[0], samples[1].copy()
    values[:250, 0] = values[450:, 1] = np.nan
    assert_licit(vario.fit(curves_of(coords, values), structures=1).model)
    values[250:, 1] = np.nan
    with pytest.warns(vario.VarioWarning, match="'Cu' and 'Au' have no shared locations"):
        curves = curves_of(coords, values, names=["Cu", "Au", "Ag"])
    with pytest.raises(vario.InputError, match="'Cu' and 'Au' have no cross variogram"):
        vario.fit(curves, structures=1)


def test_cross_covariances_give_nearly_the_model_of_cross_variograms(samples):
    fits = [
        vario.fit(curves_of(*samples, measure=measure), structures=["exponential"], sill="variance")
        for measure in ("semivariogram", "covariance", "inverted_covariance")
    ]
    for other in fits[1:]:
        np.testing.assert_allclose(other.model.sill, fits[0].model.sill, atol=0.15)


def test_the_psd_check_goes_by_eigenvalues_and_the_repair_is_the_nearest():
    passes_minors = [[0, 0, 0], [0, 1, 2], [0, 2, 1]]
    assert not vario.is_psd(passes_minors)
    assert not vario.is_psd([[1e12, 1.1], [1.1, 1e-12]])
    np.testing.assert_allclose(vario.nearest_psd(passes_minors), [[0, 0, 0], [0, 1.5, 1.5], [0, 1.5, 1.5]], atol=1e-14)
    for size in range(2, 16):
        matrix = np.random.default_rng(size).normal(size=(size, size))
        values, vectors = np.linalg.eigh(matrix := matrix + matrix.T)
        np.testing.assert_allclose(vario.nearest_psd(matrix), vectors * values.clip(0) @ vectors.T, atol=1e-11)


def test_the_last_matrix_of_varfits_four_variable_example_is_refused():
    matrix = np.zeros((4, 4))
    matrix[np.triu_indices(4)] = [0.035, 0.030, -0.075, -0.015, 0.035, -0.114, -0.197, 0.247, 0.002, 0.240]
    with pytest.raises(vario.InputError, match=r"eigenvalue -0\.11"):
        model_of(None, ("spherical", matrix + np.triu(matrix, 1).T, 10))
