"""A first config for a table of samples."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vario.base.errors import InputError
from vario.base.text import Section, printable, shell_word
from vario.formats.output import PathLike, write_files


@dataclass(frozen=True, repr=False)
class Starter:
    """The config that `init` wrote, and a sentence for each choice in it."""

    path: Path
    choices: tuple[str, ...]
    _command: str = "fit"

    def __repr__(self) -> str:
        written, run = printable(str(self.path)), f"vario {self._command} {shell_word(self.path)}"
        return f"{Section('Chosen from the data', notes=self.choices)}\n\nWritten {written}\nRun it with: {run}"


def init(
    data: PathLike, config: PathLike | None = None, *, settings: Mapping[str, Any] | None = None, force: bool = False
) -> Starter:
    """Writes a commented config for a table of samples, with a JSON Schema for editors beside it.

    `config` is by default the table's name with `.toml`, in the current folder; only `force` replaces an existing
    one. `settings` are keys of `[data]` that are not to be chosen, such as `{"variables": ["zinc"]}`.
    """
    # Imported here, so that work on arrays does not wait for the config machinery.
    from vario.auto.clusters import declustering_advice
    from vario.auto.columns import choose_columns
    from vario.auto.sampling import require_extent
    from vario.auto.starter_text import starter_text
    from vario.config.editors import SCHEMA_FILE, json_schema
    from vario.config.reading import parse_config
    from vario.samples.loading import load_samples, open_data
    from vario.samples.preparation import in_data_units, transformed

    given = parse_config({"data": {**(settings or {}), "file": Path(data)}}, Path())
    assert given.data is not None
    table = open_data(given.data)
    path = Path(f"{Path(data).stem}.toml" if config is None else config)
    if not force and path.is_file():
        raise InputError(f"{path} exists; name another config with -o, or replace it with --force")
    chosen, choices = choose_columns(table, given.data, treat_named=True)
    raw = in_data_units(load_samples(table, chosen), chosen)
    samples = transformed(raw, chosen)
    choices += declustering_advice(raw)
    command = "fit"
    if samples.coords is not None:
        require_extent(samples.coords)
    if samples.coords is not None or samples.grid is not None:
        choices.append("The model, its axes and the lags are found from the samples on each run.")
    else:
        command = "nugget"
        choices.append("There are no coordinates: `vario nugget` runs, and a fit needs data.collar and data.survey.")
    text = starter_text(chosen, choices, path.parent)
    write_files({path: text, path.parent / SCHEMA_FILE: json.dumps(json_schema(), indent=1)}, inputs=given.inputs())
    return Starter(path, tuple(choices), command)
