"""`vario convert` and `vario run`."""

from pathlib import Path
from typing import Annotated

import typer

from vario.cli.options import Quiet, Threads

Program = Annotated[
    str | None,
    typer.Option(
        "--program",
        metavar="NAME",
        help="Overrule the title: gamv, gamv2004, gam, varmap, vmodel, varfit, varfit_lmc, varfit_ind, nuggcalc or "
        "globfit.",
    ),
]


def convert(
    files: Annotated[list[Path], typer.Argument(metavar="FILE.par...", help="Parameter files.", show_default=False)],
    output: Annotated[
        Path | None,
        typer.Option(
            "-o",
            "--output",
            metavar="CONFIG",
            help="The config to write. A varfit file and its gamv files merge in it.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Folder for the configs; by default beside each file.")
    ] = None,
    program: Program = None,
    quiet: Quiet = False,
) -> None:
    """Turn GSLIB and CCG parameter files into configs."""
    from vario.base.errors import InputError, collecting_warnings
    from vario.base.text import printable, shell_word
    from vario.cli.console import print_warnings
    from vario.legacy import conversion

    failures: list[str] = []
    written: set[Path] = set()
    for group in [files] if output else [[file] for file in dict.fromkeys(files)]:
        target = (out or Path()) / output if output else (out or group[0].parent) / f"{group[0].stem}.toml"
        try:
            with collecting_warnings() as warnings:
                made = conversion.convert(*group, program=program)
            text = made.toml(target.parent).encode(errors="replace")
            # A config of this name may have been edited since, or belong to another parameter file.
            if not output and (target in written or (target.is_file() and target.read_bytes() != text)):
                raise InputError(f"{group[0]}: another {target} exists; remove it, or name the config with -o")
            made.save(target)
        except (InputError, OSError) as error:
            failures.append(str(error))
            continue
        written.add(target)
        if not quiet:
            print(
                printable(f"Written {target} ({made.program}); run it with: vario {made.command} {shell_word(target)}")
            )
        print_warnings([*warnings, *(note if len(group) > 1 else f"{group[0]}, {note}" for note in made.notes)])
    if failures:
        raise InputError("\nerror: ".join(failures))


def run(
    file: Annotated[Path, typer.Argument(metavar="FILE.par", help="A parameter file.", show_default=False)],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Folder for the outputs; by default as the file says.")
    ] = None,
    program: Program = None,
    no_plots: Annotated[bool, typer.Option("--no-plots", help="Write no PDF.")] = False,
    threads: Threads = None,
    quiet: Quiet = False,
) -> None:
    """Run a GSLIB or CCG parameter file, and write the outputs that it names."""
    from vario.base.errors import collecting_warnings
    from vario.base.runtime import running
    from vario.base.text import joined, printable
    from vario.cli.console import print_warnings, progress
    from vario.legacy.running import run_file

    with progress(quiet) as listener, running(threads, listener), collecting_warnings() as warnings:
        outcome, written = run_file(file, program=program, folder=out, plots=not no_plots)
    if not quiet:
        print(f"{joined(outcome.sections)}\n\nWritten: {printable(', '.join(map(str, written)))}", flush=True)
    print_warnings([*warnings, *outcome.warnings])
