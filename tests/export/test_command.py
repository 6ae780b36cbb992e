import numpy as np
import pytest

import vario
from export.cases import CROSSED, LMC, nested_unlike, random_lags, singles
from support import field, read_table, scattered, vario_command, write_table
from vario import InputError, Model, Structure, VarioWarning
from vario.export.gslib import model_block
from vario.model.gslib_block import CODES


def numbers(block):
    return [[float(word) for word in line[:52].split()] for line in block.splitlines()]


def saved(model, path):
    model.save(path)
    return path


def test_a_block_has_gslibs_layout():
    model = Model(
        nugget=0.3, structures=[Structure("gaussian", contribution=0.7, ranges=(50, 25, 5), angles=(30, -9, 4))]
    )
    for program in ("gslib", "kt3d", "sgsim"):
        assert numbers(vario.export_model(model, to=program)) == [[1, 0.3], [3, 0.7, 30, -9, 4], [50, 25, 5]]


POWERS = [Model(structures=model.structures) for model in singles(["power"])[:3]]


@pytest.mark.parametrize("model", [*POWERS, nested_unlike(list(CODES)[:3]), CROSSED, LMC])
def test_a_block_reads_back_as_the_model(model, tmp_path):
    program = "kt3d" if len(model.variables) == 1 else "cokb3d"
    vario_command("export", saved(model, tmp_path / "model.json"), "--to", program, "-o", tmp_path / "model.var")
    lags = np.vstack([random_lags(), [0, 50, 0]])
    np.testing.assert_allclose(vario.load_model(tmp_path / "model.var").gamma(lags), model.gamma(lags), rtol=1e-8)


def test_a_target_without_the_best_type_gets_the_stand_in_of_the_same_fit_and_is_told(tmp_path):
    saved(singles(["matern"])[0], tmp_path / "model.json")
    stand_in = saved(singles(["gaussian"])[0], tmp_path / "model_gslib.json")
    (tmp_path / "model.var").write_text("The block of a later fit.")
    vario_command("export", tmp_path, "--to", "leapfrog", status=2)
    (tmp_path / "model.var").write_text(model_block(vario.load_model(stand_in)))
    done = vario_command("export", tmp_path, "--to", "leapfrog")
    assert done.out == vario_command("export", stand_in, "--to", "leapfrog").out and "model_gslib.json" in done.err
    assert "Mat" in vario_command("export", tmp_path, "--to", "gstat").out
    vario_command("export", tmp_path, "--to", "sisim", status=2)


def test_sgsim_wants_a_unit_sill():
    with pytest.warns(VarioWarning, match="this model's is 0.9"):
        vario.export_model(singles(["spherical"])[0], to="sgsim")


def test_the_table_has_a_row_per_variogram_and_structure(tmp_path):
    vario_command("export", saved(CROSSED, tmp_path / "a.json"), "--to", "csv", "-o", tmp_path / "a.csv")
    structures = [
        Structure(
            row["type"],
            contribution=float(row["contribution"]),
            ranges=[float(row[f"range_{axis}"]) for axis in ("major", "minor", "vertical")],
            angles=[float(row[angle]) for angle in ("azimuth", "dip", "tilt")],
        )
        for row in read_table(tmp_path / "a.csv")[1:]
    ]
    assert Model(structures=structures).gamma([0, 50]) == pytest.approx(0.84375)
    dipping = Model(structures=[Structure("spherical", contribution=1, ranges=(9, 5, 1), angles=(40, 25, 0))])
    bearings = vario.export_model(dipping, to="csv").splitlines()[-1].split(",")[-6:]
    assert list(map(float, bearings)) == [220, 25, 130, 0, 40, 65]
    (tmp_path / "b.csv").write_text(vario.export_model(LMC, to="csv"), encoding="utf-8")
    cross = [row for row in read_table(tmp_path / "b.csv") if row["tail"] != row["head"]]
    assert [(row["type"], row["contribution"]) for row in cross] == [
        ("nugget", "-0.1"),
        ("spherical", "-0.6"),
        ("exponential", "0.2"),
    ]


def test_one_variable_of_an_lmc(tmp_path):
    path = saved(LMC, tmp_path / "model.json")
    assert "--variable" in vario_command("export", path, "--to", "kt3d", status=2).err
    assert numbers(vario_command("export", path, "--to", "kt3d", "--variable", "Cu").out)[0] == [2, 0.2]


def test_sisim_takes_the_thresholds_of_the_last_run_in_order(tmp_path):
    coords = scattered(200)
    write_table(tmp_path / "s.csv", {"x": coords[:, 0], "y": coords[:, 1], "v": field(coords, 300)})
    for quantiles in ([0.2, 0.4, 0.6, 0.8], [0.2, 0.5, 0.7]):
        config = f'[data]\nfile = "s.csv"\n[model]\nstructures = 1\n[indicator]\nquantiles = {quantiles}'
        (tmp_path / "c.toml").write_text(config)
        vario_command("fit", tmp_path / "c.toml", "--no-plots")
    files = [tmp_path / "c_results" / f"model_0{number}.json" for number in (1, 2, 3)]
    block = vario_command("export", tmp_path / "c_results", "--to", "sisim").out
    assert block == vario_command("export", *files, "--to", "sisim").out
    assert [row[1] for row in numbers(block)[::3]] == pytest.approx([vario.load_model(f).nugget.item() for f in files])
    assert "takes one model, not 3" in vario_command("export", tmp_path / "c_results", "--to", "kt3d", status=2).err


def test_a_model_of_transformed_values_says_so(tmp_path):
    path = saved(CROSSED, tmp_path / "model.json")
    path.write_text(path.read_text().replace("{", '{"transform": "normal_score",', 1))
    assert "model of normal scores" in vario_command("export", path, "--to", "kt3d").err
    assert not vario_command("export", path, "--to", "sgsim").err


def test_mistakes(tmp_path):
    path = saved(CROSSED, tmp_path / "model.json")
    for arguments, message in [
        ([path, "--to", "gstool"], "did you mean 'gstools'"),
        ([path, "--to", "cokb3d"], "needs an LMC"),
        ([path, "--to", "csv", "-o", path], "is an input"),
        ([path, "--to", "csv", "--variable", "q"], "'q' is unknown"),
        ([tmp_path / "absent.json", "--to", "csv"], "absent.json"),
    ]:
        assert message in vario_command("export", *arguments, status=2).err
    for call in (lambda: vario.export_model("model.json", to="csv"), lambda: vario.to_pykrige("model.json")):
        with pytest.raises(InputError, match=r"give a vario\.Model"):
            call()
