"""The model files that a command line names."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from vario.base.errors import InputError
from vario.formats.decoding import read_text


def model_paths(paths: Sequence[Path], to: str) -> list[Path]:
    """A results folder stands for its `model.json`, or for its indicator models in the order of the thresholds."""
    return [file for path in paths for file in (_in_folder(path, to) if path.is_dir() else [path])]


def _in_folder(folder: Path, to: str) -> list[Path]:
    numbered = [path for path in folder.glob("model_*.json") if re.fullmatch(r"model_[0-9]+", path.stem)]
    numbered.sort(key=lambda path: int(path.stem.removeprefix("model_")))
    if (table := folder / "thresholds.csv").is_file():
        # An earlier run with more thresholds leaves its last models behind.
        numbered = numbered[: len(list(csv.reader(read_text(table).splitlines()))) - 1]
    if (folder / "model.json").is_file() and not (numbered and to == "sisim"):
        return [folder / "model.json"]
    if not numbered:
        raise InputError(f"{folder} holds no model.json or model_01.json; give the results of `vario fit`")
    return numbered
