"""Each export, evaluated by the library that it is for."""

import shutil
import subprocess

import numpy as np
import pytest

import vario
from export.cases import CROSSED, LMC, nested_alike, nested_unlike, planar, random_lags, singles, structure
from vario import InputError, Model, Structure
from vario.model import STRUCTURE_TYPES

GSTOOLS_TYPES = [kind for kind in STRUCTURE_TYPES if kind not in ("power", "hole_effect")]
GSTAT_TYPES = [kind for kind in STRUCTURE_TYPES if kind not in ("cubic", "power")]


def gstools_gamma(made, lags):
    return made.vario_spatial(lags.T)


def gstlearn_gamma(made, lags, i=0, j=0):
    gl = pytest.importorskip("gstlearn")
    mode, space = gl.CovCalcMode(), gl.SpaceRN.create(lags.shape[1])
    mode.setAsVario(True)
    origin, *ends = (gl.SpacePoint(lag.tolist(), -1, space) for lag in np.vstack([0 * lags[0], lags]))
    return [made.getCov().evalCov(origin, end, i, j, mode) for end in ends]


def pykrige_gamma(made, lags):
    """Read from the first row of its kriging matrix."""
    pykrige = pytest.importorskip("pykrige")
    kind = pykrige.OrdinaryKriging3D if lags.shape[1] == 3 else pykrige.OrdinaryKriging
    kriging = kind(*np.vstack([0 * lags[0], lags]).T, np.arange(len(lags) + 1.0), **made)
    return -kriging._get_kriging_matrix(len(lags) + 1)[0, 1:-1]


LIBRARIES = {
    "gstools": (GSTOOLS_TYPES, gstools_gamma),
    "gstlearn": (STRUCTURE_TYPES, gstlearn_gamma),
    "pykrige": (STRUCTURE_TYPES, pykrige_gamma),
}


def both_ways(model, library, dimensions=3):
    """From the converter, and from running the source."""
    pytest.importorskip(library)
    names = {}
    exec(vario.export_model(model, to=library, dimensions=dimensions), names)
    return getattr(vario, f"to_{library}")(model, dimensions=dimensions), names["model"]


def assert_same(model, library, dimensions=3):
    lags = random_lags(dimensions)
    for made in both_ways(model, library, dimensions):
        found = LIBRARIES[library][1](made, lags)
        np.testing.assert_allclose(found, model.gamma(lags), rtol=0, atol=1e-9, err_msg=repr(model))


@pytest.mark.filterwarnings("ignore:JBessel")
@pytest.mark.parametrize(("library", "kind"), [(name, kind) for name in LIBRARIES for kind in LIBRARIES[name][0]])
def test_every_type_in_every_geometry(library, kind):
    for model in singles([kind]):
        if (library, kind) == ("gstlearn", "power") and np.inf in model.structures[0].ranges:
            with pytest.raises(InputError, match="zonal power"):
                vario.to_gstlearn(model)
        else:
            assert_same(model, library)


@pytest.mark.filterwarnings("ignore:JBessel")
@pytest.mark.parametrize("library", LIBRARIES)
def test_nested_planar_and_pure_nugget_models(library):
    kinds = LIBRARIES[library][0]
    assert_same(nested_alike(kinds), library)
    assert_same(planar(kinds), library, 2)
    assert_same(planar(["gaussian"]), library, 2)
    assert_same(Model(nugget=0.4), library)
    with pytest.raises(InputError, match="dip or a tilt"):
        vario.export_model(nested_alike(kinds), to=library, dimensions=2)


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize("order", [0.2, 0.5, 6.0, 20.0])
def test_matern_orders(library, order):
    assert_same(Model(structures=[Structure("matern", contribution=1, ranges=(60, 30), exponent=order)]), library)


@pytest.mark.parametrize("library", ["gstools", "pykrige"])
def test_one_anisotropy_is_recognised_under_other_names_and_two_are_refused(library):
    alike = [structure("spherical", (100, 10, 5), 0), structure("exponential", (20, 200, 10), 90)]
    assert_same(Model(structures=alike), library)
    assert_same(Model(structures=[structure("spherical", [9], (10, 20, 30)), structure("gaussian", [70], 0)]), library)
    with pytest.raises(InputError, match="structures 1 and 2 have different anisotropies"):
        vario.export_model(CROSSED, to=library)
    with pytest.raises(InputError, match="takes one variable"):
        vario.export_model(LMC, to=library)


def test_gstlearn_takes_an_anisotropy_per_structure_and_an_lmc():
    assert_same(nested_unlike(STRUCTURE_TYPES), "gstlearn")
    with pytest.raises(InputError, match="two power structures"):
        vario.to_gstlearn(nested_alike(["power", "power"]))
    for made in both_ways(CROSSED, "gstlearn", 2):
        assert gstlearn_gamma(made, np.array([[0.0, 50.0]])) == pytest.approx([0.84375], abs=1e-12)
    lags = random_lags()
    for made in both_ways(LMC, "gstlearn"):
        for i, j in np.ndindex(2, 2):
            np.testing.assert_allclose(gstlearn_gamma(made, lags, i, j), LMC.gamma(lags)[:, i, j], rtol=0, atol=1e-9)


def test_gstat(tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("R with gstat is not installed")
    lags = np.vstack([random_lags(count=20), [0, 50, 0]])
    np.savetxt(tmp_path / "lags.txt", lags)
    models = [*singles(GSTAT_TYPES), nested_unlike(GSTAT_TYPES), planar(GSTAT_TYPES), Model(nugget=0.4)]
    models += [Model(structures=[structure("power", [30], 0)]), CROSSED]
    script = """lags <- as.matrix(read.table("lags.txt"))
        at <- function(h, m) variogramLine(m, dist_vector = sqrt(sum(h^2)), dir = h / sqrt(sum(h^2)))$gamma
        show <- function(m) cat(sprintf("%.17g", apply(lags, 1, at, m)), "\\n")
    """
    script += "".join(f"{vario.export_model(model, to='gstat')}show(model)\n" for model in models)
    script += vario.export_model(LMC, to="gstat")
    script += r"""ids <- c("Cu", 'Au "g/t" \\ \u00b5')
        for (id in c(ids[1], gstat:::cross.name(ids[1], ids[2]), ids[2])) show(models[[id]])
    """
    (tmp_path / "check.R").write_text(script, encoding="utf-8")
    run = subprocess.run(["Rscript", "check.R"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    found = np.loadtxt(run.stdout.splitlines())
    expected = [model.gamma(lags) for model in models] + [LMC.gamma(lags)[:, i, j] for i, j in [(0, 0), (0, 1), (1, 1)]]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)
    assert found[len(models) - 1, -1] == pytest.approx(0.84375, abs=1e-12)


@pytest.mark.parametrize(
    ("to", "kind"),
    [("gstools", "power"), ("gstools", "hole_effect"), ("gstat", "cubic"), ("kt3d", "matern"), ("sgsim", "power")],
)
def test_a_type_that_the_target_lacks_is_refused(to, kind):
    with pytest.raises(InputError, match=f"structure 1 is {kind}, which"):
        vario.export_model(singles([kind])[0], to=to)


def test_a_name_cannot_become_code():
    model = Model(nugget=1.0, variables=["coding: rot13\nraise SystemExit"])
    names = {}
    exec(vario.export_model(model, to="pykrige").encode(), names)
    assert names["model"]["variogram_function"]([], np.ones(1)) == 1
