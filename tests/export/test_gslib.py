"""Blocks that GSLIB's programs krige rightly, judged by the rules of their source."""

import math

import numpy as np
import pytest

import vario
from export.cases import CROSSED, nested_unlike, random_lags, structure
from export.test_command import numbers
from export.test_kriging import SINGULAR
from reference import axes, exact_curves, model_of
from support import vario_command
from vario import InputError, Model, VarioWarning

INF = math.inf


@pytest.mark.parametrize(
    ("model", "count"),
    [
        (model_of(0.1, ("spherical", 1, (50, 50, INF)), ("exponential", 2, (80, 40, 10))), 2),
        (model_of(0.1, ("spherical", 1, (50, INF, INF), (20, 30, 40))), 2),
        (model_of(0.1, ("spherical", 1, (INF, 20, 5))), 2),
        (model_of(0.1, ("hole_effect", 1, (INF, INF, 4)), ("spherical", 1, 30)), 2),
        (model_of(0.1, ("spherical", 1, (5, 5, 1e5))), 2),
        (model_of(0.1), 1),
        (CROSSED, 2),
    ],
)
def test_the_first_structure_tells_places_apart(model, count, tmp_path):
    block = vario.export_model(model, to="kt3d")
    (written, _), (_, _, *angles), ranges, *_ = numbers(block)
    assert written == count and max(ranges) < 1e6
    # GSLIB's squared distance, for steps of a tenth along each axis.
    assert (np.sum((0.1 * axes(*angles) @ axes(*angles).T * ranges[0] / ranges) ** 2, axis=1) > 1e-5).all()
    (tmp_path / "block").write_text(block)
    back = vario.load_model(tmp_path / "block")
    assert len(back.structures) == len(model.structures)
    np.testing.assert_allclose(back.gamma(random_lags()), model.gamma(random_lags()), rtol=1e-8)


def test_a_power_structure_must_stand_alone(tmp_path):
    power = structure("power", (9, 4, 2), 30)
    for model in (Model(nugget=0.1, structures=[power]), Model(structures=[power, *CROSSED.structures])):
        with pytest.raises(InputError, match="fit it alone"):
            vario.export_model(model, to="kt3d")
    with pytest.warns(VarioWarning, match="lose a power structure"):
        vario.export_model(Model(structures=[structure("power", [5000], 0)]), to="kt3d")
    (tmp_path / "block").write_text("1 0.3\n4 2.0 0 0 0\n1.5 1.5 1.5\n")
    with pytest.warns(VarioWarning, match="GSLIB does not add"):
        vario.load_model(tmp_path / "block")


def test_sisim_refuses_a_gaussian_structure():
    with pytest.raises(InputError, match="gaussian, which sisim lacks"):
        vario.export_model([CROSSED, model_of(0.1, ("gaussian", 1, 9))], to="sisim")


def test_cokb3d_finds_every_pair_of_variables_positive_definite():
    rows = numbers(vario.export_model(SINGULAR, to="cokb3d"))
    terms = {tuple(rows[at]): np.float32([rows[at + k][1] for k in (1, 2, 4, 6)]) for at in range(0, len(rows), 8)}
    for i, j in [(1, 2), (1, 3), (2, 3)]:
        assert (terms[i, i] > 0).all() and (terms[j, j] > 0).all()
        assert (terms[i, i] * terms[j, j] >= terms[i, j] ** 2).all()
    np.testing.assert_allclose(terms[2, 2], [0, 4, 1, 0], atol=1e-8)


def test_the_limits_of_the_stock_build_are_warned_of(tmp_path):
    with pytest.warns(VarioWarning, match="MAXVAR"):
        vario.export_model(Model(nugget=np.eye(5)), to="cokb3d")
    with pytest.warns(VarioWarning, match="0.003 apart"):
        vario.export_model(model_of(0, ("spherical", 1, 0.02)), to="kt3d")
    with pytest.warns(VarioWarning, match="MAXNST"):
        vario.export_model(nested_unlike(["spherical"] * 5), to="kt3d")
    truth = model_of(0, *(("spherical", 1, length) for length in (10, 20, 40, 80, 160)))
    vario.Curves(exact_curves(truth, [(0, 0)], np.arange(2, 200, 4))).save(tmp_path / "points.csv")
    held = "".join(
        f'[[model.structure]]\ntype = "spherical"\ncontribution = 1.0\nranges = [{s.ranges[0]}]\n'
        for s in truth.structures
    )
    (tmp_path / "c.toml").write_text(f'[variogram]\nfile = "points.csv"\n{held}')
    assert "MAXNST" in vario_command("fit", tmp_path / "c.toml", "--no-plots").err
