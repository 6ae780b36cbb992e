"""Help at the prompt: every public name explains its parameters and attributes, and has an example that runs."""

import dataclasses
import doctest
import inspect
import pkgutil
import re
import shutil
from functools import cached_property
from importlib import import_module
from pathlib import Path

import jedi
import numpy as np
import pytest

import vario

ROOT = Path(__file__).resolve().parents[2]
MODULES = [module.name for module in pkgutil.walk_packages(vario.__path__, "vario.") if module.name != "vario.__main__"]
ENTRY = re.compile(r"^([\w*, ]+)\n    \S", re.MULTILINE)


def explained(thing):
    """The names that have an entry with some text under "Parameters" or "Attributes"."""
    _, *parts = re.split(r"^(\w+)\n-{3,}\n", inspect.cleandoc(thing.__doc__ or ""), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    entries = ENTRY.findall(sections.get("Parameters", "") + sections.get("Attributes", ""))
    return {name for entry in entries for name in entry.split(", ") if not name.startswith("**")}


def parameters(function):
    found = inspect.signature(function).parameters.values()
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return {stars.get(one.kind, "") + one.name for one in found if one.name not in ("self", "cls")}


def faults_of(label, thing, names):
    if not thing.__doc__:
        yield f"{label} has no docstring"
    public = {name for name in names if not name.startswith("_")}
    yield from (f"{label} does not explain {name}" for name in sorted(public - explained(thing)))
    yield from (f"{label} explains {name}, which it lacks" for name in sorted(explained(thing) - public))


def faults(name, thing):
    if not re.search(r"^Examples\n-+\n(.*\n)*?>>> ", inspect.cleandoc(thing.__doc__ or ""), re.MULTILINE):
        yield f"{name} has no section of examples"
    if not inspect.isclass(thing):
        yield from faults_of(name, thing, parameters(thing))
        return
    fields = {field.name for field in dataclasses.fields(thing)} if dataclasses.is_dataclass(thing) else set()
    yield from faults_of(name, thing, fields | (parameters(thing) if fields else set()))
    for base in (base for base in thing.__mro__ if base.__module__ in (thing.__module__, *MODULES)):
        for member, value in vars(base).items():
            if member.startswith("_") or member in fields:
                continue
            if isinstance(value, property | cached_property):
                yield from faults_of(f"{name}.{member}", value, [])
            elif callable(method := getattr(thing, member)):
                yield from faults_of(f"{name}.{member}", method, parameters(method))


@pytest.mark.parametrize("name", vario.__all__)
def test_everything_is_explained(name):
    assert list(faults(name, getattr(vario, name))) == []


def test_what_is_left_out_is_noticed():
    @dataclasses.dataclass
    class Careless:
        """A summary that mentions `sill`.

        Attributes
        ----------
        nugget, gone
            Explained.
        """

        nugget: float
        sill: float

        def save(self, path, **options):
            """Writes `path`."""

    assert list(faults("Careless", Careless)) == [
        "Careless has no section of examples",
        "Careless does not explain sill",
        "Careless explains gone, which it lacks",
        "Careless.save does not explain **options",
        "Careless.save does not explain path",
    ]


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
def test_the_examples_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs", ignore=shutil.ignore_patterns("*_results"))
    monkeypatch.chdir(tmp_path)
    at_the_prompt = {"np": np, "vario": vario} | {name: getattr(vario, name) for name in vario.__all__}
    results = []
    for module in MODULES:
        for example in doctest.DocTestFinder().find(import_module(module)):
            # A user cannot lean on what the module happens to import.
            is_public = example.name.removeprefix(f"{module}.").partition(".")[0] in vario.__all__
            example.globs = dict(at_the_prompt) if is_public else at_the_prompt | example.globs
            results.append(doctest.DocTestRunner(verbose=False).run(example))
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
