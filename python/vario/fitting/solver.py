"""Calls the core for each choice of structures that is open, and keeps the one that pays for its parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, get_args

import numpy as np

from vario.base.arrays import whole
from vario.base.errors import InputError, require_choice
from vario.base.runtime import DEFAULT_SEED, runner
from vario.engine import fit as core_fit
from vario.fitting.coverage import Coverage
from vario.fitting.entries import Member
from vario.fitting.options import MAX_STRUCTURES, FitOptions, Method, StructureOptions, check_keys
from vario.fitting.template import Template, build_template
from vario.model import STRUCTURE_TYPES, Model, StructureType, load_model

ROUGH_TYPES: list[StructureType] = ["spherical", "exponential"]
AUTOMATIC_STRUCTURES = 3
PRICE = 1.5
"""The cost of a parameter, as a multiple of Schwarz's. Points share pairs, so they count for less than they seem."""
EXACT = 1e-5
SHAPE_ERROR = 0.02
"""Real curves are smooth but off by about this share, and a third structure that only follows that is no gain."""
NO_SMOOTHNESS: dict[str, Any] = {"differences": [], "contributions": 0.0, "ranges": 0.0}
_ALONE = ("hole_effect", "power", "stable", "matern")
"""Types whose limits differ from the others', so each is a fit of its own."""


class TooFewPoints(InputError):
    pass


@dataclass(frozen=True)
class Solved:
    """The core's answer for each member, and what it was asked."""

    solutions: list[dict[str, Any]]
    template: Template
    structures: Sequence[StructureOptions]
    parameters: int

    @property
    def misfit(self) -> float:
        return float(sum(solution["misfit"] for solution in self.solutions))

    def types(self) -> list[StructureType]:
        return [structure["type"] for structure in self.solutions[0]["raw"]["structures"]]


@dataclass(frozen=True)
class Solver:
    members: Sequence[Member]
    coverage: Coverage
    options: FitOptions
    smoothness: dict[str, Any] = field(default_factory=lambda: NO_SMOOTHNESS)

    def best(self) -> Solved:
        start = start_model(self.options)
        structures = structure_options(self.options.get("structures"), start)
        if structures is not None:
            return self._with_types(structures, start)
        best = self._with_types([{}], None)
        for count in range(2, AUTOMATIC_STRUCTURES + 1):
            try:
                richer = self._with_types([{}] * count, None) if best.misfit > self._floor() else best
            except TooFewPoints:
                break
            inexact = count > 2 and richer.misfit > self._floor()
            noise = self._floor(SHAPE_ERROR) if inexact else 0.0
            if self._score(richer, noise) >= self._score(best, noise):
                break
            best = richer
        return best

    def _with_types(self, structures: Sequence[StructureOptions], start: Model | None) -> Solved:
        """A Gaussian structure makes kriging unstable, so one that was not asked for must pay like a parameter."""
        best = self._with_variants(structures, [*ROUGH_TYPES, "gaussian"], start)
        if "gaussian" not in best.types() or all("type" in structure for structure in structures):
            return best
        rough = self._with_variants(structures, ROUGH_TYPES, start)
        extra = best.types().count("gaussian") - rough.types().count("gaussian")
        best = Solved(best.solutions, best.template, structures, best.parameters + extra)
        return min(rough, best, key=self._score)

    def _with_variants(
        self, structures: Sequence[StructureOptions], default: list[StructureType], start: Model | None
    ) -> Solved:
        choices = [_variants(structure, default) for structure in structures]
        whole(
            "the number of combinations of power, stable, Matern and hole effect types",
            math.prod(map(len, choices)),
            1,
            125,
        )
        return min(
            (self.solve(structures, types, start) for types in product(*choices)), key=lambda solved: solved.misfit
        )

    def solve(
        self, structures: Sequence[StructureOptions], types: Sequence[list[StructureType]], start: Model | None
    ) -> Solved:
        template = build_template(structures, types, self.options, self.coverage)
        limits = [(entry, entry.coefficients(structures)) for member in self.members for entry in member.entries]
        if ["power"] in types and any(entry.sill.max < math.inf for entry, _ in limits):
            raise InputError("a power structure has no sill, which contradicts `sill`; drop one of them")
        coefficients = sum(max(sum(not limit.fixed for limit in own) - entry.sill.fixed, 0) for entry, own in limits)
        parameters = len(self.members) * template.free_parameters() + coefficients
        points = sum(len(entry.observations) for entry, _ in limits)
        if points <= parameters:
            raise TooFewPoints(
                f"too few points: {points} are fitted, for {parameters} free parameters; "
                "add lags, lower `min_pairs`, or fix some parameters"
            )
        method = self.options.get("method", "least_squares")
        require_choice("the method", method, get_args(Method))
        iterations = self.options.get("iterations")
        iterations = max(5000, 500 * parameters) if iterations is None else whole("iterations", iterations, 0, 10**9)
        chosen, first = {"name": method, "iterations": iterations}, start._plain() if start else None
        solutions = run_core(
            self.members, structures, template, self.smoothness, first, chosen, self.options, diagnose=True
        )
        return Solved(solutions, template, structures, parameters)

    def _observations(self) -> Any:
        return np.concatenate([entry.observations for member in self.members for entry in member.entries])

    def _floor(self, error: float = EXACT) -> float:
        """The misfit of points with this relative error; no structure can pay below it."""
        *_, values, weights = self._observations().T
        return error**2 * float(weights @ values**2)

    def _score(self, solved: Solved, noise: float = 0.0) -> float:
        # Unequal weights leave fewer points that matter (Kish's count), judged within each variogram.
        weights = [entry.observations[:, 4] for member in self.members for entry in member.entries]
        count = sum(float(own.sum() ** 2 / (own**2).sum()) for own in weights)
        price = PRICE * math.log(max(sum(map(len, weights)), 8))
        return count * math.log(solved.misfit + self._floor() + noise) + price * solved.parameters


