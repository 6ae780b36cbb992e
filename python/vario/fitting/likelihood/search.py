"""Which kinds of model are tried: from the pilot on, one thing at a time is varied in the best so far."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from vario.base.errors import InputError
from vario.engine.likelihood import Layout
from vario.engine.models import ModelRecord
from vario.fitting.likelihood.freedom import Freedom
from vario.fitting.likelihood.kinds import Kind
from vario.fitting.likelihood.pilot import Pilot
from vario.fitting.likelihood.starts import retyped, starts_from, waves_like, with_layers, with_one_more
from vario.fitting.likelihood.trials import HOPELESS, Fitted, Trials, dispersion_of, has_twins
from vario.model import StructureType

Types = tuple[StructureType, ...]

FEWEST_TARGETS, MOST_TARGETS = 2400, 8000
"""Between these, kinds are compared on half of the samples. The half left out are of the densest generation."""
FEW_SAMPLES = 1000
"""Up to so many, there is time for more neighbours."""
SMOOTH = 0.8
"""Gaussian structures are tried if a Matern's exponent comes out above this. The exponential's is 0.5."""

_ROUGH_PAIRS: list[Types] = [("spherical", "spherical"), ("spherical", "exponential"), ("exponential", "exponential")]
_SMOOTH_PAIRS: list[Types] = [("gaussian", "exponential"), ("gaussian", "gaussian")]


def search_layout(samples: int) -> Layout:
    most = min(max(samples // 2, FEWEST_TARGETS), MOST_TARGETS)
    return Layout(targets=8, neighbours=32 if samples <= FEW_SAMPLES else 24, most=most)


def search(freedom: Freedom, pilot: Pilot, start: ModelRecord | None) -> list[Fitted]:
    """Every kind that was tried, the best first."""
    blocks = freedom.pool.blocks(pilot.model, search_layout(len(freedom.pool)))
    trials = Trials(freedom, blocks, dispersion_of(pilot.solution, len(freedom.pool)))
    first = freedom.first_kind(pilot.order)
    trials.fit({first: starts_from(pilot.solution.model, first.types) + ([start] if start else [])})
    _vary_anisotropy(trials, freedom)
    if freedom.structures is None:
        _vary_count(trials, freedom)
    else:
        _vary_types(trials, freedom, pilot.solution.model)
        _vary_nesting(trials, freedom, pilot.solution.model)
    _vary_anisotropy(trials, freedom)
    best = trials.best()
    trials.fit({replace(best.kind, order=order): [best.model] for order in freedom.orders})
    if freedom.structures is None:
        with suppress(InputError):  # the limits on the nugget may not let it make up the sill
            trials.fit({Kind((), "none", order): starts_from(best.model, ()) for order in freedom.orders})
    _match_gslib_rival(trials)
    return trials.ranking()


def _match_gslib_rival(trials: Trials) -> None:
    """The model for GSLIB is read beside the best one, so it must be of the same residuals."""
    ranking = trials.ranking()
    if rival := next((own for own in ranking if own.kind.suits_gslib), None):
        orders = {
            own.kind.order for own in ranking if not own.kind.suits_gslib and own.score > ranking[0].score - HOPELESS
        }
        trials.fit({replace(rival.kind, order=order): [rival.model] for order in sorted(orders)}, to_the_end=True)


def _with_types(
    like: Kind, combinations: Sequence[Types], exponential: ModelRecord
) -> Mapping[Kind, list[ModelRecord]]:
    return {replace(like, types=types): starts_from(exponential, types) for types in combinations}


def _vary_anisotropy(trials: Trials, freedom: Freedom) -> None:
    best, simpler = trials.best(), False
    for anisotropy in freedom.anisotropies if best.kind.types else ():
        if best.kind.layered and anisotropy == "none":
            break
        (fitted,) = trials.fit({replace(best.kind, anisotropy=anisotropy): [best.model]})
        if simpler and fitted.score < trials.best().score - HOPELESS:
            break
        simpler |= anisotropy == best.kind.anisotropy


def _vary_count(trials: Trials, freedom: Freedom) -> None:
    first = trials.best()
    _try_singles(trials, first)
    # A better type may show an anisotropy that the exponential missed, and then the others deserve it too.
    _vary_anisotropy(trials, freedom)
    (rough,) = trials.fit({replace(first.kind, anisotropy=trials.best().kind.anisotropy): [first.model]})
    smooth, exponential = _try_singles(trials, rough), rough.model
    trials.fit(_with_types(rough.kind, _ROUGH_PAIRS + _SMOOTH_PAIRS * smooth, exponential))
    _vary_nesting(trials, freedom, exponential)
    two = trials.best(2)
    if two.kind.nesting != "proportional" and two.score > trials.best().score - HOPELESS:
        trials.fit({replace(two.kind, types=types): retyped(two.model, types) for types in _ROUGH_PAIRS})
    best = trials.best()
    if freedom.allows_layers and best.kind.nesting != "independent":
        _add_layers(trials, best)
    if trials.best() is best and len(best.kind.types) == 2:
        trials.fit({replace(best.kind, types=types): own for types, own in with_one_more(best.model).items()})


def _try_singles(trials: Trials, exponential: Fitted) -> bool:
    """Tries other types in its place, and tells whether the field is smooth."""
    like, start = exponential.kind, exponential.model
    (spherical,) = trials.fit(_with_types(like, [("spherical",)], start))
    # On a smooth field the spherical, which bends less near the origin, does about as well as the exponential.
    if spherical.score < exponential.score - HOPELESS:
        return False
    (matern,) = trials.fit(_with_types(like, [("matern",)], start))
    if (matern.model.structures[0].exponent or 0.0) < SMOOTH:
        return False
    gaussian, _ = trials.fit(_with_types(like, [("gaussian",), ("cubic",)], start))
    if gaussian.score > trials.best().score - HOPELESS:
        trials.fit({replace(like, types=("sine_cardinal",)): waves_like(gaussian.model)})
    return True


def _add_layers(trials: Trials, best: Fitted) -> None:
    """If the longest structure is shortest along its third axis, it may stand partly for layers."""
    major, minor, third = max((structure.ranges for structure in best.model.structures), key=math.prod)
    if third > min(major, minor):
        return
    anisotropy = "vertical" if best.kind.anisotropy == "none" else best.kind.anisotropy
    like = replace(best.kind, anisotropy=anisotropy, nesting="coaxial", layered=True)
    (smooth,) = trials.fit({replace(like, types=(*like.types, "gaussian")): with_layers(best.model)})
    if smooth.score > best.score - HOPELESS:
        trials.fit({replace(like, types=(*like.types, "spherical")): [smooth.model]})


def _vary_types(trials: Trials, freedom: Freedom, exponential: ModelRecord) -> None:
    for at, names in enumerate(freedom.types):
        like = trials.best().kind
        trials.fit(_with_types(like, [(*like.types[:at], name, *like.types[at + 1 :]) for name in names], exponential))


def _vary_nesting(trials: Trials, freedom: Freedom, exponential: ModelRecord) -> None:
    """Structures that cross can pass for one, or for isotropic, until each has an ellipsoid of its own."""
    best = next((own for own in trials.ranking() if len(own.kind.types) > 1), None)
    if best is None:
        return
    starts = starts_from(exponential, best.kind.types) if has_twins(best.model) else [best.model]
    most_free = replace(best.kind, anisotropy=freedom.anisotropies[0], nesting="independent")
    kinds = [replace(best.kind, nesting="coaxial"), most_free]
    trials.fit({kind: starts for kind in kinds if kind.nesting in freedom.nestings(kind)})
