"""Config options two at a time, for every command.

An option changes the result, or is named in a warning, or is refused. Every limit holds in the written model, and every
`config_used.toml` repeats its run. The pairs are a seeded sample; `VARIO_PAIRS` and `VARIO_SEED` draw others.
"""

import itertools
import os
import pickle
import random
import re
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pytest

import vario
from options.catalogue import BASES, CHOICES, OPTIONS, SAME_BESIDE, SAME_RESULT, TRIED_ELSEWHERE, nested, write_survey
from options.constraints import broken, written_models
from vario.commands import running
from vario.config.editors import json_schema
from vario.config.tables import COMMAND_TABLES

PAIRS = int(os.environ.get("VARIO_PAIRS", "20"))
COSTLY = {"fit-automatic": 4}
"""These bases try so many times fewer pairs."""
SEED = os.environ.get("VARIO_SEED", "")
QUICK = {"fit.iterations": 200}
"""The published methods would otherwise take most of the time."""


@dataclass
class Tried:
    refusal: str = ""
    results: object = None
    warnings: tuple = ()
    faults: tuple = ()


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.simplefilter("ignore", vario.VarioWarning)
        patch.chdir(folder)
        write_survey(folder)
    return folder


def files_in(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.name != "config_used.toml"]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def shown_only(outcome):
    """The results that are in no file when there are no figures."""
    scores = [str(section) for section in outcome.sections if section.title.startswith("Cross-validation")]
    scatter = outcome.pictures.get("scatter")
    return scores, list(outcome.pictures), pickle.dumps(scatter), [shown_only(own) for own in outcome.parts.values()]


def is_about_an_option(warning):
    return "no effect" in warning or "does not read" in warning


def attempt(command, keys):
    outcomes, run_command = [], running.run_command

    def spy(*arguments, **options):
        outcomes.append(run_command(*arguments, **options))
        return outcomes[-1]

    with tempfile.TemporaryDirectory(dir=".") as scratch, mock.patch.object(running, "run_command", spy):
        out = Path(scratch, "out")
        try:
            done = vario.run(nested(keys), command=command, out=out, plots=False, threads=1)
        except vario.InputError as error:
            return Tried(refusal=str(error))
        unkept = {key for model in written_models(out, keys) for key in broken(keys, *model)}
        faults = [f"{key} does not hold" for key in unkept if not any(key in warning for warning in done.warnings)]
        for number, config in enumerate(sorted(out.rglob("config_used.toml"))):
            again = Path(scratch, str(number))
            try:
                repeated = vario.run(config, command=command, out=again, plots=False, threads=1)
                if not any(map(is_about_an_option, done.warnings)):
                    faults += [f"its repeat warns: {text}" for text in filter(is_about_an_option, repeated.warnings)]
            except vario.InputError as error:
                faults.append(f"{config.relative_to(out)} is refused: {error}")
            if files_in(again) != files_in(config.parent):
                faults.append(f"{config.relative_to(out)} does not repeat its run")
        return Tried("", (files_in(out), shown_only(outcomes[0])), done.warnings, tuple(faults))


def combined(base, *options):
    keys = base | dict(options)
    if "model.structures" in keys or "model.start" in keys:
        keys = {key: value for key, value in keys.items() if key != "model.structure" or value is not base.get(key)}
    published = "published" in (keys.get("fit.method"), keys.get("local.method"))
    return QUICK | keys if published else keys


def is_ignored(option, without, given):
    if option not in CHOICES or given.refusal or given.results != without.results:
        return False
    if set(without.warnings) - set(given.warnings):  # it answered a warning
        return False
    name = re.compile(rf"\b{option[0].split('.')[1]}\b|\[{option[0].split('.')[0]}\]")
    return not any(name.search(warning) for warning in given.warnings)


@pytest.mark.filterwarnings("ignore::vario.VarioWarning")
@pytest.mark.parametrize("name", BASES)
def test_no_option_is_ignored_no_limit_is_broken_and_every_config_repeats(name, survey, monkeypatch):
    monkeypatch.chdir(survey)
    (command, base), known, faults = BASES[name], {}, []
    tables = [table for table in COMMAND_TABLES[command] if table != "data" or "data.file" in base]
    options = [option for option in OPTIONS if option[0].split(".")[0] in tables]

    def tried(*chosen):
        keys = combined(base, *chosen)
        if (label := repr(sorted(keys.items()))) not in known:
            known[label] = attempt(command, keys)
            faults.extend(f"{dict(chosen)}: {fault}" for fault in known[label].faults)
        return known[label]

    assert tried().refusal == ""
    pairs = [pair for pair in itertools.combinations(options, 2) if pair[0][0] != pair[1][0]]
    for pair in random.Random(SEED + name).sample(pairs, min(PAIRS // COSTLY.get(name, 1), len(pairs))):
        for option, other in (pair, pair[::-1]):
            if option in SAME_RESULT.get(name, ()):
                continue
            covering = SAME_BESIDE.get(option[0], ())
            if is_ignored(option, tried(), tried(option)):
                faults.append(f"{option} is ignored")
            elif is_ignored(option, tried(other), tried(other, option)) and other[0] not in covering:
                faults.append(f"{option} is ignored beside {other}")
    assert not faults, "\n".join(dict.fromkeys(faults))
    assert sum(not one.refusal for one in known.values()) > len(known) / 3, "so many refusals prove nothing"


def test_the_catalogue_has_every_key():
    schema = json_schema()
    keys = {
        f"{table}.{key}"
        for table, node in schema["properties"].items()
        if "$ref" in node
        for key in schema["$defs"][node["$ref"].rpartition("/")[2]]["properties"]
    }
    in_bases = {key for _, base in BASES.values() for key in base}
    assert keys == {key for key, _ in OPTIONS} | in_bases | set(" ".join(TRIED_ELSEWHERE.values()).split())