def run_core(
    members: Sequence[Member],
    structures: Sequence[StructureOptions],
    template: Template,
    smoothness: Mapping[str, Any],
    start: Mapping[str, Any] | None,
    method: Mapping[str, Any],
    options: FitOptions,
    *,
    diagnose: bool = False,
) -> list[dict[str, Any]]:
    """Each member's solution. Its "raw" model has the template's order and axes, and so can start another fit."""
    plain, end = [], 0
    known: dict[object, dict[str, Any]] = {}
    for member in members:
        entries = []
        for entry in member.entries:
            if (key := (entry.sill, entry.nugget, entry.direct)) not in known:
                known[key] = {
                    "coefficients": [limit.core() for limit in entry.coefficients(structures)],
                    "sill": entry.sill.core(),
                }
            entries.append({"points": {"start": end, "end": (end := end + len(entry.observations))}, **known[key]})
        plain.append({"entries": entries, **member.extras})
    problem = {
        "template": template.core(),
        "members": plain,
        "smoothness": smoothness,
        "start": start,
        "method": method,
        "diagnose": diagnose,
        "seed": whole("seed", options.get("seed", DEFAULT_SEED), 0, 2**63),
    }
    observations = np.concatenate([entry.observations for member in members for entry in member.entries])
    solutions = core_fit.fit(runner("Fit"), problem, observations)
    for solution in solutions:
        ordered = [dict(solution["model"]["structures"][solution["order"].index(at)]) for at in range(len(structures))]
        solution["raw"] = {"nugget": solution["model"]["nugget"], "structures": ordered}
    _restate(solutions, template)
    return solutions


def _restate(solutions: list[dict[str, Any]], template: Template) -> None:
    """Puts the longer axis first where the azimuth was held, and states power structures for a range of 1."""
    structures = [structure for solution in solutions for structure in solution["model"]["structures"]]
    if any(limits.rescale for limits in template.structures):
        for power in (structure for structure in structures if structure["type"] == "power"):
            unit = next(length for length in power["ranges"] if length < math.inf)
            power["contribution"] = (np.array(power["contribution"]) / unit ** power["exponent"]).tolist()
            power["ranges"] = [length / unit for length in power["ranges"]]
    if not template.swappable:
        return
    bounded = [s for s in structures if math.isfinite(s["ranges"][0] + s["ranges"][1])]
    if sum(np.trace(s["contribution"]) * math.log(s["ranges"][0] / s["ranges"][1]) for s in bounded) >= 0:
        return
    for structure in structures:
        major, minor, vertical = structure["ranges"]
        structure["ranges"] = [minor, major, major if template.planar else vertical]
        structure["angles"] = [(structure["angles"][0] + 90) % 180, 0.0, 0.0]
    sizes = np.log([structure["ranges"] for structure in structures]).reshape(len(solutions), -1, 3).sum(axis=0)
    order = np.lexsort(sizes.T[::-1]).tolist()
    for solution in solutions:
        solution["model"]["structures"] = [solution["model"]["structures"][at] for at in order]
        for quantity in (finding["quantity"] for finding in solution["findings"]):
            if "structure" in quantity:
                quantity["structure"] = order.index(quantity["structure"])
            if quantity["name"] == "range":
                quantity["axis"] = (1, 0, 2)[quantity["axis"]]


def start_model(options: FitOptions) -> Model | None:
    start = options.get("start")
    return start if start is None or isinstance(start, Model) else load_model(start)


def structure_options(given: object, start: Model | None) -> list[StructureOptions] | None:
    """The structures that the user or the start model asks for, or None to choose them."""
    if given is None:
        if start is None:
            return None
        zonal = [[length if math.isinf(length) else None for length in s.ranges] for s in start.structures]
        return [{"type": s.type, "ranges": ranges} for s, ranges in zip(start.structures, zonal, strict=True)]
    if not isinstance(given, list | tuple):
        given = [given] if isinstance(given, str | Mapping) else [{}] * whole("structures", given, 0, MAX_STRUCTURES)
    whole("the number of structures", len(given), 0, MAX_STRUCTURES)
    structures: list[Any] = [{"type": one} if isinstance(one, str) else one for one in given]
    for number, structure in enumerate(structures, 1):
        check_keys(f"structure {number}", structure, StructureOptions)
    return structures


def _variants(structure: StructureOptions, default: list[StructureType]) -> list[list[StructureType]]:
    given = structure.get("type", default)
    types: list[StructureType] = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    if not types:
        raise InputError("a structure's list of types is empty; name at least one")
    for name in types:
        require_choice("the structure type", name, STRUCTURE_TYPES)
    if structure.get("exponent") is not None and not set(types) & set(_ALONE[1:]):
        raise InputError(
            f"a structure of type {' or '.join(types)} has an exponent; only power, stable and matern take one"
        )
    together = [name for name in types if name not in _ALONE]
    return [variant for variant in [together, *([name] for name in types if name in _ALONE)] if variant]
