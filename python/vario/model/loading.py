"""Reading a model from a file, whatever its format."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from vario.base.errors import InputError, located
from vario.base.text import listed
from vario.formats.decoding import read_text
from vario.formats.output import PathLike
from vario.model import evo
from vario.model.datamine import datamine_rows, model_from_datamine
from vario.model.gslib_block import model_from_block
from vario.model.model import FORMAT, VERSION, Model, Structure, described, stored_model
from vario.model.provenance import provenance_in
from vario.model.sgems import model_from_sgems, sgems_variograms

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_DATAMINE_FIELD = re.compile(r"\b(VREFNUM|ST1PAR1)\b", re.IGNORECASE)

Stored = TypeVar("Stored")


def load_model(path: PathLike, *, number: int | None = None) -> Model:
    """Reads a model, and refuses one that is not licit.

    Parameters
    ----------
    path
        A `model.json`; GSLIB's model block for kt3d or cokb3d; an Evo variogram in JSON; Datamine's variogram model
        file, saved as text or as a workbook; or SGeMS's XML. The content tells which.
    number
        Which model to take from a file of several: Datamine's `VREFNUM`, or the place of a variogram among SGeMS's
        parameters, from 1. By default the file must hold just one.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     _ = (path := Path(folder, "old.csv")).write_text("VREFNUM,NUGGET,ST1\\n7,0.25,0\\n8,0.5,0\\n")
    ...     load_model(path, number=8)
    Model(z: 0.5 nugget)
    """
    path = Path(path)
    suffix = path.suffix.lower()
    if suffix in (".dm", ".dmx"):
        raise InputError(f"{path} is in Datamine's binary format; save it as CSV there")
    text = "" if suffix in _WORKBOOKS else read_text(path)
    if text.lstrip().startswith("<"):
        with located(path):
            variograms = sgems_variograms(text)
            return model_from_sgems(_chosen(variograms, range(1, len(variograms) + 1), number))
    is_json = text.lstrip().startswith(("{", "[")) or suffix == ".json"
    if suffix in _WORKBOOKS or (not is_json and _DATAMINE_FIELD.search(text)):
        rows = datamine_rows(path)
        with located(path):
            return model_from_datamine(_chosen(rows, [row.get("VREFNUM", 1) for row in rows], number))
    with located(path):
        _chosen([text], [1], number)
        if is_json:
            return _from_json(text)
    return model_from_block(path, text)


def _chosen(models: Sequence[Stored], numbers: Sequence[float], number: int | None) -> Stored:
    found = [model for model, own in zip(models, numbers, strict=True) if number in (None, own)]
    if len(found) != 1:
        held = f"it holds model{'s' * (len(numbers) > 1)} {listed([f'{own:g}' for own in numbers], 12)}"
        raise InputError(
            f"{held}; choose one with `--number`, or `number` in `model.fixed` or `load_model`"
            if number is None
            else f"{held}, and number {number!r} was asked for; give one that occurs once"
        )
    return found[0]


def _from_json(text: str) -> Model:
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not JSON ({error}); give a model.json that vario wrote") from None
    is_evo = isinstance(stored, dict) and str(stored.get("schema")).startswith(evo.FAMILY)
    if not is_evo and (not isinstance(stored, dict) or stored.get("format") != FORMAT):
        raise InputError(f'"format": "{FORMAT}" is missing; give a model.json that vario wrote, or an Evo variogram')
    try:
        return evo.model_from_evo(stored) if is_evo else _from_own(stored)
    except KeyError as error:
        raise InputError(f"the key {error} is missing; restore it") from None
    except (TypeError, AttributeError):
        raise InputError("variables, structures and ranges must be lists, and each structure an object") from None


def _from_own(stored: dict[str, Any]) -> Model:
    if stored.get("version") != VERSION:
        raise InputError(f"its version is {stored.get('version')!r} and this vario reads {VERSION}; upgrade vario")
    structures = [
        Structure(
            keys["type"],
            contribution=keys["contribution"],
            ranges=[math.inf if length is None else length for length in keys["ranges"]],
            angles=keys["angles"],
            exponent=keys.get("exponent"),
        )
        for keys in stored["structures"]
    ]
    return described(stored_model(stored["nugget"], structures, stored["variables"]), provenance_in(stored))
