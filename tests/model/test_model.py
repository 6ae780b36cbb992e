"""Models, transforms and cross-validation against their definitions."""

import json

import numpy as np
import pytest
from scipy import optimize, special, stats

import vario
from reference import axes, drillholes, model_of


def matern(r, order=2.3):
    def correlation(x):
        return 2 * (x / 2) ** order * special.kv(order, x) / special.gamma(order)

    return 1 - correlation(r * optimize.brentq(lambda x: correlation(x) - np.exp(-3), 0.1, 50, xtol=1e-14))


SHAPES = {
    ("spherical", None): lambda r: np.where(r < 1, 1.5 * r - 0.5 * r**3, 1),
    ("exponential", None): lambda r: 1 - np.exp(-3 * r),
    ("gaussian", None): lambda r: 1 - np.exp(-3 * r**2),
    ("cubic", None): lambda r: np.where(r < 1, 7 * r**2 - 35 / 4 * r**3 + 7 / 2 * r**5 - 3 / 4 * r**7, 1),
    ("hole_effect", None): lambda r: 1 - np.cos(np.pi * r),
    ("sine_cardinal", None): lambda r: 1 - np.sinc(r),
    ("power", 1.5): lambda r: r**1.5,
    ("stable", 0.7): lambda r: 1 - np.exp(-3 * r**0.7),
    ("matern", 0.5): lambda r: 1 - np.exp(-3 * r),
    ("matern", 2.3): matern,
}


@pytest.mark.parametrize(("kind", "exponent"), SHAPES)
def test_each_type_has_its_formula_is_licit_and_survives_saving(kind, exponent, tmp_path):
    ranges, angles = [np.inf, 20, np.inf] if kind == "hole_effect" else [50, 20, 8], [33, -21, 57]
    model, points = (
        model_of(0.25, (kind, 2.0, ranges, angles, exponent)),
        np.random.default_rng(0).normal(0, 15, (120, 3)),
    )
    reduced = np.linalg.norm(points @ axes(*angles).T / ranges, axis=1)
    np.testing.assert_allclose(model.gamma(points), 0.25 + 2 * SHAPES[kind, exponent](reduced), rtol=1e-11)
    centring = np.eye(120) - 1 / 120
    assert (
        np.linalg.eigvalsh(
            -centring @ (model.gamma(points[:, None] - points) - 0.25 * (1 - np.eye(120))) @ centring
        ).min()
        > -1e-9
    )
    model.save(tmp_path / "model.json")
    assert vario.load_model(tmp_path / "model.json") == model
    assert np.isfinite(model.gamma([[1e-200, 0, 0], [1e30, 0, 1e30]])).all()


def test_several_variables_give_matrices():
    model = model_of(np.eye(2), ("spherical", [[2, -1], [-1, 3]], 10), variables=["Cu", "Au"])
    assert model.covariance([[0, 0], [0, 50]]).tolist() == [[[3, -1], [-1, 4]], [[0, 0], [0, 0]]]
    assert model.gamma([[50]], tail="Au", head="Cu") == -1
    assert len(model.plot().lines) == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade vario"),
        ({"format": "other"}, "is missing"),
        ({"nugget": [[-0.1]]}, "not positive semi-definite"),
        ({"nugget": [[0.1, 0], [0, 0.1]]}, "one distinct name per row"),
        ({"structures": [{"type": "spherical"}]}, "'contribution' is missing"),
        (
            {"structures": [{"type": "hole_effect", "contribution": [[1]], "ranges": [1, 1, 1], "angles": [0, 0, 0]}]},
            "one axis only",
        ),
        (
            {"structures": [{"type": "spherical", "contribution": [[1]], "ranges": [1, 0, 1], "angles": [0, 0, 0]}]},
            "positive ranges",
        ),
        (
            {"structures": [{"type": "stable", "contribution": [[1]], "ranges": [1, 1, 1], "angles": [0, 0, 0]}]},
            "exponent",
        ),
        ({"structures": 3}, "must be lists"),
    ],
)
def test_a_bad_model_file_is_refused(change, message, tmp_path):
    good = {"format": "vario-model", "version": 1, "variables": ["z"], "nugget": [[0.1]], "structures": []}
    (tmp_path / "model.json").write_text(json.dumps(good | change))
    with pytest.raises(vario.InputError, match=f"model.json: .*{message}"):
        vario.load_model(tmp_path / "model.json")


def test_normal_scores_share_ties_and_treat_weights_as_repeats():
    rng = np.random.default_rng(0)
    values, weights = rng.poisson(3, 200).astype(float), rng.integers(1, 5, 200)
    np.testing.assert_allclose(
        vario.normal_scores(values), stats.norm.ppf((stats.rankdata(values) - 0.5) / 200), atol=1e-12
    )
    repeated = vario.normal_scores(np.repeat(values, weights))
    np.testing.assert_allclose(np.repeat(vario.normal_scores(values, weights=weights), weights), repeated, atol=1e-12)
    assert np.isnan(vario.normal_scores([1, np.nan, 2])).tolist() == [False, True, False]


def test_leaving_holes_out_in_a_moving_neighbourhood_equals_plain_kriging():
    rng = np.random.default_rng(1)
    (coords, holes), values = drillholes(rng, 15, 20, 100), rng.normal(size=300)
    ranges, angles = [90, 40, 15], [40, -20, 10]
    model = model_of(0.2, ("exponential", 0.8, ranges, angles))
    result = vario.cross_validate(coords, values, model, neighbours=12, holes=holes)
    for target in range(0, 300, 23):
        nearness = np.linalg.norm((coords - coords[target]) @ axes(*angles).T / ranges, axis=1)
        near = np.argsort(np.where(holes == holes[target], np.inf, nearness))[:12]
        left = np.pad(model.covariance(coords[near, None] - coords[near]), (0, 1), constant_values=1) - np.diag(
            [0] * 12 + [1]
        )
        weights = np.linalg.solve(left, right := np.r_[model.covariance(coords[near] - coords[target]), 1])
        assert [result.estimate[target], result.variance[target]] == pytest.approx(
            [weights[:12] @ values[near], 1 - weights @ right]
        )


def test_twin_samples_do_not_break_cross_validation():
    coords, values = np.random.default_rng(2).uniform(0, 50, (60, 2)), np.random.default_rng(3).normal(size=60)
    model = model_of(0, ("spherical", 1, 30))
    single, twins = (
        vario.cross_validate(coords, values, model, neighbours=200),
        vario.cross_validate(np.r_[coords, coords], np.r_[values, values], model, neighbours=200),
    )
    np.testing.assert_allclose(twins.estimate[:60], single.estimate)
