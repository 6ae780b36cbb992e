"""Options that are simple alone, where they meet."""

from dataclasses import make_dataclass, replace

import numpy as np
import pytest

import vario
from constrained import LINES
from reference import exact_curves, model_of
from support import field, holes, scattered, vario_command, write_table
from vario.engine.constraints import FREE, Constraints, GeometryLimits, Limit, SillLimits, canonical
from vario.engine.models import ModelRecord

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")
FAN, DISTANCES = [(0, 0), (60, 0), (120, 0)], np.arange(1, 13) * 10


def test_fixed_ranges_keep_a_ratio_that_rounding_spoils():
    curves = exact_curves(model_of(0.1, ("spherical", 0.9, [100, 30, 30], 20)), FAN, DISTANCES)
    for major, minor, ratio in [(100, 30, 0.3), (100, 7, 0.07), (30, 21, 0.7), (90, 30, 1 / 3)]:
        structure = {"type": "spherical", "ranges": [major, minor], "minor_ratio": ratio}
        assert vario.fit(curves, structures=[structure]).model.structures[0].ranges[:2] == (major, minor)
    with pytest.raises(vario.InputError, match="contradicts"):
        vario.fit(curves, structures=[{"ranges": [100, 30], "minor_ratio": 0.3001}])


@pytest.mark.parametrize(
    "limits",
    [
        {"ranges": [None, (15, 25)], "minor_ratio": (0.3, 0.5)},
        {"ranges": [(None, 70)], "contribution": (1.5, 2.5)},
        {"ranges": [None, (None, 0.2)]},
    ],
)
def test_bounds_on_a_power_structure_cost_nothing_if_its_slopes_can_keep_them(limits):
    curves = exact_curves(model_of(0.1, ("power", 2.0, [50, 20, 20], 20, 1.2)), FAN, DISTANCES)
    assert vario.fit(curves, structures=[{"type": "power", **limits}]).misfit < 1e-10


def test_a_curve_over_all_azimuths_is_no_evidence_for_a_model_that_differs_between_them():
    (curve,) = exact_curves(model_of(0.1, ("spherical", 0.9, 80)), [(0, 0)], DISTANCES, scope="omnidirectional")
    options = {"structures": ["spherical"], "minor_ratio": 0.3}
    assert "fitted to all directions mixed" in " ".join(vario.fit(curve, **options).warnings)
    assert not vario.fit(curve, structures=["spherical"]).warnings
    assert not vario.fit(replace(curve, azimuth=90), **options).warnings


@pytest.mark.parametrize(
    ("more", "warned"), [("", True), ('[[variogram.direction]]\npreset = "vertical"\nlag = 2.0', False)]
)
def test_level_directions_among_drillholes_are_warned_of(more, warned, tmp_path):
    coords, _ = holes(40, 12)
    write_table(tmp_path / "holes.csv", dict(zip("xyzv", [*coords.T, field(coords, (400, 400, 12))], strict=True)))
    (tmp_path / "run.toml").write_text(
        '[data]\nfile = "holes.csv"\ncoordinates = ["x", "y", "z"]\nvariables = ["v"]\n[model]\nstructures = 1\n'
        f'[variogram]\nlag = 80.0\nlags = 8\n[[variogram.direction]]\npreset = "fan"\ncount = 3\n{more}\n'
    )
    assert ("all directions are level" in vario_command("fit", tmp_path / "run.toml", "--no-plots").err) == warned


def test_a_soft_azimuth_is_not_kept_by_an_ellipsoid_that_dips_the_other_way():
    lines, distances = LINES["space"], np.arange(1.0, 13) * 5
    curves = exact_curves(model_of(0.1, ("spherical", 0.9, [60, 25, 12], [200, -30, 0])), lines, distances)
    value, unit = np.array([[curve.value for curve in curves]] * 2), np.ones(2)
    points = (np.broadcast_to(distances, value.shape), value, np.full(value.shape, 99.0))
    scoped = tuple((*line, "directional") for line in lines)
    local = vario.LocalVariograms("z", "semivariogram", 9.0, scoped, np.eye(3)[:2], unit, unit, unit, *points)
    for prior, fits in [(200, True), (20, False)]:
        limits = {"structures": ["spherical"], "tilt": 0, "prior": {"angles": [[prior, -30]] * 2}}
        result = vario.fit_local(local, **limits, penalty=1e3)
        assert np.abs(result.parameters["azimuth_1"] - prior).max() < 21
        assert (result.misfit.max() < 1e-9) == fits


@pytest.mark.parametrize("anchors", [2000, 90_000])
def test_local_variograms_too_many_for_memory_are_refused(anchors):
    coords, directions = scattered(50), [*vario.Direction.fan(30, lag=9, lags=3), vario.Direction(lag=1, lags=900)]
    with pytest.raises(vario.InputError, match="anchors x directions x lags"):
        vario.local_variograms(coords, coords[:, 0], bandwidth=99, anchors=scattered(anchors), directions=directions)


def test_the_core_refuses_a_record_with_a_field_that_it_does_not_know():
    def written(nugget):
        limits = Constraints(GeometryLimits([], shared_angles=True, planar=True), [SillLimits(nugget, [], FREE)])
        return canonical(ModelRecord([[1.0]], []), limits).model.nugget

    assert written(Limit(0, 2)) == [[1.0]]
    with pytest.raises(Exception, match="unknown field `step`"):
        written(make_dataclass("Limit", ["min", "max", "step"])(0.0, 2.0, 1.0))
