"""`vario export`."""

import io
import sys
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from vario.export.targets import TARGETS


def export(
    models: Annotated[
        list[Path],
        typer.Argument(metavar="MODEL...", help="A model file or a results folder; several for thresholds or groups."),
    ],
    to: Annotated[str, typer.Option("--to", metavar="FORMAT", help=f"One of {', '.join(TARGETS)}.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file, not to stdout.")
    ] = None,
    variable: Annotated[
        str | None, typer.Option("--variable", metavar="NAME", help="Export only this variable of an LMC.")
    ] = None,
    dimensions: Annotated[
        int, typer.Option("--dimensions", metavar="N", min=2, max=3, help="2 or 3, for the libraries.")
    ] = 3,
    original_units: Annotated[
        bool,
        typer.Option("--original-units", help="Take the model in the data's units, not that of transformed values."),
    ] = False,
    number: Annotated[
        int | None, typer.Option("--number", metavar="N", help="Which model of a Datamine or SGeMS file to read.")
    ] = None,
) -> None:
    """Write a model for another program."""
    from vario.base.errors import collecting_warnings
    from vario.base.text import printable
    from vario.cli.console import print_warnings
    from vario.export.files import take_models
    from vario.export.formats import export_groups
    from vario.export.request import subject
    from vario.formats.output import write_files

    to = to.lower()
    with collecting_warnings() as warnings:
        taken = take_models(models, to, original_units=original_units, number=number)
        paths, groups, loaded = zip(*taken, strict=True)
        text = export_groups(loaded, groups, to=to, variable=variable, dimensions=cast(Any, dimensions))
    if output is None:
        if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
            sys.stdout.reconfigure(encoding="utf-8")  # redirected, it is a file like any other
        print(text, end="", flush=True)
    else:
        write_files({output: text}, inputs=[*models, *paths])
    if original_units or any(groups):
        for place, (path, _, model) in enumerate(taken, 1):
            print(printable(f"Model {place} is {path}: {subject(model)}."), file=sys.stderr)
    print_warnings(warnings)
