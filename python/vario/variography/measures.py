"""The measures by name: which columns each one reads, and how its sums become a curve's numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any, Literal, TypedDict, get_args

import numpy as np

from vario.base.arrays import Floats, as_floats
from vario.base.errors import InputError, require_choice, warn
from vario.engine import pairs as engine

Measure = Literal[
    "semivariogram",
    "cross_semivariogram",
    "pseudo_cross_semivariogram",
    "covariance",
    "inverted_covariance",
    "correlogram",
    "inverted_correlogram",
    "general_relative",
    "pairwise_relative",
    "log_semivariogram",
    "madogram",
    "cressie_hawkins",
    "indicator",
    "categorical",
]
MEASURES: tuple[Measure, ...] = get_args(Measure)
Convention = Literal["native", "gslib"]

MAX_VARIABLES = 100
_WITH_CROSS = {*MEASURES[:7], "indicator", "categorical"}


@dataclass(frozen=True, kw_only=True)
class Statistic:
    """One variogram to compute. `head` defaults to `tail`; the indicator measures need a `cutoff`, and for an
    indicator cross variogram a `head_cutoff`."""

    tail: str
    head: str | None = None
    measure: Measure = "semivariogram"
    cutoff: float | None = None
    head_cutoff: float | None = None


class MeasureOptions(TypedDict, total=False):
    """What to measure. By default it is the semivariogram of each variable and of each pair of them.

    `thresholds`, `quantiles` or `categories` turn one variable into indicators, which get cross variograms only
    with `cross=True`. `statistics` lists the variograms outright instead.
    """

    measure: Measure | Sequence[Measure]
    cross: bool | None
    thresholds: Sequence[float] | None
    quantiles: Sequence[float] | None
    categories: Sequence[float] | None
    statistics: Sequence[Statistic] | None
    standardize: bool
    convention: Convention


@dataclass(frozen=True)
class Planned:
    """A statistic with its columns found."""

    measure: Measure
    core: engine.Variogram
    tail: str
    head: str
    cutoff: float | None
    divisor: float
    variance: float | None
    variances: tuple[float, float] | None = None
    """Those of all tails and heads, where they replace each lag's own, as in GSLIB's inverted covariance."""


class Measurement:
    """The columns that some statistics read, each derived once."""

    def __init__(self, variables: Mapping[str, Floats], options: MeasureOptions) -> None:
        for name in options:
            require_choice("the option", name, MeasureOptions.__annotations__)
        self.convention = options.get("convention", "native")
        require_choice("the convention", self.convention, get_args(Convention))
        if len(variables) > MAX_VARIABLES:
            raise InputError(f"there are {len(variables)} variables; give at most {MAX_VARIABLES}")
        self._variables, self._standardize = variables, options.get("standardize", False)
        self._places: dict[str, int] = {}
        self._variances: list[float] = []
        self.columns: list[Floats] = []
        statistics = options.get("statistics") or _statistics(variables, options)
        if not all(isinstance(statistic, Statistic) for statistic in statistics):
            raise InputError(f"statistics is {statistics!r:.80}; give a list of vario.Statistic")
        self.planned = [planned for statistic in statistics if (planned := self._plan(statistic))]
        if not self.planned:
            raise InputError("every indicator is constant; choose thresholds or categories that split the values")

    def core(self) -> tuple[engine.Variogram, ...]:
        return tuple(planned.core for planned in self.planned)

    def _plan(self, statistic: Statistic) -> Planned | None:
        measure, gslib = statistic.measure, self.convention == "gslib"
        require_choice("the measure", measure, MEASURES)
        head_cutoff = statistic.cutoff if statistic.head_cutoff is None else statistic.head_cutoff
        tail = self._column(statistic.tail, measure, statistic.cutoff)
        head = self._column(statistic.head or statistic.tail, measure, head_cutoff)
        i, j = self._places[tail], self._places[head]
        for label in (tail, head):
            if self._variances[self._places[label]] > 0:
                continue
            if statistic.cutoff is None and not gslib:
                raise InputError(f"{label!r} is constant, so it has no variogram; check the column, `trim` and `where`")
            warn(f"{label!r} is the same at every sample" + ("" if gslib else ", so this indicator is left out"))
            if not gslib:
                return None
        core = measure.removeprefix("inverted_")
        if measure in ("semivariogram", "indicator", "categorical"):
            core = "semivariogram" if i == j else "cross_semivariogram"
        elif measure in ("pseudo_cross_semivariogram", "log_semivariogram"):
            core = "semivariogram"
        scale = float(np.sqrt(self._variances[i]) * np.sqrt(self._variances[j])) or 1.0
        divisor = {"correlogram": 1.0, "general_relative": 1.0, "pairwise_relative": 1.0, "madogram": scale**0.5}.get(
            core, scale
        )
        if not self._standardize or (
            gslib and not (core == "semivariogram" and i == j and measure != "log_semivariogram")
        ):
            divisor = 1.0
        variance: float | None = self._variances[i] if i == j else self._covariance(tail, head, core)
        if (
            variance is None
            or measure in ("general_relative", "pairwise_relative", "madogram")
            or (core == "semivariogram" and i != j)
        ):
            variance = None
        else:
            variance /= scale if core == "correlogram" else divisor
        overall = (self._variances[i], self._variances[j]) if gslib and measure == "inverted_covariance" else None
        return Planned(measure, engine.Variogram(core, i, j), tail, head, statistic.cutoff, divisor, variance, overall)

    def _covariance(self, tail: str, head: str, core: str) -> float | None:
        a, b = (self.columns[self._places[label]] for label in (tail, head))
        both = ~(np.isnan(a) | np.isnan(b))
        if both.sum() >= 2:
            a, b = (a, b) if both.all() else (a[both], b[both])
            return float(np.mean((a - a.mean()) * (b - b.mean())))
        if core == "cross_semivariogram":
            warn(f"{tail!r} and {head!r} have no shared locations, so their cross variogram has no pairs")
        return None

    def _column(self, name: str, measure: Measure, cutoff: float | None) -> str:
        """Derives a column if it is new, and returns its label."""
        require_choice("the variable", name, self._variables)
        if (cutoff is None) == (measure in ("indicator", "categorical")):
            raise InputError(
                f"the measure {measure!r} has cutoff {cutoff}; indicator and categorical need one, others none"
            )
        gslib = self.convention == "gslib"
        relation = "=" if measure == "categorical" else ">=" if gslib else "<="
        label = (
            f"ln({name})"
            if measure == "log_semivariogram"
            else name
            if cutoff is None
            else f"{name} {relation} {cutoff:.10g}"
        )
        if label in self._places:
            return label
        column = values = self._variables[name]
        if measure == "log_semivariogram":
            column = np.log(np.where(values > 0, values, np.nan))
            if skipped := int((values <= 0).sum()):
                warn(f"{name!r} has {skipped:,} values of 0 or less, which the variogram of logarithms skips")
        elif cutoff is not None:
            if measure == "categorical":
                inside = np.floor(values + 0.5) == np.floor(cutoff + 0.5) if gslib else values == cutoff
            else:
                inside = values >= cutoff if gslib else values <= cutoff
            column = np.where(np.isnan(values), np.nan, inside)
        missing = np.isnan(column)
        present = column[~missing] if missing.any() else column
        if len(present) < 2:
            raise InputError(
                f"{label!r} has {len(present)} usable values and needs at least 2; check `trim` and `where`"
            )
        low, high = present.min(), present.max()
        if max(-low, high) > 1e70:
            raise InputError(f"{label!r} holds {max(low, high, key=abs):g}; `trim` it if it marks a missing value")
        self._places[label] = len(self.columns)
        self.columns.append(column)
        self._variances.append(float(present.var()) if low < high else 0.0)
        return label


def estimates(planned: Planned, sums: Floats, centres: Sequence[float]) -> Floats:
    """Rows of pairs, distance, value, and the means and variances of tail and head, from the core's sums."""
    rows = np.column_stack(engine.estimates(planned.core, engine.Summed(sums, tuple(centres))))
    if planned.variances is not None:
        rows[rows[:, 0] > 0, 5:] = planned.variances
    if planned.measure == "inverted_covariance":
        rows[:, 2] = np.sqrt(rows[:, 5] * rows[:, 6]) - rows[:, 2]
    elif planned.measure == "inverted_correlogram":
        rows[:, 2] = 1 - rows[:, 2]
    rows[:, 2] /= planned.divisor
    return rows


