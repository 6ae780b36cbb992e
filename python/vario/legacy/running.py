"""Runs a parameter file through its config, and writes the outputs that it names."""

import os
from pathlib import Path

from vario.base.errors import InputError
from vario.commands.job import Job
from vario.commands.running import run_command
from vario.config.reading import parse_config
from vario.formats.output import write_files
from vario.legacy.pages import pdf
from vario.legacy.parameters import Outputs, Parameters
from vario.legacy.paths import absence, is_present, output_path
from vario.legacy.recognition import read_parameters
from vario.report.outcome import Outcome


def run_file(
    path: Path,
    *,
    program: str | None = None,
    folder: Path | None = None,
    plots: bool = True,
) -> tuple[Outcome, list[Path]]:
    """The outcome, and the files written. `folder` takes them all, in place of the folders that the file names."""
    parameters = read_parameters(path, program)
    for line in parameters.inputs:
        if not is_present(line):
            raise line.error(absence(line))
    places = _places(parameters, folder, plots)
    outputs: Outputs = {}

    def work(job: Job) -> None:
        outputs.update(parameters.write(job))

    try:
        config = parse_config(parameters.tables, Path())
        outcome = run_command(work, config)
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(f"{path}, line") else f"{path}: {error}") from None
    contents = {
        places[role]: made if isinstance(made, str) else pdf(made) for role, made in outputs.items() if role in places
    }
    write_files(contents, inputs=[path, *config.inputs()])
    outcome.warnings[:0] = [f"{path}, {note}" for note in parameters.notes]
    return outcome, list(contents)


def _places(parameters: Parameters, folder: Path | None, plots: bool) -> dict[str, Path]:
    places: dict[str, Path] = {}
    for role, line in parameters.outputs.items():
        if role == "plots" and not plots:
            continue
        place = output_path(line, folder)
        if role == "plots":
            stem = place.stem if place.suffix.lower() in (".ps", ".eps", ".pdf") else place.name
            place = place.with_name(f"{stem}.pdf")
        if os.path.realpath(place) in map(os.path.realpath, places.values()):
            raise line.unexpected("a name of its own for each output")
        places[role] = place
    return places
