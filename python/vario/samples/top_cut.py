"""Top cuts: values above a cap become the cap, so that a few extreme grades do not rule the variogram."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vario.base.arrays import Floats
from vario.base.errors import InputError, require_choice, warn
from vario.base.text import Section, brief
from vario.samples.fields import Cap, is_by_variable

_PLOTTED = 300
"""From either end of the sorted values; the highest and lowest ones are all among them."""
_MANY = 0.1
"""A cut of more than this share of the samples is no longer one of outliers."""


@dataclass(frozen=True, eq=False)
class TopCut:
    """What a cap does to one variable. Pairs hold the figure before the cut and after it."""

    name: str
    cap: float
    count: int
    capped: int
    means: tuple[float, float]
    deviations: tuple[float, float]
    quantiles: Floats
    """Some of the uncut values in order, for a probability plot."""
    probabilities: Floats


def caps_by_variable(cap: Any, names: Sequence[str]) -> dict[str, Cap]:
    """`data.cap` for each variable that it applies to."""
    if not is_by_variable(cap):
        return {} if cap is None else dict.fromkeys(names, cap)
    for name in cap:
        require_choice("in data.cap, the variable", name, names)
    return dict(cap)


def cap_of_part(cap: Any, names: Sequence[str], part: Sequence[str]) -> Any:
    """`data.cap` for a run on some of the variables."""
    if not is_by_variable(cap):
        return cap
    return {name: own for name, own in caps_by_variable(cap, names).items() if name in part} or None


def top_cut(name: str, column: Floats, cap: Cap) -> TopCut:
    values = np.sort(column[~np.isnan(column)])
    limit = float(np.quantile(values, cap["quantile"])) if isinstance(cap, Mapping) else float(cap)
    if not limit > values[0]:
        raise InputError(f"data.cap is {brief(limit)} for {name!r}, which leaves all its values equal; raise it")
    capped, cut = int(np.count_nonzero(values > limit)), np.minimum(values, limit)
    if capped > _MANY * len(values):
        warn(f"data.cap cuts {capped / len(values):.0%} of the values of {name!r}; check that it is in their units")
    from_end = np.geomspace(1, len(values), _PLOTTED).astype(int)
    ranks = np.unique(np.r_[from_end - 1, len(values) - from_end])
    return TopCut(
        name=name,
        cap=limit,
        count=len(values),
        capped=capped,
        means=(float(values.mean()), float(cut.mean())),
        deviations=(float(values.std()), float(cut.std())),
        quantiles=values[ranks],
        probabilities=(ranks + 0.5) / len(values),
    )


def top_cut_section(cuts: Sequence[TopCut]) -> Section:
    header = ["variable", "cap", "samples", "capped", "mean before", "mean after", "CV before", "CV after"]
    rows, notes = [], []
    for cut in cuts:
        positive = min(cut.means) > 0
        variations = [
            spread / mean if positive else None for spread, mean in zip(cut.deviations, cut.means, strict=True)
        ]
        rows.append([cut.name, cut.cap, cut.count, cut.capped, *cut.means, *variations])
        loss = f" takes {1 - cut.means[1] / cut.means[0]:.1%} off the mean" if positive else " lowers the mean"
        notes.append(
            f"{cut.name}: capping {cut.capped / cut.count:.2%} of the samples{loss}."
            if cut.capped
            else f"{cut.name}: no value is above the cap."
        )
    return Section("Top cut", header, rows, [*notes, "CV is the coefficient of variation. Samples count equally here."])
