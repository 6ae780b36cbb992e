"""The limits that the user gave on each variogram's sill, nugget and contributions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.base.errors import InputError, require_choice
from vario.engine.constraints import FREE, Limit, SillLimits, fixed
from vario.fitting.given import Given
from vario.fitting.options import FitOptions, Sill, VariogramOptions, as_limit, check_keys

_NOT_NEGATIVE = Limit(0.0)
_SUM_ROUNDING = 1e-12
"""Fixed contributions such as 0.1 and 0.2 make a sill of 0.3 only to within this share."""


@dataclass(frozen=True)
class GivenSills:
    """Those of one variogram."""

    name: str
    direct: bool
    sill: Limit
    nugget: Limit
    contributions: Sequence[Limit | None] = ()
    """For each structure, the variogram's own limit in place of the structure's. Empty if it has none."""
    sill_is_variance: bool = False

    def with_structures(self, given: Given) -> SillLimits:
        """The limits on every term, checked against the sill."""
        sill, count = self.sill, len(given.structures)
        if any("power" in structure.types for structure in given.structures):
            if sill.max < math.inf:
                raise InputError("a power structure has no sill, which contradicts `sill`; drop one of them")
            sill = FREE
        if len(self.contributions) not in (0, count):
            raise InputError(
                f"{self.name!r} has {len(self.contributions)} `contributions` and the model {count} structures; "
                "list the structures, and give one for each"
            )
        common = [structure.contribution if self.direct else FREE for structure in given.structures]
        contributions = [own or limit for own, limit in zip(self.contributions or [None] * count, common, strict=True)]
        terms = [self.nugget, *contributions]
        if self.direct:
            names = ["the nugget", *(f"the contribution of structure {number}" for number in range(1, count + 1))]
            terms = [
                limit.within(_NOT_NEGATIVE, name, "a variance being 0 or more")
                for limit, name in zip(terms, names, strict=True)
            ]
        self._require_reachable(sill, terms)
        return SillLimits(terms[0], terms[1:], sill)

    def _require_reachable(self, sill: Limit, terms: Sequence[Limit]) -> None:
        total = Limit(sum(limit.min for limit in terms), sum(limit.max for limit in terms))
        rounded = Limit(total.min - _SUM_ROUNDING * abs(total.min), total.max + _SUM_ROUNDING * abs(total.max))
        sill.within(rounded, f"the sill of {self.name!r}", f"its nugget and contributions, whose sum is {total}")
        if self.direct and sill.max <= 0:
            raise InputError(f"the sill of {self.name!r} is {sill}; give a positive sill")

    def negated(self) -> "GivenSills":
        def opposite(limit: Limit) -> Limit:
            return Limit(-limit.max, -limit.min)

        contributions = [limit and opposite(limit) for limit in self.contributions]
        return replace(self, sill=opposite(self.sill), nugget=opposite(self.nugget), contributions=contributions)


def check_variogram_options(options: FitOptions, variables: Sequence[str]) -> None:
    for own in options.get("variograms") or ():
        check_keys("a variogram's limits", own, VariogramOptions)
        for name in (own.get("tail"), own.get("head", own.get("tail"))):
            require_choice("in a variogram's limits, the variable", name, variables)
        if not isinstance(own.get("contributions", ()), list | tuple):
            raise InputError(f"contributions is {own['contributions']!r}; give a list with one for each structure")


def variables_limited(limits: VariogramOptions) -> set[str]:
    return {limits["tail"], limits.get("head", limits["tail"])}


def given_sills(options: FitOptions, tail: str, head: str, variance: float | None) -> GivenSills:
    """`variance` is that of the data, or their covariance, in the variogram's units."""
    wanted: VariogramOptions = {"sill": options.get("sill"), "nugget": options.get("nugget")} if tail == head else {}
    for limits in options.get("variograms") or ():
        if variables_limited(limits) == {tail, head}:
            wanted |= limits
    sill: Sill = wanted.get("sill")
    sill_is_variance = isinstance(sill, str) and sill == "variance"
    if sill_is_variance and variance is None:
        raise InputError('sill = "variance" needs the variance of the data, which these points lack; give a number')
    return GivenSills(
        name=tail if tail == head else f"{head} with {tail}",
        direct=tail == head,
        sill=fixed(variance) if sill_is_variance and variance is not None else as_limit("sill", sill),
        nugget=as_limit("nugget", wanted.get("nugget")),
        contributions=[
            None if own is None else as_limit("a contribution", own) for own in wanted.get("contributions", ())
        ],
        sill_is_variance=sill_is_variance,
    )
