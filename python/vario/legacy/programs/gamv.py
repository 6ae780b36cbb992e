"""gamv and gamv2004 for scattered samples, and gam for grids."""

from vario.commands.curves import curves_of
from vario.commands.job import Job
from vario.formats.fortran import MOST, Lines
from vario.legacy.means import with_raw_means
from vario.legacy.parameters import ConfigKeys, Outputs, Parameters, file_value
from vario.legacy.programs.statistics import read_coordinates, read_statistics, read_variables
from vario.legacy.writing import block_text, gamv2004_text
from vario.variography.curves import Curves, curves_section
from vario.variography.directions import MAX_DIRECTIONS, MAX_LAGS
from vario.variography.gslib.searches import in_plan, in_section, lags_of


def read_gamv(lines: Lines) -> Parameters:
    return _read_scattered(lines, "gamv")


def read_gamv2004(lines: Lines) -> Parameters:
    return _read_scattered(lines, "gamv2004")


def _read_scattered(lines: Lines, program: str) -> Parameters:
    source = lines.file("the name of the data file")
    data = {"file": file_value(source), "coordinates": read_coordinates(lines), **read_variables(lines)}
    output = lines.file("the name of the output file")
    common: ConfigKeys = {}
    if program == "gamv":
        values = [lines.whole("the number of lags", 1, MAX_LAGS), *lines.positives(1, "the lag distance")]
        common = lags_of(lines.last, values + lines.numbers(1, "the lag tolerance"))
    directions = []
    for name in lines.counted(lines.whole("the number of directions", 1, MAX_DIRECTIONS), "direction", 6):
        values = lines.numbers(6, f"the azimuth and the dip of {name}, each with its tolerance and bandwidth")
        directions.append(in_plan(lines.last, values[:3]) | in_section(lines.last, values[3:]))
        if not common:
            values = lines.numbers(3, f"the number of lags, lag distance and lag tolerance of {name}")
            directions[-1] |= lags_of(lines.last, values)
    variogram = {**common, "moments": True, "direction": directions, **read_statistics(lines, data)}
    write = _write_classic if common else _write_2004
    return Parameters(program, "calc", {"data": data, "variogram": variogram}, [source], {"points": output}, write)


def read_gam(lines: Lines) -> Parameters:
    source = lines.file("the name of the data file")
    data = {"file": file_value(source), **read_variables(lines)}
    output = lines.file("the name of the output file")
    grid: ConfigKeys = {"shape": [], "spacing": [], "realizations": [lines.whole("the realization number", 1)]}
    for axis in "xyz":
        count, _, size = lines.numbers(3, f"the number of cells, origin and cell size along {axis}")
        grid["shape"].append(lines.last.whole(count, "the number of cells", 1))
        grid["spacing"].append(1.0 if count == 1 and size == 0 else lines.last.positive(size, "the cell size"))
    lines.note("the origin of the grid has no counterpart, as variograms do not depend on it")
    count, lags = lines.wholes(2, "the numbers of directions and lags", 1, MAX_LAGS)
    directions = []
    for name in lines.counted(count, "direction", 3):
        directions.append({"step": lines.wholes(3, f"the cell offsets of {name}", -MOST + 1, MOST - 1)})
        if not any(directions[-1]["step"]):
            raise lines.last.unexpected(f"the cell offsets of {name}, not all 0")
    variogram = {"lags": lags, "direction": directions, **read_statistics(lines, data)}
    tables = {"data": data | {"grid": grid}, "variogram": variogram}
    return Parameters("gam", "calc", tables, [source], {"points": output}, _write_classic)


def _curves(job: Job) -> tuple[Curves, list[tuple[int, int]]]:
    """The curves, and the numbers of each one's variables."""
    curves = Curves(with_raw_means(job, curves_of))
    job.outcome.sections.append(curves_section(curves))
    variogram = job.config.variogram
    return curves, [(int(s.tail), int(s.head or s.tail)) for s in variogram.statistic for _ in variogram.direction]


def _write_2004(job: Job) -> Outputs:
    return {"points": gamv2004_text(*_curves(job))}


def _write_classic(job: Job) -> Outputs:
    (curves, variables), samples = _curves(job), job.need_samples()
    directions, columns = len(job.config.variogram.direction), list(samples.values)
    indicators: dict[str, str] = {}
    blocks = []
    for at, (curve, ends) in enumerate(zip(curves, variables, strict=True)):
        names = [columns[end - 1][:12] for end in ends]
        if curve.cutoff is not None:
            names = [
                indicators.setdefault(end, f"Indicator {len(indicators) + 1:2}") for end in (curve.tail, curve.head)
            ]
        blocks.append(block_text(curve, names, at % directions + 1, first=1 if samples.grid else 0))
    return {"points": "".join(blocks)}
