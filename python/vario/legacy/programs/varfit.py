"""varfit as of 2003, and the varfit, varfit_lmc and varfit_ind of 2004."""

from functools import cache, partial

from vario.formats.fortran import Line, Lines
from vario.formats.read_options import ReadOptions
from vario.legacy.parameters import ConfigKeys, Parameters, note_published
from vario.legacy.programs.structures import listed, read_added, read_count, read_ranges, read_types, weights_of
from vario.legacy.programs.varfit_outputs import write
from vario.legacy.programs.varfit_sources import Lookup, Sources, in_file
from vario.model import ANGLES
from vario.model.gslib_block import TYPES
from vario.variography.stored import stored_in

_TYPES = {code: name for code, name in TYPES.items() if name != "power"}


def read(lines: Lines, program: str, lookup: Lookup | None = None) -> Parameters:
    lines.enter("MAIN", "START OF MAIN")
    lines.only_blocks("VARIOGRAM", "TITLE", "ADVANCED")
    smoothness, thresholds = _indicator_lines(lines) if program == "varfit_ind" else (None, None)
    angles = None
    if program == "varfit_lmc" or len(lines.peek().values) >= 3:
        angles = lines.numbers(3, "the angles ang1, ang2 and ang3")
    count, count_line = lines.whole("the number of variables", 1, 10_000), lines.last
    structures = read_count(lines)
    model: ConfigKeys = dict(zip(ANGLES, angles, strict=True)) if angles else {}
    if lines.peek().says("angle"):
        model["angles"] = "shared" if lines.flag("whether the structures share their angles") else "independent"
    fit: ConfigKeys = {
        "weights": weights_of(
            lines.flag("whether to weigh by inverse distance"), lines.flag("whether to weigh by pairs")
        ),
        "min_pairs": lines.whole("the minimum number of pairs"),
        "iterations": lines.whole("the number of iterations"),
    }
    note_published(lines, "the number of iterations")
    outputs = {
        "plots": lines.file("the name of the PostScript file"),
        "model": lines.file("the name of the model file"),
    }
    outputs |= {"thresholds": thresholds} if thresholds else {}
    lines.end_block("the name of the model file")

    lines.enter("VARIOGRAM", "START OF VARIOGRAMS SPECIFICATION")
    read_file = cache(partial(stored_in, options=ReadOptions()))
    sources = Sources(lines, count, angles or [0.0] * 3, lookup or partial(in_file, read_file))
    _check_count(count, count_line, sources, program)
    if sources.numbered and angles is None:
        raise count_line.unexpected("the angles ang1, ang2 and ang3, which the directions 1 to 3 refer to")
    pages = _page_titles(lines, sources) if lines.enter("TITLE") else {}
    if lines.enter("ADVANCED"):
        _read_advanced(lines, sources, structures, model, fit)
    model |= {"structure": structures} if any(structures) else {"structures": len(structures)}
    if smoothness is None and (len(sources.variables) or count) > 1:
        fit["balance"] = False
    tables = {"variogram": {"source": sources.tables()}, "model": model, "fit": fit}
    tables |= {"indicator": {"smoothness": smoothness}} if smoothness else {}
    titles = [entry.title for entry in sources.entries]
    writer = partial(write, titles=titles, pages=pages)
    parameters = Parameters(program, "fit", tables, [entry.file for entry in sources.entries], outputs, writer)
    parameters.titles = list(filter(None, [*pages.values(), *titles]))
    return parameters


def _indicator_lines(lines: Lines) -> tuple[ConfigKeys, Line]:
    """Takes varfit_ind's two extra lines out of the main block, where the paper gives them no place."""
    start, block = lines.at, []
    while lines.in_block:
        block.append(lines.take(""))
    triples = [line for line in block if len(line.values) >= 3]
    files = [line for line in block if not line.values]
    if len(files) != 3:
        error = lines.peek().unexpected("three output files (PostScript, models, thresholds) before this")
        error.line = 0  # With no file for the thresholds, plain varfit explains the mistake better.
        raise error
    if triples[:1] == block[:1] and triples and not triples[0].says("prefer"):
        if len(triples) == 1 and not triples[0].says("ang"):
            raise triples[0].error("these three numbers could be angles or fitting preferences; say which in a comment")
        del triples[0]
    triples = [line for line in triples if not line.says("ang[123l]")]
    if len(triples) != 1:
        raise lines.peek().unexpected("one line of fitting preferences (points, contributions, ranges) before this")
    (weights,), thresholds = triples, next((line for line in files if line.says("threshold inf")), files[2])
    lines.all, lines.at = [line for line in lines.all if line is not weights and line is not thresholds], start
    points = weights.positive(weights.values[0], "the preference for the points")
    shares = [weights.positive(value, "a fitting preference", or_zero=True) / points for value in weights.values[1:3]]
    lines.note("these weights are relative to vario's own standard, which differs from varfit_ind's", weights)
    return dict(zip(("contributions", "ranges"), shares, strict=True)), thresholds


def _check_count(count: int, line: Line, sources: Sources, program: str) -> None:
    """Without the 2003 numbering, the line may count variograms instead, as globfit's does."""
    fitting = {len(sources.variables)}
    if not sources.numbered:
        fitting |= {len(sources.entries), 1} if program == "varfit_ind" else {len(sources.entries)}
    if sources.known and count not in fitting:
        raise line.error(
            f"expected the number of variables, found {count}, while the {len(sources.entries)} variograms "
            f"listed have {len(sources.variables)}"
        )


def _page_titles(lines: Lines, sources: Sources) -> dict[frozenset[int], str]:
    titles = {}
    while lines.in_block:
        ends = lines.numbers(2, "the two variables of a page")
        if sources.known and not any(set(entry.variables or ()) == set(ends) for entry in sources.entries):
            lines.note("no listed variogram has these variables, so the page's title is not used")
            lines.take("the title of that page")
        else:
            key = frozenset(sources.pair(ends).values())
            titles[key] = lines.take("the title of that page").title
    return titles


def _read_advanced(
    lines: Lines, sources: Sources, structures: list[ConfigKeys], model: ConfigKeys, fit: ConfigKeys
) -> None:
    structures += read_added(lines, level=sources.level)
    limits: dict[frozenset[int], ConfigKeys] = {}
    for key, what in (("sill", "sills"), ("nugget", "nugget effects")):
        for *ends, value in listed(lines, f"{what} to fix", f"ivar1, ivar2 and the {key}", 3):
            pair = sources.pair(ends)
            limits.setdefault(frozenset(pair.values()), pair)[key] = value
    read_types(lines, structures, _TYPES)
    read_ranges(lines, structures, 1)
    preferences = []
    for *ends, axis, weight in listed(lines, "variogram preferences", "ivar1, ivar2, the direction and a weight", 4):
        preferred = sources.pair(ends) | {"weight": lines.last.positive(weight, "the preference", or_zero=True)}
        preferences += [preferred | {"direction": number} for number in sources.directions(ends, axis)]
    for key, name, power in (("vertical_ratio", "Hmax/Vert", -1), ("minor_ratio", "Hmin/Hmax", 1)):
        flag, ratio = lines.numbers(2, f"whether to fix the {name} anisotropy, and its ratio")
        if lines.last.whole(flag, f"whether to fix the {name} anisotropy", 0, 1):
            model[key] = lines.last.positive(ratio, f"the {name} ratio") ** power
    model |= {"variogram": list(limits.values())} if limits else {}
    fit |= {"preference": preferences} if preferences else {}
