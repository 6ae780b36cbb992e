"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="A TOML config.", show_default=False)]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Folder for the results; by default CONFIG_results beside the config."),
]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Write no figures and no report.")]
Threads = Annotated[int | None, typer.Option("--threads", metavar="N", help="Threads to use; by default all cores.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Search the pairs on this Dask scheduler.")
]
