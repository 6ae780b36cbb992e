"""Solves the fit problem for each choice of structures that is open, and keeps the one that pays for its parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.base.errors import InputError
from vario.engine.constraints import GeometryLimits
from vario.engine.fit import (
    LeastSquares,
    Method,
    ModelLimits,
    Observations,
    Problem,
    Smoothness,
    Solution,
    Varfit,
    solve,
)
from vario.fitting.constraints import resolve
from vario.fitting.coverage import Coverage
from vario.fitting.given import given_limits, with_major_longest
from vario.fitting.options import FitOptions, StructureOptions, is_published, iterations_of, seed_of
from vario.fitting.structures import ROUGH_TYPES, Types, start_model, structure_options, type_choices
from vario.fitting.variograms import FittedVariogram
from vario.model import Model, StructureType, record_of

AUTOMATIC_STRUCTURES = 3
PRICE = 1.5
"""The cost of a parameter, as a multiple of Schwarz's. Points share pairs, so they count for less than they seem."""
FEWEST_PRICED = 8
"""The price grows with the log of the number of points; fewer than this would make parameters nearly free."""
EXACT = 1e-5
"""No structure can pay below the misfit of points with this relative error."""
SHAPE_ERROR = 0.02
"""Real curves are smooth but off by about this share, and a third structure that only follows that is no gain."""
ITERATIONS_PER_PARAMETER, FEWEST_ITERATIONS = 500, 5000
"""The published method's default."""


class TooFewPoints(InputError):
    pass


@dataclass(frozen=True)
class Solved:
    """A solution for each model, and what was asked."""

    solutions: Sequence[Solution]
    structures: Sequence[StructureOptions]
    geometry: GeometryLimits
    notes: Sequence[str]
    parameters: int

    @property
    def misfit(self) -> float:
        return sum(solution.misfit for solution in self.solutions)

    @property
    def types(self) -> list[StructureType]:
        """In the order of `structures`."""
        return [structure.type for structure in self.solutions[0].as_start().structures]


@dataclass(frozen=True)
class Solver:
    models: Sequence[Sequence[FittedVariogram]]
    """What each model is fitted to: one variogram, or for an LMC their lower triangle, row by row."""
    coverage: Coverage
    options: FitOptions
    smoothness: Smoothness = Smoothness()  # noqa: RUF009

    def best(self) -> Solved:
        start = start_model(self.options)
        structures = structure_options(self.options.get("structures"), start)
        if structures is not None:
            return self._with_stable_types(structures, start)
        best = self._with_stable_types([{}], None)
        for count in range(2, AUTOMATIC_STRUCTURES + 1):
            if best.misfit <= self._misfit_at(EXACT):
                break
            try:
                richer = self._with_stable_types([{}] * count, None)
            except TooFewPoints:
                break
            inexact = count > 2 and richer.misfit > self._misfit_at(EXACT)
            noise = self._misfit_at(SHAPE_ERROR) if inexact else 0.0
            if self._score(richer, noise) >= self._score(best, noise):
                break
            best = richer
        return best

    def _with_stable_types(self, structures: Sequence[StructureOptions], start: Model | None) -> Solved:
        """A Gaussian structure makes kriging unstable, so one that was not asked for must pay like a parameter."""
        best = self._with_best_types(structures, [*ROUGH_TYPES, "gaussian"], start)
        if "gaussian" not in best.types or all("type" in structure for structure in structures):
            return best
        rough = self._with_best_types(structures, ROUGH_TYPES, start)
        unasked = best.types.count("gaussian") - rough.types.count("gaussian")
        return min(rough, replace(best, parameters=best.parameters + unasked), key=self._score)

    def _with_best_types(
        self, structures: Sequence[StructureOptions], default: Sequence[StructureType], start: Model | None
    ) -> Solved:
        searches = (self.solve(structures, types, start) for types in type_choices(structures, default))
        return min(searches, key=lambda solved: solved.misfit)

    def solve(self, structures: Sequence[StructureOptions], types: Types, start: Model | None) -> Solved:
        given = with_major_longest(given_limits(structures, types, self.options, self.coverage), self.coverage)
        resolved = resolve(given, self.coverage)
        models = [ModelLimits([own.sills.with_structures(given) for own in variograms]) for variograms in self.models]
        parameters = len(models) * resolved.geometry.free_parameters()
        parameters += sum(sills.free_parameters() for model in models for sills in model.sills)
        if (points := self._point_count()) <= parameters:
            raise TooFewPoints(
                f"too few points: {points} are fitted, for {parameters} free parameters; "
                "add lags, lower `min_pairs`, or fix some parameters"
            )
        problem = Problem(
            geometry=resolved.geometry,
            models=models,
            method=self._method(parameters),
            smoothness=self.smoothness,
            start=record_of(start) if start else None,
            seed=seed_of(self.options),
            diagnose=True,
        )
        return Solved(solve(problem, self._observations()), structures, resolved.geometry, resolved.notes, parameters)

    def _method(self, parameters: int) -> Method:
        if not is_published(self.options):
            return LeastSquares()
        given = iterations_of(self.options)
        return Varfit(max(FEWEST_ITERATIONS, ITERATIONS_PER_PARAMETER * parameters) if given is None else given)

    def _observations(self) -> list[Observations]:
        return [variogram.points for variograms in self.models for variogram in variograms]

    def _point_count(self) -> int:
        return sum(len(points.values) for points in self._observations())

    def _misfit_at(self, error: float) -> float:
        """The misfit of points that are all off by this share."""
        return error**2 * sum(float(points.weights @ points.values**2) for points in self._observations())

    def _score(self, solved: Solved, noise: float = 0.0) -> float:
        """Schwarz's criterion; the lower the better."""
        # Unequal weights leave fewer points that matter (Kish's count), judged within each variogram.
        effective = sum(float(own.weights.sum() ** 2 / (own.weights**2).sum()) for own in self._observations())
        price = PRICE * math.log(max(self._point_count(), FEWEST_PRICED))
        return effective * math.log(solved.misfit + self._misfit_at(EXACT) + noise) + price * solved.parameters
