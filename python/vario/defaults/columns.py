"""Which columns hold the coordinates, the holes and the variable."""

from typing import Any

from vario.config.data import Data
from vario.drillholes import ALIASES
from vario.errors import InputError
from vario.io.table import TableFile


def choose_columns(table: TableFile, data: Data) -> tuple[Data, list[str]]:
    """`data` with the columns that it leaves out filled in, and a sentence for each choice."""

    def named(role: str) -> str | None:
        return None if (at := table.find(*ALIASES[role])) is None else table.names[at]

    chosen: dict[str, Any] = {}
    if data.collar is not None:
        chosen = {key: named(key.rstrip("_")) for key in ("hole", "from_", "to") if getattr(data, key) is None}
    elif data.coordinates is None and data.grid is None and data.from_ is None:
        chosen["coordinates"] = list(filter(None, map(named, "xyz")))
        if not chosen["coordinates"]:
            raise InputError(f"{table.path.name} has no columns named like coordinates; give data.coordinates")
    if data.variables is None:
        raise InputError("data.variables is missing; name the columns to model")
    return data.model_copy(update=chosen), [f"data.{key.rstrip('_')} = {value}" for key, value in chosen.items()]
