"""One config from a varfit file and the gamv files that compute its variograms."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from vario.base.errors import InputError
from vario.formats.fortran import Line
from vario.legacy.parameters import ConfigKeys, Parameters
from vario.legacy.paths import base_name
from vario.legacy.programs import varfit
from vario.legacy.programs.varfit_sources import blank_curve
from vario.legacy.recognition import VARFITS, opened, read_with
from vario.variography.directions import Direction
from vario.variography.gslib.output import Stored, pointed

_LAGS = ("lag", "lags", "lag_tolerance")


def merged(files: Sequence[tuple[Path, Parameters]]) -> Parameters:
    fits = [(path, one) for path, one in files if one.program in VARFITS]
    gamvs = {path: one for path, one in files if one.program.startswith("gamv")}
    if len(fits) != 1 or not gamvs or len(fits) + len(gamvs) != len(files):
        programs = ", ".join(one.program for _, one in files)
        raise InputError(f"one config merges a varfit file with its gamv files, not {programs}; convert them apart")
    (path, alone), (first_path, first) = fits[0], next(iter(gamvs.items()))
    for other_path, other in gamvs.items():
        if (other.tables["data"], _measuring(other)) != (first.tables["data"], _measuring(first)):
            raise InputError(
                f"{first_path} and {other_path} differ in their data, columns, trimming or standardizing, "
                "so they cannot share a config; convert them apart"
            )
    find = partial(_computed, list(gamvs.values()))
    reader = partial(varfit.read, program=alone.program, lookup=lambda *source: _described(*find(*source)))
    fit = read_with(reader, opened(path))
    sources = fit.tables["variogram"]["source"]
    chosen = [find(file, source["number"]) for file, source in zip(fit.inputs, sources, strict=True)]
    variogram = _measuring(first) | _selection(chosen)
    # The variogram files are not read any more, so whether they can be found is of no interest.
    gone = tuple(f"line {file.number}: " for file in fit.inputs)
    notes = [f"{at.name}, {note}" for at, one in gamvs.items() for note in one.notes]
    notes += [f"{path.name}, {note}" for note in fit.notes if not note.startswith(gone)]
    if "azimuth" in sources[0]:
        notes.append(f"{path.name}: each variogram is fitted along its direction in gamv, in place of idir")
    tables = {"data": first.tables["data"], **fit.tables, "variogram": variogram}
    return replace(fit, tables=tables, inputs=first.inputs, outputs={}, notes=notes)


def _measuring(gamv: Parameters) -> ConfigKeys:
    return {key: gamv.tables["variogram"][key] for key in ("convention", "standardize")}


def _computed(gamvs: Sequence[Parameters], file: Line, number: int) -> tuple[ConfigKeys, ConfigKeys]:
    """The statistic and the direction of a variogram in a gamv file's output."""
    writers = [one for one in gamvs if one.outputs["points"].name == file.name]
    writers = writers or [one for one in gamvs if base_name(one.outputs["points"]).lower() == base_name(file).lower()]
    if len(writers) != 1:
        outputs = ", ".join(one.outputs["points"].name for one in gamvs)
        raise file.unexpected(f"the output of just one of the gamv files, which write {outputs}")
    variogram = writers[0].tables["variogram"]
    statistics, directions = variogram["statistic"], variogram["direction"]
    statistic, direction = divmod(number - 1, len(directions))
    if statistic >= len(statistics):
        raise file.error(f"expected a variogram number from 1 to {len(statistics) * len(directions)}, found {number}")
    return statistics[statistic], directions[direction] | {key: variogram[key] for key in _LAGS if key in variogram}


def _described(statistic: ConfigKeys, direction: ConfigKeys) -> Stored:
    ends, cutoff = (statistic["tail"], statistic["head"]), statistic.get("cutoff")
    cutoffs = (cutoff, statistic.get("head_cutoff", cutoff))
    names = [f"z{end}" if at is None else f"z{end} >= {at:.10g}" for end, at in zip(ends, cutoffs, strict=True)]
    return Stored(pointed(blank_curve(*names), Direction(**direction)), variables=ends)


def _selection(chosen: Sequence[tuple[ConfigKeys, ConfigKeys]]) -> ConfigKeys:
    statistics: list[ConfigKeys] = []
    directions: list[ConfigKeys] = []
    for statistic, direction in chosen:
        statistics += [statistic] * (statistic not in statistics)
        directions += [direction] * (direction not in directions)
    numbers = [statistics.index(s) * len(directions) + directions.index(d) + 1 for s, d in chosen]
    every = numbers == list(range(1, len(statistics) * len(directions) + 1))
    return ({} if every else {"numbers": numbers}) | {"direction": directions, "statistic": statistics}
