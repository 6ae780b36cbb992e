"""With a penalty, a bounded parameter is let loose and pays for passing its bounds. Fixed values stay."""

from dataclasses import dataclass, field, replace

from vario.engine.constraints import FREE, Limit
from vario.engine.fit import Quantity
from vario.engine.models import SHAPES
from vario.fitting.given import Given, GivenStructure
from vario.fitting.sills import GivenSills

Bound = tuple[Quantity, Limit]

_RANGE_ROOM = 10.0
"""A soft range is still searched within hard limits, this many times beyond its bounds."""


def softened(given: Given, sills: GivenSills) -> tuple[Given, GivenSills, list[Bound]]:
    """The hard limits that remain, and the bounds that were taken out of them."""
    softener = _Softener()
    structures = []
    for number, structure in enumerate(given.structures):
        own_contribution = sills.contributions[number] if sills.contributions else None
        structure = replace(structure, contribution=own_contribution or structure.contribution)
        structures.append(softener.structure(number, structure, given.range))
    sill, nugget = softener.freed(Quantity("sill"), sills.sill), softener.freed(Quantity("nugget"), sills.nugget)
    loose = replace(given, structures=structures, range=_widened(given.range))
    return loose, replace(sills, sill=sill, nugget=nugget, contributions=()), softener.bounds


def _is_bounded(limit: Limit | None) -> bool:
    return limit is not None and limit != FREE and not limit.fixed


def _widened(ranges: Limit) -> Limit:
    if not _is_bounded(ranges):
        return ranges
    return Limit(ranges.min / _RANGE_ROOM if ranges.min > 0 else FREE.min, ranges.max * _RANGE_ROOM)


@dataclass(frozen=True)
class _Softener:
    bounds: list[Bound] = field(default_factory=list)

    def freed(self, quantity: Quantity, limit: Limit) -> Limit:
        if not _is_bounded(limit):
            return limit
        self.bounds.append((quantity, limit))
        return FREE

    def structure(self, number: int, own: GivenStructure, common_range: Limit) -> GivenStructure:
        common_range = FREE if "power" in own.types else common_range
        for axis, limit in enumerate(own.ranges):
            if not limit.fixed and (limit != FREE or common_range != FREE):
                both = Limit(max(limit.min, common_range.min, 0.0), min(limit.max, common_range.max))
                self.freed(Quantity("range", number, axis), both)
        soft_ratios = [_is_bounded(ratio) for ratio in own.ratios]
        for axis, ratio in enumerate(own.ratios, 1):
            self.freed(Quantity("ratio", number, axis), ratio or FREE)
        return replace(
            own,
            contribution=self.freed(Quantity("contribution", number), own.contribution),
            ranges=[_widened(limit) for limit in own.ranges],
            ratios=[None if soft else ratio for ratio, soft in zip(own.ratios, soft_ratios, strict=True)],
            soft_ratios=soft_ratios,
            angles=[
                limit and self.freed(Quantity("angle", number, axis), limit) for axis, limit in enumerate(own.angles)
            ],
            exponent=self._exponent(number, own),
        )

    def _exponent(self, number: int, own: GivenStructure) -> Limit | None:
        """Free within the usual exponents, and beyond them as far as the bounds reach."""
        usual, limit = SHAPES[own.types[0]].usual_exponents, own.exponent
        if usual is None or limit is None or self.freed(Quantity("exponent", number), limit) != FREE:
            return limit
        return Limit(limit.min if limit.min < usual[0] else FREE.min, limit.max if limit.max > usual[1] else FREE.max)
