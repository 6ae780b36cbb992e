"""globfit: the joint fit of local variograms."""

from contextlib import suppress
from functools import partial

import numpy as np

from vario.base.arrays import in_space
from vario.base.errors import InputError, located
from vario.base.text import brief
from vario.commands.job import Job
from vario.commands.local import local_fit_of
from vario.export.gslib import model_block
from vario.fitting.points import Weighted
from vario.formats.fortran import Line, Lines
from vario.formats.table import open_table
from vario.legacy.columns import geoeas_text
from vario.legacy.pages import PANELS, variogram_page
from vario.legacy.parameters import ConfigKeys, Outputs, Page, Parameters, file_value
from vario.legacy.paths import input_path, is_present
from vario.legacy.programs.structures import (
    by_structure,
    limits,
    listed,
    read_added,
    read_count,
    read_ranges,
    read_types,
    weights_of,
)
from vario.local.files import load_local_variograms
from vario.local.result import LocalFit, local_section
from vario.local.variograms import LocalVariograms
from vario.model import ANGLES, Model
from vario.model.gslib_block import CODES, TYPES, read_structure
from vario.report.outcome import Picture

_TYPES = TYPES | {6: "stable"}
DRAWN_ANCHORS = 12


def read(lines: Lines) -> Parameters:
    lines.enter("MAIN", "START OF MAIN PARAMETERS")
    lines.only_blocks("EXPERIMENTAL", "GLOBAL", "ANCHOR", "ADVANCED")
    count, structures = lines.whole("the number of variograms", 1, 10_000), read_count(lines)
    model: ConfigKeys = {
        "angles": "shared" if lines.flag("whether the structures share their angles") else "independent"
    }
    weights = weights_of(lines.flag("whether to weigh by inverse distance"), lines.flag("whether to weigh by pairs"))
    if lines.flag("whether to weigh by the variogram's variance"):
        lines.note("weighting by the variogram's variance has no counterpart")
    fit: ConfigKeys = {"weights": weights, "min_pairs": lines.whole("the minimum number of pairs")}
    (penalty,) = lines.numbers(1, "the penalty constant")
    local: ConfigKeys = {"penalty": lines.last.positive(penalty, "the penalty constant", or_zero=True)}
    outputs = {role: lines.file(f"the name of the file for the {role}") for role in ("plots", "models", "summary")}
    title = lines.take("the project's title").title if lines.in_block else ""
    lines.end_block("the project's title")

    inputs, numbers = _read_sources(lines, count, local)
    lines.enter("GLOBAL", "START OF GLOBAL VARIOGRAM MODEL")
    lines.numbers(2, "the global nugget and exponent")
    lines.note("the global model gives only the types: the fit starts from its own model of the mean curves")
    for number, structure in enumerate(structures, 1):
        structure["type"] = read_structure(lines, f"structure {number} of {len(structures)}", _TYPES)["type"]
    lines.end_block(f"{len(structures)} structures")
    lines.enter("ANCHOR", "START OF ANCHOR POINTS")
    lines.whole("the number of anchor points", 1)
    anchors = lines.last
    local["neighbours"] = lines.whole("the number of neighbouring anchor points", 1)
    local["search"] = {"radii": lines.positives(3, "the search radii"), "angles": lines.numbers(3, "the search angles")}
    lines.end_block("the search angles")

    points = _points(inputs[0])
    preferences = _unlisted(lines, inputs[0], points, numbers)
    if lines.enter("ADVANCED"):
        structures += read_added(lines, level=points is not None and not any(dip for _, dip, _ in points.lines))
        _read_coefficients(lines, model, "hermite" in local)
        _read_shapes(lines, structures)
        inputs += _read_angles(lines, structures, local)
        for *_, at, weight in listed(lines, "variogram preferences", "ivar1, ivar2, the variogram and a weight", 4):
            direction = numbers[lines.last.whole(at, "a listed variogram", 1, count) - 1]
            preferences.append(
                {"direction": direction, "weight": lines.last.positive(weight, "a weight", or_zero=True)}
            )
        _read_ratios(lines, structures)
    fit |= {"preference": preferences} if preferences else {}
    tables = {"local": local, "model": model | {"structure": structures}, "fit": fit}
    writer = partial(write, source=inputs[0], anchors=anchors, title=title)
    return Parameters("globfit", "local", tables, inputs, outputs, writer, titles=[title] if title else [])


def _read_sources(lines: Lines, count: int, local: ConfigKeys) -> tuple[list[Line], list[int]]:
    lines.enter("EXPERIMENTAL", "START OF EXPERIMENTAL VARIOGRAMS")
    back = lines.flag("whether to fit variograms in original units")
    coefficients = lines.take("the name of the Hermite file")
    polynomials, first = lines.wholes(2, "the number of Hermite polynomials and their first column", int(back))
    files, numbers = [], []
    for at in range(1, count + 1):
        files.append(lines.file(f"the file of variogram {at} of {count}"))
        if files[-1].name != files[0].name:
            raise lines.last.unexpected(f"{files[0].name} again, as one file holds all directions of local variograms")
        numbers.append(lines.whole(f"the number of variogram {at} in its file", 1))
    lines.end_block(f"{count} variograms")
    local["file"] = file_value(files[0])
    if back:
        local["hermite"] = {"file": file_value(coefficients), "polynomials": polynomials, "first_column": first}
    return [files[0], *[coefficients] * back], numbers


def _points(file: Line) -> LocalVariograms | None:
    """A file that cannot be read stops a run, but not a conversion."""
    with suppress(InputError):
        return load_local_variograms(input_path(file))
    return None


