"""One variogram as a fit takes it: its points in all directions, and the limits on its sill."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vario.base.errors import InputError
from vario.engine.fit import Observations, gathered
from vario.fitting.options import FitOptions
from vario.fitting.points import DEFAULT_MIN_PAIRS, Weighted
from vario.fitting.sills import GivenSills, given_sills
from vario.variography.curves import subject


@dataclass(frozen=True)
class FittedVariogram:
    points: Observations
    sills: GivenSills

    def as_direct(self, sign: int) -> "FittedVariogram":
        """A cross variogram times its sign, to be fitted like a direct one."""
        sills = self.sills.negated() if sign < 0 else self.sills
        return FittedVariogram(replace(self.points, values=sign * self.points.values), replace(sills, direct=True))


def variogram_between(
    weighted: Sequence[Weighted], tail: str, head: str, options: FitOptions, factor: float = 1.0
) -> FittedVariogram:
    """The variogram between two variables, with its weights multiplied by `factor`."""
    own = [w for w in weighted if {w.curve.tail, w.curve.head} == {tail, head}]
    if tail != head and not any(w.curve.pairs.any() for w in own):
        raise InputError(
            f"{head!r} and {tail!r} have no cross variogram, which needs samples with both at a shared location; "
            "leave one of them out, or fit the variables separately (`data.separate = true`)"
        )
    if not any(w.weights.any() for w in own):
        raise InputError(
            f"too few points: {subject(own[0].curve) if own else tail!r} has no lag with "
            f"{options.get('min_pairs', DEFAULT_MIN_PAIRS):g} pairs or more and a weight above 0; "
            "widen the lags, lower `min_pairs` or check the preferences"
        )
    sills = given_sills(options, tail, head, own[0].curve.variance)
    points = gathered([w.observations(factor) for w in own])
    if tail == head and not (points.values > 0).any():
        raise InputError(f"no point of {tail!r} is above 0, as for a constant variable; there is nothing to fit")
    return FittedVariogram(points, sills)