def _statistics(variables: Mapping[str, Floats], options: MeasureOptions) -> list[Statistic]:
    given = options.get("measure", "semivariogram")
    measures: list[Measure] = [given] if isinstance(given, str) else list(given)
    cuts: dict[str, Any] = {key: options.get(key) for key in ("thresholds", "quantiles", "categories")}
    cuts = {key: as_floats(values, key).ravel() for key, values in cuts.items() if values is not None}
    if not cuts:
        pairs = list(combinations_with_replacement(variables, 2))
        return [
            Statistic(tail=tail, head=head, measure=measure)
            for measure in measures
            for tail, head in pairs
            if tail == head or (measure in _WITH_CROSS and options.get("cross") is not False)
        ]
    (kind, cutoffs), (name, values) = next(iter(cuts.items())), next(iter(variables.items()))
    if len(cuts) > 1 or len(variables) > 1 or not set(measures) <= {"semivariogram", "indicator", "categorical"}:
        raise InputError(
            "indicators take one variable, the semivariogram, and one of thresholds, quantiles and categories"
        )
    if not 0 < len(cutoffs) <= MAX_VARIABLES or not np.isfinite(cutoffs).all():
        raise InputError(f"{kind} is {cutoffs.tolist()[:10]}; give 1 to {MAX_VARIABLES} finite numbers")
    if kind == "quantiles":
        if not ((cutoffs > 0) & (cutoffs < 1)).all() or np.isnan(values).all():
            raise InputError(f"quantiles is {cutoffs.tolist()}; give shares between 0 and 1, of a variable with values")
        cutoffs = np.nanquantile(values, cutoffs)
    distinct = list(dict.fromkeys(map(float, cutoffs if kind == "categories" else np.sort(cutoffs))))
    if len(distinct) < len(cutoffs):
        warn(f"the {kind} give only {len(distinct)} distinct cutoffs, so repeats are left out")
    measure: Measure = "categorical" if kind == "categories" else "indicator"
    cutoff_pairs = combinations_with_replacement(distinct, 2)
    wanted = [(tail, head) for tail, head in cutoff_pairs if tail == head or options.get("cross")]
    return [Statistic(tail=name, measure=measure, cutoff=tail, head_cutoff=head) for tail, head in wanted]
