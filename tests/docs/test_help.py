"""Help at the prompt: every public name explains its parameters and attributes, and has an example that runs."""

import doctest
import pkgutil
import shutil
from importlib import import_module
from pathlib import Path

import jedi
import numpy as np
import pytest

import vario

ROOT = Path(__file__).resolve().parents[2]
MODULES = [module.name for module in pkgutil.walk_packages(vario.__path__, "vario.") if module.name != "vario.__main__"]


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
def test_the_examples_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs", ignore=shutil.ignore_patterns("*_results"))
    monkeypatch.chdir(tmp_path)
    results = [doctest.testmod(import_module(name), extraglobs={"np": np, "vario": vario}) for name in MODULES]
    assert sum(result.attempted for result in results) > len(vario.__all__)
    assert not any(result.failed for result in results)


@pytest.mark.parametrize(
    ("call", "option"),
    [("fit(curves, ", "minor_ratio"), ("experimental(x, z, ", "standardize"), ("Direction.fan(4, ", "dip_tolerance")],
)
def test_a_notebook_completes_the_options(call, option, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", tmp_path)
    function, arguments = call.split("(")
    completions = jedi.Interpreter(f"function({arguments}", [{"function": eval(f"vario.{function}")}]).complete()
    assert f"{option}=" in [completion.name for completion in completions]
