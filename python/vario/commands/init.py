"""A first config for a table of samples."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vario.base.errors import InputError, warn
from vario.base.text import Section, in_unicode, printable, shell_word
from vario.formats.output import PathLike, write_files

FEWEST_SAMPLES = 30
"""With fewer, a lag seldom has the pairs that a fit asks for."""


@dataclass(frozen=True, repr=False)
class Starter:
    """The config that `init` wrote.

    Attributes
    ----------
    path
        Where it is.
    choices
        A sentence for each choice made from the data.

    Examples
    --------
    >>> vario.init("configs/data/oilsands.dat").path.name
    'oilsands.toml'
    """

    path: Path
    choices: tuple[str, ...]
    _command: str = "fit"

    def __repr__(self) -> str:
        written, run = printable(str(self.path)), f"vario {self._command} {shell_word(self.path)}"
        return f"{Section('Chosen from the data', notes=self.choices)}\n\nWritten {written}\nRun it with: {run}"


def init(
    data: PathLike | Sequence[PathLike],
    config: PathLike | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    force: bool = False,
) -> Starter:
    """Writes a commented config for a file of samples, with a JSON Schema for editors beside it.

    Parameters
    ----------
    data
        A table, a raster or a layer of points. For drillholes, a list of the assay, collar and survey tables in any
        order, or one workbook that has them as sheets.
    config
        The file to write. By default it has the name of the samples' file with `.toml`, in the current folder.
    settings
        Keys of `[data]` that are not to be chosen, such as `{"variables": ["zinc"]}`; by default none.
    force
        Whether to replace an existing config; by default that is an error.

    Examples
    --------
    >>> vario.init("configs/data/soil.csv", "zinc.toml").choices[0]
    "The coordinates are 'lon' and 'lat'."
    """
    # Imported here, so that work on arrays does not wait for the config machinery.
    from vario.config.editors import SCHEMA_FILE, json_schema

    files = [Path(data)] if isinstance(data, str | os.PathLike) else list(map(Path, data))
    starter, text, inputs = starter_for(files, None if config is None else Path(config), settings)
    if not force and starter.path.is_file():
        raise InputError(f"{starter.path} exists; name another config with -o, or replace it with --force")
    schema = json.dumps(json_schema(), indent=1)
    write_files({starter.path: text, starter.path.parent / SCHEMA_FILE: schema}, inputs=inputs)
    return starter


def starter_for(
    files: Sequence[Path], path: Path | None, settings: Mapping[str, Any] | None
) -> tuple[Starter, str, list[Path]]:
    """What `init` chooses, the text of its config, and the files that this names. Nothing is written."""
    from vario.auto.clusters import declustering_advice
    from vario.auto.columns import categories_in, choose_columns
    from vario.auto.columns.hole_files import choose_hole_tables
    from vario.auto.columns.tables import choose_table, reopened
    from vario.auto.sampling import require_extent
    from vario.auto.starter_text import starter_text
    from vario.config.reading import parse_config
    from vario.samples.loading import read_columns, samples_from
    from vario.samples.preparation import in_data_units, transformed

    if not files:
        raise InputError("data is empty; give a file of samples")
    given = parse_config({"data": {**(settings or {}), "file": files[0]}}, Path())
    assert given.data is not None
    data, of_files = choose_hole_tables(given.data, files[1:])
    table, data, of_layout = choose_table(data)
    chosen, of_columns = choose_columns(table, data, treat_named=True)
    table = reopened(table, data, chosen)
    categories = categories_in(table, chosen)
    raw = in_data_units(samples_from(read_columns(table, chosen, categories=categories), chosen), chosen)
    samples = transformed(raw, chosen)
    choices, command = [*of_files, *of_layout, *of_columns, *([] if categories else declustering_advice(raw))], "fit"
    if samples.coords is not None:
        require_extent(samples.coords)
    if samples.coords is None and samples.grid is None:
        command = "nugget"
        choices.append("There are no coordinates: `vario nugget` runs, and a fit needs data.collar and data.survey.")
    else:
        choices.append("The model, its axes and the lags are found from the samples on each run.")
        if (count := int(samples.has_value().sum())) < FEWEST_SAMPLES:
            warn(f"there are only {count} samples, too few for a sound model, and `vario fit` may refuse; add more")
    path = path or Path(f"{in_unicode(chosen.file.stem)}.toml")
    inputs = given.model_copy(update={"data": chosen}).inputs()
    return Starter(path, tuple(choices), command), starter_text(chosen, choices, path.parent, categories), inputs
