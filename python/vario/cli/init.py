"""`vario init`."""

from pathlib import Path
from typing import Annotated

import typer

from vario.cli.options import Quiet


def init(
    data: Annotated[
        list[Path],
        typer.Argument(
            metavar="DATA...", help="A file of samples, or assay, collar and survey tables.", show_default=False
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="CONFIG", help="The config to write; by default DATA's name, here."),
    ] = None,
    variable: Annotated[
        list[str] | None, typer.Option("--variable", metavar="NAME", help="The column to model; repeat it for an LMC.")
    ] = None,
    coordinate: Annotated[
        list[str] | None, typer.Option("--coordinate", metavar="NAME", help="East, then repeated for north and up.")
    ] = None,
    setting: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Another key of [data], such as below_detection=half."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing config.")] = False,
    quiet: Quiet = False,
) -> None:
    """Write a config that runs as it is, with its columns chosen from the data."""
    from vario.base.errors import collecting_warnings
    from vario.cli.console import print_warnings
    from vario.commands.init import init as write_starter

    keys = {key.strip(): _value(value) for key, _, value in (one.partition("=") for one in setting or ())}
    for key, names in (("variables", variable), ("coordinates", coordinate)):
        keys |= {key: [int(name) if name.isdecimal() else name for name in names]} if names else {}
    with collecting_warnings() as warnings:
        starter = write_starter(data, output, force=force, settings=keys)
    if not quiet:
        print(starter, flush=True)
    print_warnings(warnings)


def _value(text: str) -> object:
    """As in TOML, except that text needs no quotes."""
    import tomllib

    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text
