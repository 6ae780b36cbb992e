"""GSLIB's model blocks: that of kt3d and sgsim for one variable, and that of cokb3d for several."""

import math
from collections import Counter
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import located, warn
from vario.formats.fortran import Lines
from vario.model.ellipsoids import zonal_ranges
from vario.model.model import Model, Structure

CODES = {"spherical": 1, "exponential": 2, "gaussian": 3, "power": 4, "hole_effect": 5}
TYPES = {code: name for name, code in CODES.items()}
NEGLIGIBLE = 1e-10
"""A direct term of this share of the variogram's others stands for zero, which cokb3d rejects."""
_HOLE_RATIO = 1000.0


def placeholder(variables: int = 1) -> Structure:
    """Adds nothing to a model. It is written first where GSLIB needs a structure of finite ranges, and none is."""
    return Structure("spherical", contribution=np.zeros((variables, variables)), ranges=1.0)


def direct_totals(model: Model) -> Floats:
    """For each variable the sum of its nugget and contributions, which is finite with a power structure too."""
    return np.diag(sum((structure.contribution for structure in model.structures), model.nugget))


def counts(matrix: Floats, model: Model) -> bool:
    """Whether the nugget or a contribution adds anything to its model."""
    return bool((np.diag(matrix) > 2 * NEGLIGIBLE * direct_totals(model)).any())


def power_has_company(model: Model) -> bool:
    """GSLIB adds up a power structure and anything else wrongly: the nugget, for one, is lost."""
    terms = [("nugget", model.nugget), *((s.type, s.contribution) for s in model.structures)]
    present = [kind for kind, matrix in terms if counts(matrix, model)]
    return "power" in present and len(present) > 1


def read_terms(lines: Lines, *, level: bool = True) -> tuple[float, list[dict[str, Any]]]:
    """The nugget and the structures of one variogram."""
    count, nugget = lines.numbers(2, "the number of structures and the nugget")
    names = range(1, lines.last.whole(count, "the number of structures", 0, 100) + 1)
    return nugget, [read_structure(lines, f"structure {number}", TYPES, level=level) for number in names]


def read_structure(lines: Lines, what: str, types: dict[int, str], *, level: bool = True) -> dict[str, Any]:
    """`level` says that only horizontal lags matter, so that a vertical range of 0 just marks a model in 2D."""
    code, contribution, *angles = lines.numbers(5, f"the type, contribution and angles of {what}")
    kind = types[lines.last.whole(code, f"the type of {what}", 1, len(types))]
    ranges = lines.numbers(3, f"the ranges of {what}")
    if ranges[2] == 0 and level and not any(angles[1:]):
        lines.note("the vertical range of 0 marks a model in 2D, and repeats the minor range")
        ranges[2] = ranges[1]
    ranges[2] = ranges[2] or max(1e-20 * ranges[0], 1e-30)  # as GSLIB guards its division
    shortest = min(lines.last.positive(length, f"a range of {what}") for length in ranges)
    structure = {"type": kind, "contribution": contribution, "angles": angles}
    if kind == "power":
        # The major range is the exponent, and the other two are its multiples.
        if (exponent := ranges[0]) >= 2:
            raise lines.last.unexpected("an exponent below 2 as the major range of a power structure")
        ranges = zonal_ranges(ranges, least=0.0)
        unit = next(length for length in ranges if length < math.inf)
        structure |= {"exponent": exponent, "contribution": contribution * (exponent / unit) ** exponent}
        return structure | {"ranges": [length / unit for length in ranges]}
    if kind == "hole_effect":
        if sorted(ranges)[1] < _HOLE_RATIO * shortest:
            raise lines.last.error("a hole effect is licit along one axis only; make the other two ranges 1.0e9")
        if sorted(zonal_ranges(ranges))[1] < math.inf:
            lines.note("the two long ranges of the hole effect are taken as infinite")
        ranges = [length if length == shortest else math.inf for length in ranges]
    return structure | {"ranges": zonal_ranges(ranges)}


def model_from_block(path: Path, text: str) -> Model:
    lines = Lines(path, text)
    if not lines.peek().values:
        raise lines.peek().unexpected(
            "a model.json, a model of Evo, Datamine or SGeMS, "
            "or a GSLIB block that starts with its structure count and nugget"
        )
    variograms = {}
    if len(lines.peek(1).values) != 2:
        variograms[1, 1] = read_terms(lines)
        if lines.peek().values:
            raise lines.peek().unexpected("the end of the model; check its number of structures, or split the file")
    while lines.peek().values:
        low, high = sorted(lines.wholes(2, "the two variables of a variogram", 1, 100))
        if (low, high) in variograms:
            raise lines.last.error(f"the variogram of {low} and {high} comes twice; drop one")
        variograms[low, high] = read_terms(lines)
    size = max(high for _, high in variograms)
    nuggets = np.zeros((size, size))
    matrices: dict[object, dict[str, Any]] = {}
    for i, j in combinations_with_replacement(range(size), 2):
        if (i + 1, j + 1) not in variograms:
            raise lines.peek().unexpected(f"the variogram of variables {i + 1} and {j + 1}")
        nugget, structures = variograms[i + 1, j + 1]
        nuggets[i, j] = nuggets[j, i] = nugget
        # Variograms may list their structures in any order, leave some out, or repeat one.
        seen: Counter[str] = Counter()
        for structure in structures:
            seen[shape := repr(structure | {"contribution": None})] += 1
            shared = matrices.setdefault((shape, seen[shape]), structure | {"contribution": np.zeros((size, size))})
            shared["contribution"][i, j] = shared["contribution"][j, i] = structure["contribution"]
    for note in lines.notes:
        warn(f"{path}, {note}")
    with located(path):
        model = Model(nugget=nuggets, structures=[Structure(**structure) for structure in matrices.values()])
    if power_has_company(model):
        warn(f"{path}: GSLIB does not add a nugget or other structures to a power structure as vario does")
    first = model.structures[0] if model.structures else None
    if first and first.ranges == placeholder().ranges and not counts(first.contribution, model):
        return Model(nugget=nuggets, structures=model.structures[1:])
    return model
