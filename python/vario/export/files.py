"""The model files that a command line names."""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vario.base.errors import InputError, collecting_warnings, warn
from vario.export.formats import export_model
from vario.export.gslib import model_block
from vario.formats.decoding import read_text
from vario.formats.output import unguarded
from vario.model import TRANSFORMED, Model, load_model, provenance_of

ORIGINAL_UNITS = "_original_units"
"""Ends the stem of the file that holds a model in the data's units, beside the one that it was made from."""


class Taken(NamedTuple):
    path: Path
    group: str
    model: Model


def take_models(paths: Sequence[Path], to: str, *, original_units: bool, number: int | None) -> list[Taken]:
    if original_units and to in ("sgsim", "sisim"):
        raise InputError(f"{to} works on transformed values, so `--original-units` has no use; drop it")
    files = [file for path in paths for file in (_in_folder(path, to) if path.is_dir() else [(path, "")])]
    taken = [Taken(path, group, load_model(path, number=number)) for path, group in files]
    taken = [_in_original_units(one) for one in taken] if original_units else taken
    return [_or_stand_in(one, to) for one in taken]


def _or_stand_in(taken: Taken, to: str) -> Taken:
    """The fit's best model of GSLIB's types, where the target lacks the type of its best model but takes that one."""
    path, beside = taken.path, taken.path.with_name(f"{taken.path.stem}_gslib.json")
    if not beside.is_file() or _takes(to, taken.model):
        return taken
    with suppress(InputError), collecting_warnings():
        stand_in = load_model(beside)
        # A later fit rewrites the block, but may leave the stand-in of an earlier one behind.
        if read_text(path.with_suffix(".var")).split() == model_block(stand_in).split() and _takes(to, stand_in):
            taken = Taken(beside, taken.group, stand_in)
    if taken.path == beside:
        warn(f"{to} cannot take {path}, so this is {beside.name}, the fit's best model of GSLIB's types")
    return taken


def _takes(to: str, model: Model) -> bool:
    with suppress(InputError), collecting_warnings():
        export_model(model, to=to)
        return True
    return False


def _in_folder(folder: Path, to: str) -> list[tuple[Path, str]]:
    """Its `model.json`, its indicator models in the order of the thresholds, or the models of its groups."""
    numbered = [path for path in folder.glob("model_*.json") if re.fullmatch(r"model_[0-9]+", path.stem)]
    numbered.sort(key=lambda path: int(path.stem.removeprefix("model_")))
    if (table := folder / "thresholds.csv").is_file():
        # An earlier run with more thresholds leaves its last models behind.
        numbered = numbered[: len(list(csv.reader(read_text(table).splitlines()))) - 1]
    if (folder / "model.json").is_file() and not (numbered and to == "sisim"):
        return [(folder / "model.json", "")]
    if found := [(path, "") for path in numbered] or _of_groups(folder):
        return found
    raise InputError(f"{folder} holds no model.json or model_01.json; give the results of `vario fit`")


def _of_groups(folder: Path) -> list[tuple[Path, str]]:
    if not (summary := folder / "summary.csv").is_file():
        return []
    found = []
    for row in csv.DictReader(read_text(summary).splitlines(keepends=True)):
        group, path = unguarded(row.get("group") or ""), folder / (row.get("folder") or "") / "model.json"
        if path.is_file():
            found.append((path, group))
        else:
            warn(f"{group or row.get('variables')} has no model.json and is left out")
    return found


def _in_original_units(taken: Taken) -> Taken:
    path, provenance = taken.path, provenance_of(taken.model)
    if provenance.cutoff is not None:
        raise InputError(f"{path} is a model of an indicator, which has no other units; drop `--original-units`")
    if provenance.transform is None:
        if provenance.standardized:
            raise InputError(f"{path} is standardized; for the data's units, fit again without `variogram.standardize`")
        return taken
    if any(structure.type == "power" for structure in taken.model.structures):
        raise InputError(f"{path} has a power structure, so no sill and no model in original units; fit another type")
    beside = path.with_name(f"{path.stem}{ORIGINAL_UNITS}.json")
    if not beside.is_file():
        raise InputError(
            f"{path} is a model of {TRANSFORMED[provenance.transform]} and has no {beside.name} beside it; "
            "run `vario fit` again, which writes one or says why it cannot"
        )
    return Taken(beside, taken.group, load_model(beside))
