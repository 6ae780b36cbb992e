"""The kinds of model that the user's options leave open, each as a problem for the core."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from vario.engine.constraints import Constraints, Limit
from vario.engine.likelihood import Anisotropy, Prior, Problem
from vario.engine.models import SHAPES, ModelRecord
from vario.fitting.constraints import ANY_RANGE, sample_constraints
from vario.fitting.coverage import sample_coverage
from vario.fitting.given import given_limits
from vario.fitting.likelihood.inputs import allowed_types, is_limited, orients
from vario.fitting.likelihood.kinds import Kind, Nesting
from vario.fitting.likelihood.pool import Pool
from vario.fitting.options import FitOptions, StructureOptions, seed_of
from vario.model import StructureType

SHORTEST_RANGE = 0.25
"""As a share of the short distances between samples. A shorter structure is a nugget to them."""
LONGEST_RANGE = 20.0
"""As a multiple of the survey's length. A longer structure is a straight line to it."""
LIKELY_RANGE = 1 / 3
"""The prior's centre, as a share of the survey's length."""
ANISOTROPY_SPREAD = {2: 0.7, 3: 1.0}
"""The prior's width, by dimension: ratios of up to 3 are usual in plan, and of 10 across beds and veins."""

_HELD: dict[Anisotropy, FitOptions] = {
    "none": {"isotropic": True},
    "vertical": {"dip": 0.0, "tilt": 0.0, "minor_ratio": 1.0},
    "level": {"dip": 0.0, "tilt": 0.0},
    "any": {},
}


@dataclass(frozen=True)
class Freedom:
    """What the options leave to the search."""

    pool: Pool
    options: FitOptions
    structures: Sequence[StructureOptions] | None
    """None if their number is to be chosen."""
    orders: Sequence[int]
    """Of the trend."""
    variable: str = "z"

    @cached_property
    def types(self) -> Sequence[Sequence[StructureType]]:
        """Those that each structure may have; if their number is open, the type to begin with."""
        return [["exponential"]] if self.structures is None else allowed_types(self.structures)

    def first_kind(self, order: int) -> Kind:
        return self.settled(Kind(tuple(names[0] for names in self.types), self.anisotropies[0], order))

    def settled(self, kind: Kind) -> Kind:
        """With a nesting that the rest of it allows."""
        nestings = self.nestings(kind)
        return kind if kind.nesting in nestings else replace(kind, nesting=nestings[0])

    @cached_property
    def ranges(self) -> Limit:
        """The limits on ranges where the user gives none."""
        short = float(np.quantile(self.pool.gaps, 0.05))
        return Limit(SHORTEST_RANGE * short, LONGEST_RANGE * self.pool.extent)

    @cached_property
    def oriented(self) -> bool:
        """Whether the user has said anything of the ellipsoid's shape or axes."""
        along_one_axis = any(SHAPES[name].dimensions == 1 for names in self.types for name in names)
        return along_one_axis or orients(self.options, self.structures)

    @property
    def anisotropies(self) -> list[Anisotropy]:
        """From the most free to the least."""
        if self.options.get("isotropic") or (self.pool.rank == 1 and not self.oriented):
            return ["none"]
        if self.oriented:
            return ["any"]
        return ["any", "level", "vertical", "none"] if self.pool.dimension == 3 else ["any", "none"]

    @property
    def allows_layers(self) -> bool:
        constrained = self._limited or self.options.get("isotropic") or self.options.get("angles") == "independent"
        return self.pool.rank == 3 and not constrained

    def nestings(self, kind: Kind) -> list[Nesting]:
        """From the simplest on."""
        angles = self.options.get("angles")
        if len(kind.types) < 2 or kind.anisotropy == "none":
            return ["proportional"]
        if angles == "independent":
            return ["independent"]
        own_axes: list[Nesting] = [] if angles or self.oriented or kind.anisotropy == "vertical" else ["independent"]
        return ["coaxial", *own_axes] if self._limited else ["proportional", "coaxial", *own_axes]

    def problem(
        self, kind: Kind, starts: Sequence[ModelRecord], *, tolerance: float, dispersion: float = 1.0
    ) -> Problem:
        pool = self.pool
        prior = Prior(
            variance=pool.drift(kind.order).variance,
            trend=float(pool.values.var()),
            range=LIKELY_RANGE * pool.extent,
            anisotropy=ANISOTROPY_SPREAD[max(pool.dimension, 2)],
        )
        anisotropy = None if self._limited or kind.nesting == "coaxial" else kind.anisotropy
        constraints = self.constraints(kind)
        return Problem(constraints, anisotropy, prior, starts, dispersion, tolerance, None, 0, seed_of(self.options))

    @cached_property
    def _limited(self) -> bool:
        """Whether the search must go by ranges and angles, to keep their limits."""
        return self.oriented or is_limited(self.options.get("range"))

    def unapplied(self) -> Sequence[str]:
        """Warnings of the options that others leave without effect."""
        coverage = sample_coverage(self.pool.dimension, self.ranges)
        types = [names[:1] for names in self.types]
        return given_limits(self.structures, types, self.options, coverage).notes if self.structures else ()

    def promised(self, kind: Kind) -> Constraints:
        """A free ellipsoid keeps the default limits with its mean range only."""
        return self.constraints(kind, None if self._limited or kind.nesting == "coaxial" else ANY_RANGE)

    def constraints(self, kind: Kind, ranges: Limit | None = None) -> Constraints:
        options = self.options.copy()
        options.update(_HELD[kind.anisotropy])
        if kind.nesting == "independent":
            options["angles"] = "independent"
        structures = self.structures or [StructureOptions()] * len(kind.types)
        if kind.layered:
            if kind.anisotropy == "vertical":
                options["azimuth"] = 0.0  # the zonal structure is round too, though no ratio says so
            structures = [StructureOptions(minor_ratio=options.pop("minor_ratio", None))] * (len(kind.types) - 1)
            structures.append(StructureOptions(ranges=[math.inf, math.inf, None]))
        return sample_constraints(
            options,
            structures,
            [[name] for name in kind.types],
            variable=self.variable,
            variance=self.pool.drift(kind.order).variance,
            dimension=self.pool.dimension,
            ranges=ranges or self.ranges,
        )
