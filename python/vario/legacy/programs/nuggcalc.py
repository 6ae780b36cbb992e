"""nuggcalc: the nugget from the variances of composites."""

from typing import Any

import numpy as np

from vario.base.text import Section
from vario.commands.job import Job
from vario.commands.nugget import intervals_of, nugget_of
from vario.compositing_nugget.estimate import LARGEST_MULTIPLE
from vario.formats.fortran import Lines
from vario.legacy.columns import geoeas_text
from vario.legacy.parameters import ConfigKeys, Outputs, Parameters, file_value, note_published, read_trim
from vario.model.gslib_block import TYPES
from vario.samples.drillholes import composite


def read(lines: Lines) -> Parameters:
    source = lines.file("the name of the data file")
    hole, x, y, z, start, end, length, grade = lines.wholes(
        8, "the columns of hole, X, Y, Z, from, to, length and grade"
    )
    if not (grade and ((hole and start and end) or (not start and not end and (x or y or z)))):
        raise lines.last.unexpected("a grade column, with the columns of hole, from and to, or of coordinates")
    if length:
        lines.note("the length column has no counterpart: lengths come from the depths")
    columns = {"hole": hole, "coordinates": [x, y, z] if x or y or z else 0, "from": start, "to": end}
    data: ConfigKeys = {
        "file": file_value(source),
        **{key: at for key, at in columns.items() if at},
        "variables": [grade],
    }
    data["trim"] = read_trim(lines)
    outputs = {role: lines.file(f"the name of the file for the {role}") for role in ("summary", "composites")}
    nugget: ConfigKeys = {"length": lines.positives(1, "the sample length")[0]}
    least, most = lines.wholes(2, "the smallest and largest multiples", 1, LARGEST_MULTIPLE)
    if most <= max(least, 2):
        raise lines.last.unexpected("the smallest multiple, and a larger one of 3 or more")
    if least == 1:
        lines.note("a multiple of 1 says nothing about the nugget, so they start at 2")
    nugget["multiples"] = {"min": max(least, 2), "max": most}
    nugget["composites"] = lines.whole("the multiple for the composites file", 1)
    nugget["start"] = lines.positives(1, "the guess of the range")[0]
    note_published(lines, "the guess of the range")
    nugget["type"] = TYPES[lines.whole("the variogram type", 1, 2)]
    if iterations := lines.whole("the number of iterations", 0, 1_000_000):
        nugget["iterations"] = iterations
        note_published(lines, "the number of iterations")
    else:
        nugget["range"] = nugget.pop("start")
        lines.notes.pop()
    nugget["seed"] = lines.whole("the random number seed", 0, 2**53)
    return Parameters("nuggcalc", "nugget", {"data": data, "nugget": nugget}, [source], outputs, write)


def write(job: Job) -> Outputs:
    (name,) = job.need_samples().values
    result = nugget_of(job, name)
    job.outcome.sections.append(Section("Nugget from composite variances", notes=result._summary().splitlines()))
    header, *rows = (row.split(",") for row in result._csv().splitlines())
    table = Section("Composites", header, [[float(cell or "nan") for cell in row] for row in rows])
    made = composite(intervals_of(job), length=result.length * (job.config.nugget.composites or 1))
    columns: dict[str, Any] = {"DDHID": _hole_numbers(made.hole.tolist())}
    coords = np.zeros((len(made.start), 3)) if made.coords is None else made.coords
    columns |= dict(zip(("x_mid", "y_mid", "z_mid"), coords.T, strict=False))
    columns |= {"from": made.start, "to": made.end, "length": made.length}
    columns[f"{name} grade" if name in columns else name] = made.values[name]
    return {"summary": f"{result._summary()}\n\n{table}\n", "composites": geoeas_text(f"Composites of {name}", columns)}


def _hole_numbers(names: list[str]) -> list[float]:
    """Geo-EAS holds only numbers, so holes with other names are counted."""
    distinct = dict.fromkeys(names)
    try:
        numbers = {name: float(name) for name in distinct}
    except ValueError:
        numbers = {name: float(number) for number, name in enumerate(distinct, 1)}
    return [numbers[name] for name in names]
