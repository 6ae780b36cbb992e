"""A kind of model: all about it but its numbers, and the price that it must pay to be chosen."""

from dataclasses import dataclass
from typing import Literal

from vario.base.text import listed
from vario.engine.likelihood import Anisotropy
from vario.model import StructureType

Nesting = Literal["proportional", "coaxial", "independent"]
"""Nested structures are multiples of one ellipsoid; or share only its axes; or share nothing."""

GSLIB_TYPES = frozenset({"spherical", "exponential", "gaussian", "hole_effect"})

# The evidence already charges for each parameter. These prices, in its units, add a taste for what is plain and safe.
STRUCTURE_PRICE = 0.7
GAUSSIAN_PRICE = 1.5
OTHER_TYPE_PRICE = 3.0
TREND_PRICE = 1.5
ANISOTROPY_CREDITS = {2: {"any": 1.0}, 3: {"vertical": 1.0, "any": 2.5}}
"""By dimension. Ground is never quite isotropic or level, and the prior shrinks an ellipsoid that the samples doubt."""
NESTING_PRICES = {"coaxial": 0.5, "independent": 1.5}
SLIGHT_GAIN, CLEAR_GAIN = 0.0005, 0.005
"""For each sample: kriging variances lower by 0.1 % and by 1 %. Enough samples find evidence for any trifle."""

_ANISOTROPY_WORDS = {"none": "isotropic", "vertical": "round in plan", "level": "level axes", "any": "anisotropic"}
_NESTING_WORDS = {"proportional": "", "coaxial": "ratios of their own", "independent": "axes of their own"}


@dataclass(frozen=True)
class Kind:
    types: tuple[StructureType, ...]
    anisotropy: Anisotropy
    order: int
    """Of the trend."""
    nesting: Nesting = "proportional"
    layered: bool = False
    """The last structure is zonal: it varies along the third axis only, as do beds that run through the survey."""

    @property
    def suits_gslib(self) -> bool:
        return GSLIB_TYPES.issuperset(self.types)

    def price(self, targets: int, dimension: int) -> float:
        """How much more evidence than the plainest model this kind needs, if the likelihood has so many terms."""
        credits = ANISOTROPY_CREDITS.get(dimension, {})
        # A pure nugget has every credit, or they would buy structures for white noise.
        credit = credits.get(self.anisotropy, 0.0) if self.types else max(credits.values(), default=0.0)
        needless = [name for name in self.types if name not in GSLIB_TYPES]
        return (
            STRUCTURE_PRICE * len(self.types)
            + SLIGHT_GAIN * targets * max(len(self.types) - self.layered - 2, 0)
            + GAUSSIAN_PRICE * self.types[: len(self.types) - self.layered].count("gaussian")
            + (max(OTHER_TYPE_PRICE, CLEAR_GAIN * targets) if needless else 0.0)
            + (TREND_PRICE + SLIGHT_GAIN * targets) * self.order
            - credit
            + (NESTING_PRICES[self.nesting] + SLIGHT_GAIN * targets if self.nesting != "proportional" else 0.0)
        )

    def __str__(self) -> str:
        names = [*self.types[:-1], f"zonal {self.types[-1]}"] if self.layered else self.types
        geometry = [_ANISOTROPY_WORDS[self.anisotropy], _NESTING_WORDS[self.nesting]] if self.types else []
        trend = ("", "linear trend", "quadratic trend")[self.order]
        return ", ".join(filter(None, [listed(names, 7) or "pure nugget", *geometry, trend]))
