"""Each library krigs with the exported source, unedited, and must get what vario does."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import vario
from export.cases import CROSSED, LMC, nested_alike, nested_unlike, planar, singles, structure
from reference import exponential_field
from support import vario_command
from vario import InputError, Model, Structure, VarioWarning
from vario.base.errors import collecting_warnings
from vario.model import STRUCTURE_TYPES, Trend, with_trend

pytestmark = pytest.mark.filterwarnings("ignore:JBessel", "ignore:An ill-conditioned", "ignore:this is a model of")

TARGETS = 3
"""The first rows are kriged from the others."""
ORIGIN = np.array([512_000.0, 6_100_000.0, 300.0])
CONFIGS = Path(__file__).parents[2] / "configs"
SINGULAR = Model(
    variables=["a", "b", "c"],
    structures=[
        Structure("spherical", contribution=np.outer([1, 2, -1], [1, 2, -1]), ranges=(60, 30, 20), angles=(20, 10, 5)),
        Structure("exponential", contribution=[[0, 0, 0], [0, 1, 1], [0, 1, 1]], ranges=40),
        Structure("spherical", contribution=np.diag([0.3, 0, 0.2]), ranges=15),
    ],
)
"""No nugget, singular matrices, and direct terms of zero: all usual in a fitted LMC."""


def survey(model, dimensions=3):
    """Places spread over the model's longest range, and a column of values for each variable."""
    rng = np.random.default_rng(3)
    reach = np.min([[min(r, 3 * min(s.ranges) + 60) for r in s.ranges] for s in model.structures] or [[9] * 3], axis=0)
    coords = ORIGIN[:dimensions] + rng.uniform(0, max(reach), (25, dimensions))
    return coords, rng.normal(size=(25, len(model.variables)))


def by_the_book(model, coords, values, covariates=None):
    """Estimates and variances of the first variable, by (co)kriging with the model's drift terms."""
    count, data = len(model.variables), slice(TARGETS, None)
    terms = model.trend.terms(coords, covariates) if model.trend else np.ones((len(coords), 1))
    gamma = model.gamma(coords[:, None] - coords).reshape(len(coords), len(coords), count, count).transpose(2, 0, 3, 1)
    among = gamma[:, data, :, data].reshape(values[data].size, -1)
    drift = np.kron(np.eye(count), terms[data])
    system = np.block([[among, drift], [drift.T, np.zeros((drift.shape[1],) * 2)]])
    right = np.vstack([gamma[:, data, 0, :TARGETS].reshape(-1, TARGETS), np.kron(np.eye(count, 1), terms[:TARGETS].T)])
    weights = np.linalg.solve(system, right)
    return np.array([values[data].T.ravel() @ weights[: len(among)], (weights * right).sum(axis=0)])


def run_source(model, library, dimensions):
    pytest.importorskip(library)
    names = {}
    exec(vario.export_model(model, to=library, dimensions=dimensions), names)
    return names


def in_gstools(model, coords, values):
    names = run_source(model, "gstools", coords.shape[1])
    given = names["model"], coords[TARGETS:].T, values[TARGETS:, 0]
    krige = names["gs"].krige
    kriging = krige.Universal(*given, names["drift"]) if model.trend else krige.Ordinary(*given)
    return kriging(coords[:TARGETS].T)


def in_pykrige(model, coords, values):
    import pykrige

    name = ("Universal" if model.trend else "Ordinary") + "Kriging" + "3D" * (coords.shape[1] == 3)
    arguments = run_source(model, "pykrige", coords.shape[1])["model"]
    kriging = getattr(pykrige, name)(*coords[TARGETS:].T, values[TARGETS:, 0], **arguments)
    return kriging.execute("points", *coords[:TARGETS].T)


def in_gstlearn(model, coords, values, covariates=None):
    import gstlearn as gl

    gl.defineDefaultSpace(gl.ESpaceType.RN, 5 - coords.shape[1])  # the source must put this right
    made = run_source(model, "gstlearn", coords.shape[1])["model"]
    if not model.trend:
        made.setDriftIRF(0)

    def table(rows, **roles):
        db = gl.Db.create()
        for role, columns in roles.items():
            for at, column in enumerate(columns):
                db.addColumns(column[rows].tolist(), f"{role}{at}", getattr(gl.ELoc, role), at)
        return db

    # Its polynomials are not centred, so its users move the origin.
    shared = {"X": (coords - ORIGIN[: coords.shape[1]] * bool(model.trend)).T, "F": (covariates or {}).values()}
    data, targets = table(slice(TARGETS, None), Z=values.T, **shared), table(slice(TARGETS), **shared)
    assert gl.kriging(data, targets, made, gl.NeighUnique.create()) == 0
    return np.ravel(targets["*Z0.estim"]), np.ravel(targets["*Z0.stdev"]) ** 2


