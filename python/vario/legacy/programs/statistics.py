"""The lines that gamv, gam and varmap share."""

from vario.formats.fortran import Lines
from vario.legacy.parameters import ConfigKeys, read_trim
from vario.variography.gslib.codes import CUTOFFS, MEASURES, measure_of
from vario.variography.measures import MAX_VARIABLES

_OTHER_COLUMNS = r"bhid|dhid|\bdh\b|hole|\bvar|\bwt\b|weight"


def read_coordinates(lines: Lines, *, needed: bool = True) -> list[int]:
    what, line = "the columns of X, Y and Z", lines.peek()
    # A spare number is harmless, but a dialect that starts this line with the hole would be misread.
    if len(line.values) > 3 and (len(line.values) > 4 or not line.values[0] or line.says(_OTHER_COLUMNS)):
        raise line.error(
            f"expected {what}, found {len(line.values)} columns; this is the layout of a modified program, "
            "such as one with drillholes or locally varying anisotropy, which vario does not read"
        )
    columns = lines.wholes(3, what)
    if needed and not any(columns):
        raise line.unexpected(f"{what}, not all 0")
    while columns and not columns[-1]:
        columns.pop()
    return columns


def read_variables(lines: Lines) -> ConfigKeys:
    what = "the number of variables and their columns"
    values = lines.opening(what)
    count = lines.last.whole(values[0], "the number of variables", 1, MAX_VARIABLES)
    columns = [lines.last.whole(value, "a column", 1) for value in lines.extended(values, count + 1, what)[1:]]
    return {"variables": columns, "trim": read_trim(lines)}


def read_statistics(lines: Lines, data: ConfigKeys) -> ConfigKeys:
    """The end of the file: whether to standardize, and the variograms."""
    standardize = lines.flag("whether to standardize the sills")
    count = lines.whole("the number of variograms", 1, 10_000)
    statistics = [_statistic(lines, f"variogram {n + 1} of {count}", len(data["variables"])) for n in range(count)]
    lines.note_spare(3, "variograms")
    return {"convention": "gslib", "standardize": standardize, "statistic": statistics}


def _statistic(lines: Lines, name: str, variables: int) -> ConfigKeys:
    what = f"the tail, head and type of {name}"
    values = lines.opening(what)
    values = values if len(values) >= 3 else lines.extended(values, 3, what)
    if values[2] not in MEASURES:
        raise lines.last.error(f"expected the type of {name}, from 1 to 12 or -3 or -4, found {values[2]:g}")
    code = int(values[2])
    tail, head = (lines.last.whole(value, f"a variable of {name}", 1, variables) for value in values[:2])
    what += " and its cutoffs" if code in CUTOFFS else ""
    cutoffs = lines.extended(values, 3 + CUTOFFS.get(code, 0), what)[3:]
    if len(cutoffs) == 1 and head != tail:
        lines.note(f"type {code} is an indicator of the tail alone, so the head variable is ignored")
        head = tail
    statistic = {"tail": tail, "head": head, "measure": measure_of(code, tail == head)}
    return statistic | dict(zip(("cutoff", "head_cutoff"), cutoffs, strict=False))
