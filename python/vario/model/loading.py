"""Reading a model from a file, whatever its format."""

import json
from pathlib import Path

from vario.base.errors import InputError, located
from vario.formats.decoding import read_text
from vario.formats.output import PathLike
from vario.model.gslib_block import model_from_block
from vario.model.model import FORMAT, VERSION, Model, described, model_from_plain
from vario.model.provenance import provenance_in


def load_model(path: PathLike) -> Model:
    """Reads a `model.json`, or GSLIB's model block for kt3d or cokb3d, and refuses a model that is not licit."""
    text = read_text(Path(path))
    if not text.lstrip().startswith(("{", "[")) and Path(path).suffix.lower() != ".json":
        return model_from_block(Path(path), text)
    with located(path):
        try:
            plain = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"this is not JSON ({error}); give a model.json that vario wrote") from None
        if not isinstance(plain, dict) or plain.get("format") != FORMAT:
            raise InputError(f'"format": "{FORMAT}" is missing; give a model.json that vario wrote')
        if plain.get("version") != VERSION:
            raise InputError(f"its version is {plain.get('version')!r} and this vario reads {VERSION}; upgrade vario")
        try:
            return described(model_from_plain(plain, plain["variables"]), provenance_in(plain))
        except KeyError as error:
            raise InputError(f"the key {error} is missing; restore it") from None
        except (TypeError, AttributeError):
            raise InputError("variables, structures and ranges must be lists, and each structure an object") from None