def in_gstat(cases, folder):
    """All cases in one R process. Each is a model, places, values, and maybe covariates."""
    if not shutil.which("Rscript"):
        pytest.skip("R with gstat is not installed")
    script = """run <- function(number, variables, axes) {
        source(sprintf("%d.R", number), local = TRUE, encoding = "UTF-8")
        table <- read.csv(sprintf("%d.csv", number))
        if (!exists("trend", inherits = FALSE)) trend <- ~ 1
        ids <- if (variables > 1) names(models)[cumsum(c(1, variables:2))] else "v"
        g <- NULL
        for (at in 1:variables) {
            g <- gstat(g, ids[at], update(trend, paste0("v", at, " ~ .")), reformulate(axes), table[-(1:3), ], model)
        }
        if (variables > 1) g$model <- models
        kriged <- predict(g, table[1:3, ], debug.level = 0)
        cat(sprintf("%.17g", unlist(kriged[length(axes) + 1:2])), "\\n")
    }
    """
    for number, (model, coords, values, *more) in enumerate(cases):
        covariates, axes = (more or [{}])[0], ["east", "north", "up"][: coords.shape[1]]
        text = vario.export_model(model, to="gstat", dimensions=len(axes))
        (folder / f"{number}.R").write_text(text, encoding="utf-8")
        header = ",".join([*axes, *(f"v{at + 1}" for at in range(values.shape[1])), *covariates])
        table = np.column_stack([coords, values, *covariates.values()])
        np.savetxt(folder / f"{number}.csv", table, delimiter=",", header=header, comments="")
        script += f"run({number}, {values.shape[1]}, c{tuple(axes)})\n"
    (folder / "all.R").write_text(script)
    run = subprocess.run(["Rscript", "all.R"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, (len(run.stdout.splitlines()), run.stderr[-600:])
    for line, case in zip(run.stdout.splitlines(), cases, strict=True):
        assert_same(np.reshape([float(word.replace("NA", "nan")) for word in line.split()], (2, -1)), *case)


def assert_same(found, model, coords, values, covariates=None):
    expected = by_the_book(model, coords, values, covariates)
    np.testing.assert_allclose(found, expected, rtol=2e-6, atol=2e-6, err_msg=repr(model))


def trending(model, order, dimensions=3, covariate=False):
    coords, values = survey(model, dimensions)
    covariates = {"depth to `rock`": np.random.default_rng(1).normal(size=len(coords))} if covariate else {}
    return with_trend(model, Trend.around(coords, order, covariates)), coords, values, *[covariates] * covariate


@pytest.fixture(scope="module")
def fitted():
    """Cases of models that vario fitted: in 2D, in 3D, and an LMC."""
    rng, cases = np.random.default_rng(2), []
    for dimensions, variables in [(2, 1), (3, 1), (2, 3)]:
        coords = rng.uniform(0, 200, (700, dimensions))
        fields = np.array([exponential_field(rng, coords, [90, 40, 25], (30, 0, 0)) for _ in range(2)]).T
        values = fields @ rng.normal(size=(2, variables)) + 0.2 * rng.normal(size=(700, variables))
        lines = [(0, 0), (45, 0), (90, 0), (135, 0), (0, -90)][: dimensions + 2]
        directions = [vario.Direction(azimuth=azimuth, dip=dip, cone=25) for azimuth, dip in lines]
        curves = vario.experimental(coords, values, lag=10, lags=10, directions=directions)
        with collecting_warnings():
            model = vario.fit(curves, structures=1 if variables == 1 else ["spherical", "exponential"]).model
        cases.append((model, coords[:30], values[:30]))
    return cases


def test_the_book_is_varios_own_kriging(fitted):
    for model, coords, values in [*fitted[:2], (CROSSED, *survey(CROSSED))]:
        expected = by_the_book(model, coords, values)
        for target in range(TARGETS):
            rows = [target, *range(TARGETS, len(coords))]
            own = vario.cross_validate(coords[rows], values[rows], model, neighbours=100)
            assert (own.estimate[0], own.variance[0]) == pytest.approx(expected[:, target], rel=1e-7)


@pytest.mark.parametrize(
    ("krige", "lacks"), [(in_gstools, ["power", "hole_effect"]), (in_pykrige, []), (in_gstlearn, [])]
)
def test_python_libraries(krige, lacks, fitted):
    kinds = [kind for kind in STRUCTURE_TYPES if kind not in lacks]
    some = [*singles(["spherical"]), *(singles([kind])[0] for kind in kinds), Model(nugget=0.4)]
    cases = [(model, *survey(model)) for model in [*some, nested_alike(kinds)]]
    cases += [(planar(kinds), *survey(planar(kinds), 2)), *fitted[:2]]
    cases += [trending(some[0], 1), trending(planar(["exponential"]), 1, 2)]
    if krige is not in_pykrige:
        cases += [trending(some[0], 2)]
    if krige is in_gstlearn:
        cases += [(model, *survey(model)) for model in (CROSSED, LMC, SINGULAR)]
        cases += [fitted[2], trending(some[0], 1, covariate=True), trending(LMC, 1)]
    for case in cases:
        assert_same(krige(*case), *case)


def test_gstat(fitted, tmp_path):
    kinds = [kind for kind in STRUCTURE_TYPES if kind not in ("cubic", "power")]
    power = Model(nugget=0.1, structures=[structure("power", [30], 0)])
    bare = Model(structures=CROSSED.structures[:1])
    some = [*singles(["spherical"]), *(singles([kind])[0] for kind in kinds), nested_unlike(kinds), Model(nugget=0.4)]
    cases = [(model, *survey(model)) for model in [*some, power, bare, CROSSED, LMC, SINGULAR]]
    cases += [(model, *survey(model, 2)) for model in (planar(kinds), planar(["power"]))]
    cases += [trending(some[0], 2), trending(planar(kinds), 1, 2, covariate=True), trending(LMC, 1)]
    in_gstat([*cases, *fitted], tmp_path)


def test_gstat_refuses_an_anisotropic_power_in_three_dimensions():
    with pytest.raises(InputError, match="anisotropic power"):
        vario.export_model(planar(["power"]), to="gstat")
    with pytest.raises(InputError, match="dip or a tilt"):
        vario.export_model(singles(["power"])[0], to="gstat", dimensions=2)


def test_the_lmcs_of_the_oil_sands_and_of_juras_seven_metals_krige_in_gstat(shared, tmp_path):
    metals = ["Cd", "Co", "Cr", "Cu", "Ni", "Pb", "Zn"]
    jura = f'[data]\nfile = "{shared.as_posix()}/data/jura.csv"\ncoordinates = ["Xloc", "Yloc"]\nvariables = {metals}\n'
    (tmp_path / "jura.toml").write_text(jura + "[variogram]\nlag = 0.15\nlags = 14\n[model]\nstructures = 2\n")
    models = []
    for config in (tmp_path / "jura.toml", CONFIGS / "oilsands_lmc.toml"):
        vario_command("fit", config, "--no-plots", "--out", tmp_path / config.stem)
        models.append(vario.load_model(tmp_path / config.stem / "model.json"))
    table = np.loadtxt(shared / "data" / "jura.csv", delimiter=",", skiprows=1)[:40]
    in_gstat([(models[0], table[:, :2], table[:, 4:]), (models[1], *survey(models[1]))], tmp_path)


def test_a_trend_that_a_target_cannot_hold_is_warned_of():
    plain = singles(["spherical"])[0]
    quadratic, with_covariate = trending(plain, 2)[0], trending(plain, 1, covariate=True)[0]
    in_plan = trending(planar(["spherical"]), 1, 2)[0]
    for model, to, words in [
        *(
            (quadratic, to, "quadratic trend")
            for to in ("gslib", "sgsim", "leapfrog", "evo", "datamine", "sgems", "csv")
        ),
        (quadratic, "pykrige", "specified_drift"),
        (in_plan, "kt3d", "`1 1 0 0 0 0 0 0 0`"),
        (in_plan, "gstlearn", "--dimensions 2"),
        (with_covariate, "gstools", "ext_drift"),
    ]:
        with pytest.warns(VarioWarning) as caught:
            vario.export_model(model, to=to)
        assert any(words in str(warning.message) for warning in caught), to
    with pytest.warns(VarioWarning, match="drift terms"):
        vario.to_gstools(quadratic)