def _unlisted(lines: Lines, file: Line, points: LocalVariograms | None, numbers: list[int]) -> list[ConfigKeys]:
    """Preferences that leave out the file's other directions."""
    if points is None:
        lines.note("every direction of this file is fitted; it must be a local_points.csv of `vario local`", file)
        return []
    if max(numbers) > len(points.lines):
        raise file.error(f"expected variogram numbers from 1 to {len(points.lines)} for it, found {max(numbers)}")
    return [{"direction": n, "weight": 0.0} for n in range(1, len(points.lines) + 1) if n not in numbers]


def _read_coefficients(lines: Lines, model: ConfigKeys, original_units: bool) -> None:
    for key in ("sill", "nugget"):
        flag, *bounds = lines.numbers(3, f"whether the initial {key} varies, and its limits")
        lines.last.whole(flag, f"whether the initial {key} varies", 0, 1)
        lines.last.positive(bounds[1], f"the upper limit of the {key}", or_zero=key == "nugget")
        lines.note(f"the flag for the initial {key} has no counterpart; the limits apply either way")
        model[key] = limits(lines, bounds)
    if original_units and model["sill"] == 1:
        model["sill"] = "variance"


def _read_shapes(lines: Lines, structures: list[ConfigKeys]) -> None:
    read_types(lines, structures, _TYPES)
    exponent = limits(lines, lines.numbers(2, "the limits of the stable exponent"))
    for structure in structures:
        if structure.get("type") == "stable":
            structure["exponent"] = exponent
    read_ranges(lines, structures, 2)


def _read_angles(lines: Lines, structures: list[ConfigKeys], local: ConfigKeys) -> list[Line]:
    """With a file of prior angles, their limits are relative to it. As in GSLIB, an absent file turns that off."""
    file = lines.take("the name of the file of prior angles")
    columns = lines.wholes(3, "the columns of the prior angles")
    guided = any(columns) and is_present(file)
    if any(columns):
        reading = "present, so angle limits are relative to it" if guided else "absent, so angle limits are absolute"
        lines.note(f"{file.name} is {reading}", file)
    prior: ConfigKeys = {"file": file_value(file), "columns": columns}
    for axis, name in enumerate(ANGLES):
        for structure, values in by_structure(lines, structures, f"{name} angles to control", "two limits", 2):
            if not (guided and columns[axis]):
                structure.setdefault("angles", ["free"] * 3)[axis] = limits(lines, values)
            elif prior.setdefault(name, limits(lines, values)) != limits(lines, values):
                raise lines.last.unexpected(f"the same limits around the prior {name} for every structure")
    local |= {"prior": prior} if guided else {}
    return [file] if guided else []


def _read_ratios(lines: Lines, structures: list[ConfigKeys]) -> None:
    for key, name, power in (("vertical_ratio", "Hmax/Vert", -1), ("minor_ratio", "Hmin/Hmax", 1)):
        for structure, values in by_structure(lines, structures, f"{name} ratios to control", "two limits", 2):
            structure[key] = limits(
                lines, [lines.last.positive(value, "a ratio") ** power for value in values][::power]
            )


def write(job: Job, source: Line, anchors: Line, title: str) -> Outputs:
    with located(source.place):
        if open_table(input_path(source)).find("anchor") is None:
            raise InputError("expected a local_points.csv of `vario local`; the layout of gamvlocal is not published")
    result = local_fit_of(job)
    if anchors.values[0] != len(result.anchors):
        raise anchors.unexpected(f"the number of anchor points, which is {len(result.anchors)} in {source.name}")
    job.outcome.sections.append(local_section(result))
    places = dict(zip("xyz", in_space(result.anchors).T, strict=True))
    columns = places | result.parameters | {"misfit": result.misfit, "filled": result.filled.astype(np.float64)}
    drawn = np.unique(np.linspace(0, len(result.anchors) - 1, DRAWN_ANCHORS).round().astype(int)).tolist()
    pages: list[Page] = [Picture("", "local.parameters_figure", (result,)).draw]
    pages += [page for at in drawn for page in _anchor_pages(result, at, title)]
    blocks = [f"{_place(result, at)}\n{_block(model)}" for at, model in enumerate(result.models)]
    return {"plots": pages, "models": "".join(blocks), "summary": geoeas_text(title or "Local models", columns)}


def _place(result: LocalFit, at: int) -> str:
    return f"Anchor {at + 1} at {', '.join(brief(x, 7) for x in result.anchors[at].tolist())}"


def _anchor_pages(result: LocalFit, at: int, title: str) -> list[Page]:
    one, heading = result.at(at), f"{title}: " * bool(title) + _place(result, at)
    curves = [(Weighted(*pair), "") for pair in zip(one.curves, one.weights, strict=True)]
    return [partial(variogram_page, heading, one.model, curves[n : n + PANELS]) for n in range(0, len(curves), PANELS)]


def _block(model: Model) -> str:
    """GSLIB's block; a stable structure has globfit's code, and its exponent after the angles."""
    if all(structure.type in CODES for structure in model.structures):
        return model_block(model, strict=False)
    codes = {name: code for code, name in _TYPES.items()}
    rows: list[list[float]] = [[len(model.structures), model.nugget[0, 0]]]
    for s in model.structures:
        rows.append([codes[s.type], s.contribution[0, 0], *s.angles, *([s.exponent] if s.exponent else [])])
        rows.append([min(length, 1e21) for length in s.ranges])
    return "".join("  ".join(f"{number:.10g}" for number in row) + "\n" for row in rows)
