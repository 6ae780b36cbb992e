"""Each program end to end, and the same numbers from its converted config."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import vario
from vario.formats.table import open_table

THREE = [vario.Direction(), vario.Direction(azimuth=90), vario.Direction.vertical()]


def columns(path):
    table = open_table(Path(path))
    return {table.names[at]: cells for at, cells in table.read(table.numeric_columns()).numbers.items()}


def pages(path):
    return [page.extract_text() for page in PdfReader(path).pages]


def assert_same_model(a, b, tolerance=1e-6):
    lags = np.random.default_rng(0).normal(0, 5, (50, 3))
    np.testing.assert_allclose(a.gamma(lags), b.gamma(lags), atol=tolerance)


@pytest.fixture
def converted(command, work):
    def run(verb, *names):
        command("convert", *(f"{name}.par" for name in names), "-o", "configs/made.toml")
        command(verb, "configs/made.toml", "--out", "results", "--no-plots")
        return Path("results")

    return run


@pytest.mark.parametrize("name", ["gamv", "gamv2004", "gam"])
def test_the_config_gives_the_variograms_of_the_run(name, command, converted):
    command("run", f"{name}.par")
    written = vario.load_curves(f"{name}.out", directions=THREE)
    computed = vario.load_curves(converted("calc", name) / "experimental.csv")
    assert len(written) == len(computed) == {"gamv": 9, "gamv2004": 21, "gam": 6}[name]
    for a, b in zip(written, computed, strict=True):
        first = int(name == "gam")
        assert a.measure == b.measure
        np.testing.assert_array_equal(a.pairs, b.pairs[first:])
        np.testing.assert_allclose(a.value, b.value[first:], atol=6e-6)


def test_gam_reads_its_realization_and_reports_the_means_as_gslib_does(command, work):
    command("run", "gam.par")
    a, b = (cells[108:].reshape(9, 12) for cells in columns("grid.dat").values())
    direct, _, cross, _, logarithms, _ = vario.load_curves("gam.out", directions=THREE)
    assert direct.distance.tolist() == [2, 4, 6, 8]
    assert direct.value[0] == pytest.approx(np.mean(np.diff(a) ** 2) / 2, abs=1e-5)
    both = (b[:, 1:] > -900) & (b[:, :-1] > -900)
    means = [a[:, 1:][both].mean(), b[:, :-1][both].mean()]
    assert [cross.tail_mean[0], cross.head_mean[0]] == pytest.approx(means, abs=1e-5)
    positive = (a[:, 1:] > 0) & (a[:, :-1] > 0)
    assert not positive.all()
    assert logarithms.tail_mean[0] == pytest.approx(a[:, 1:][positive].mean(), abs=1e-5)


def test_the_inverted_covariance_starts_from_the_variance_of_all_samples(command, edited):
    command("run", edited("gamv.par", "1 2 2 ", "1 1 3 ", "2 2 1 ", "1 1 -3 "))
    covariance, inverted = vario.load_curves("gamv.out", numbers=[4, 7], directions=THREE)
    assert (covariance.measure, inverted.measure) == ("covariance", "inverted_covariance")
    np.testing.assert_allclose(covariance.value + inverted.value, columns("samples.dat")["Cu"].var(), atol=2e-5)


def test_varmap_is_the_map_mirrored_and_blank_at_the_minimum(command, converted):
    command("run", "varmap.par")
    written, ours = columns("varmap.out"), columns(converted("map", "varmap") / "map.csv")
    np.testing.assert_array_equal(written["number of pairs"], ours["pairs"][::-1])
    np.testing.assert_allclose(written["variogram"], np.nan_to_num(ours["value"][::-1], nan=-999), atol=6e-6)
    np.testing.assert_array_equal(written["variogram"] == -999, written["number of pairs"] <= 63)
    a, b = (cells[:108].reshape(9, 12) for cells in columns("grid.dat").values())
    head, tail = b[:, :-1][b[:, :-1] > -900], a[:, 1:][b[:, :-1] > -900]
    assert written["variogram"][2 * 7 + 4] == pytest.approx(np.cov(head, tail, bias=True)[0, 1], abs=1e-5)


def test_vmodel(command, converted):
    command("run", "vmodel.par")
    major, down = vario.load_curves("vmodel.out", directions=THREE)
    assert major.value.tolist() == pytest.approx([0, 0.10002, 0.32031, 0.5125, 0.64844, 0.7, 0.7], abs=1e-5)
    assert down.value[4] == pytest.approx(0.64844 + 2 * 0.3, abs=1e-5)
    evaluated = vario.load_curves(converted("calc", "vmodel") / "experimental.csv")
    np.testing.assert_allclose(evaluated[1].value, np.delete(down.value, 1), atol=6e-6)
    command("calc", "results/config_used.toml", "--no-plots")
    assert "give `[data]`" in command("fit", "configs/made.toml", code=2)


@pytest.mark.parametrize(("name", "gamv"), [("varfit", "gamv2004"), ("varfit_lmc", "gamv2004"), ("varfit2003", "gamv")])
def test_varfit_gives_the_same_model_when_run_converted_or_merged(name, gamv, command, converted):
    command("run", f"{name}.par", "--no-plots")
    model = vario.load_model(f"{name}.var")
    assert not Path(f"{name}.pdf").exists()
    assert_same_model(model, vario.load_model(converted("fit", name) / "model.json"))
    Path(f"{gamv}.out").unlink()
    assert_same_model(model, vario.load_model(converted("fit", gamv, name) / "model.json"), 2e-3)


def test_varfit_recovers_the_field(command, work):
    command("run", "varfit.par", "--no-plots")
    model = vario.load_model("varfit.var")
    assert model.sill[0, 0] == pytest.approx(1.0, abs=0.15)
    assert 4 < np.prod(model.structures[0].ranges) ** (1 / 3) < 20


def test_varfit_honours_its_advanced_options_and_titles(command, work):
    assert 'iterations applies only to method = "published"' in command("run", "varfit2003.par")
    model = vario.load_model("varfit2003.var")
    assert (model.sill[0, 0], model.nugget[1, 1]) == pytest.approx((1.1, 0.125))
    first, zonal = model.structures
    assert (first.type, first.ranges[0], first.ranges[2], zonal.ranges[2]) == ("exponential", 12, 6, np.inf)
    copper, both, silver = pages("varfit2003.pdf")
    assert "Copper in the pit" in copper
    assert "Copper north" in copper
    assert "Both metals" in both
    assert "Silver - down" in silver


def test_varfit_lmc_numbers_variables_as_gamv2004_did(command, work):
    command("run", "varfit_lmc.par", "--no-plots")
    assert vario.load_model("varfit_lmc.var").sill[1, 1] == pytest.approx(1.0)
    assert "1  1" in (first := Path("varfit_lmc.var").read_text().split("\n")[0])
    assert first.endswith("Cu")


def test_varfit_ind(command, converted):
    command("run", "varfit_ind.par")
    table = columns("thresholds.out")
    assert table["cutoff"].tolist() == [-0.5, 0, 0.5]
    assert Path("varfit_ind.var").read_text().count("nst") == len(pages("varfit_ind.pdf")) == 4
    for names, tolerance in ((["varfit_ind"], 1e-8), (["varfit_ind", "gamv2004"], 5e-3)):
        ours = columns(converted("fit", *names) / "thresholds.csv")
        np.testing.assert_allclose(table["contribution_1"], ours["contribution_1"], atol=tolerance)


def test_nuggcalc(command, converted):
    command("run", "nuggcalc.par")
    ours = json.loads((converted("nugget", "nuggcalc") / "nugget.json").read_text())
    assert ours["nugget"] == pytest.approx(0.15, abs=0.08)
    assert f"nugget    {ours['nugget']:.4g}" in Path("nuggcalc.sum").read_text()
    composites, assays = columns("composites.out"), columns("holes.dat")
    np.testing.assert_allclose(composites["Au"], assays["Au"].reshape(-1, 4).mean(axis=1), atol=1e-8)
    assert (set(composites["DDHID"]), set(composites["length"]), composites["z_mid"][0]) == ({11, 12}, {8}, -4)


def test_globfit(command, converted):
    Path("angles.dat").write_text("prior\n1\nazimuth\n20\n20\n40\n40\n")
    assert "variance has no counterpart" in command("run", "globfit.par")
    summary, ours = columns("globfit.sum"), columns(converted("local", "globfit") / "local.csv")
    for name in ("nugget", "range_major_1", "exponent_1"):
        np.testing.assert_allclose(summary[name], ours[name], rtol=1e-8)
    np.testing.assert_allclose(summary["nugget"] + summary["contribution_1"], 1.0)
    assert np.abs(summary["azimuth_1"] - [20, 20, 40, 40]).max() < 10.5
    assert Path("globfit.var").read_text().count("Anchor") == 4
    assert "Copper by bench: Anchor 4" in pages("graphs/local.pdf")[-1]


def test_globfit_checks_its_points(command, edited):
    assert "line 33: expected the number of anchor points, which is 4" in command(
        "run", edited("globfit.par", "4                  - anchors", "5  - anchors"), code=2
    )
    shutil.copy("samples.dat", "local_points.csv")
    assert "line 22: expected a local_points.csv" in command("run", "globfit.par", code=2)


def test_names_resolve_in_the_working_folder_and_then_beside_the_file(command, edited, work, monkeypatch):
    path = edited("gamv.par", "samples.dat ", "sub\\my samples.dat ").resolve()
    (work / "sub").mkdir()
    shutil.copy("samples.dat", "sub/my samples.dat")
    monkeypatch.chdir(work.parent)
    command("run", path)
    assert Path("gamv.out").read_text() == (work / "gamv.out").read_text()
    Path("sub").mkdir()
    Path("sub/my samples.dat").write_text((work / "samples.dat").read_text().replace("Cu", "Zn"))
    command("run", path, "--out", "elsewhere")
    assert "tail:Zn" in Path("elsewhere/gamv.out").read_text()


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gamv", "samples.dat", "C:\\pit\\samples.dat", "line 5: C:\\pit\\samples.dat is a Windows path"),
        ("gamv", "gamv.out", "D:/pit/gamv.out", "line 9: D:/pit/gamv.out is a Windows path"),
        ("gamv", "samples.dat", "absent.dat", "line 5: absent.dat is neither in the working folder nor beside"),
        ("gamv", "gamv.out", "samples.dat", "is an input and would be overwritten"),
        ("gamv", "gamv.out", "edited_gamv.par", "is an input and would be overwritten"),
        ("gamv", "2 4 5", "2 4 9", "has no column 9"),
        ("nuggcalc", "composites.out", "./nuggcalc.sum", "line 9: expected a name of its own"),
    ],
)
def test_a_run_that_cannot_work_writes_nothing(name, old, new, message, command, edited, work):
    path = edited(f"{name}.par", old, new)
    before = {file: file.read_bytes() for file in work.iterdir()}
    assert message in command("run", path, code=2)
    assert {file: file.read_bytes() for file in work.iterdir()} == before
