"""The limits of a local fit: those that all anchors share, and each anchor's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.base.arrays import Floats, Integers
from vario.engine.constraints import GeometryLimits, fixed
from vario.engine.fit import ModelLimits, SoftLimit
from vario.fitting.constraints import resolve
from vario.fitting.coverage import Coverage
from vario.fitting.given import Given, with_major_longest
from vario.fitting.sills import GivenSills
from vario.local.priors import PriorLimits, angles_at, angles_of_prior
from vario.local.soft_limits import Bound, softened


@dataclass(frozen=True, eq=False)
class LocalLimits:
    given: Given
    """The user's limits that are hard."""
    geometry: GeometryLimits
    sills: GivenSills
    bounds: Sequence[Bound]
    """Those that may be passed, at the cost of the `penalty`."""
    penalty: float | None
    priors: PriorLimits
    notes: Sequence[str]

    @property
    def parameters(self) -> int:
        """How many an anchor has: those of the geometry, the contributions and the nugget."""
        return self.geometry.free_parameters() + len(self.geometry.structures) + 1

    def at_anchors(self, anchors: Integers, variances: Floats) -> list[ModelLimits]:
        models, sills = [], self.sills.with_structures(self.given)
        for anchor in anchors.tolist():
            if self.sills.sill_is_variance:
                sill, name = fixed(float(variances[anchor])), f"{self.sills.name} at anchor {anchor + 1}"
                sills = replace(self.sills, sill=sill, name=name).with_structures(self.given)
            angles, bounds = None, list(self.bounds)
            if self.priors:
                angles, of_prior = angles_at(
                    anchor, self.priors, self.given, self.geometry, soft=self.penalty is not None
                )
                bounds += of_prior
            soft = [SoftLimit(*bound, self.penalty / len(bounds)) for bound in bounds] if self.penalty else []
            models.append(ModelLimits([sills], angles, soft))
        return models

    def angles_of_prior(self, anchor: int) -> dict[tuple[int, int], float]:
        return angles_of_prior(anchor, self.priors, self.given)


def local_limits(
    given: Given, sills: GivenSills, coverage: Coverage, priors: PriorLimits, penalty: float | None
) -> LocalLimits:
    # A prior azimuth says which axis is the major one.
    given = given if 0 in priors else with_major_longest(given, coverage)
    given, sills, bounds = (given, sills, []) if penalty is None else softened(given, sills)
    resolved = resolve(given, coverage)
    structures = resolved.geometry.structures
    # A range that the defaults have fixed cannot keep a bound, and must not pay for it.
    bounds = [
        (quantity, limit)
        for quantity, limit in bounds
        if quantity.name != "range" or not structures[quantity.structure].ranges[quantity.axis].fixed
    ]
    return LocalLimits(
        given, resolved.geometry, sills, bounds, penalty, priors, given.notes if priors else resolved.notes
    )
