"""`vario export`."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer


def export(
    models: Annotated[
        list[Path],
        typer.Argument(metavar="MODEL...", help="A model.json or a results folder; for sisim, one per threshold."),
    ],
    to: Annotated[
        str,
        typer.Option(
            "--to",
            metavar="FORMAT",
            help="gslib, kt3d, sgsim, cokb3d, sisim, gstools, gstlearn, pykrige, gstat or csv.",
        ),
    ],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file, not to stdout.")
    ] = None,
    variable: Annotated[
        str | None, typer.Option("--variable", metavar="NAME", help="Export only this variable of an LMC.")
    ] = None,
    dimensions: Annotated[
        int, typer.Option("--dimensions", metavar="N", min=2, max=3, help="2 or 3, for the Python libraries.")
    ] = 3,
) -> None:
    """Write a model for another program."""
    from vario.base.errors import collecting_warnings
    from vario.cli.console import print_warnings
    from vario.export.files import model_paths
    from vario.export.formats import export_model
    from vario.formats.output import write_files
    from vario.model import load_model

    paths = model_paths(models, to := to.lower())
    with collecting_warnings() as warnings:
        loaded = [load_model(path) for path in paths]
        text = export_model(loaded, to=cast(Any, to), variable=variable, dimensions=cast(Any, dimensions))
    if output is None:
        print(text, end="", flush=True)
    else:
        write_files({output: text}, inputs=paths)
    print_warnings(warnings)
