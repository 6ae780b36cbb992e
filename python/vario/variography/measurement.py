"""From the variograms asked for to the columns that the core reads, and from its sums back to their numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import get_args

import numpy as np

from vario.base.arrays import Floats, in_precision_of
from vario.base.errors import InputError, require_choice, warn
from vario.engine import pairs as engine
from vario.variography.measures import (
    DEFINITIONS,
    LARGEST_EXACT_CODE,
    MAX_VARIABLES,
    MEASURES,
    Convention,
    Measure,
    MeasureOptions,
    Statistic,
    statistics_of,
)

LARGEST_VALUE = 1e70
"""Fourth powers of larger values come close to overflow."""


@dataclass(frozen=True)
class Planned:
    """A statistic with its columns found."""

    measure: Measure
    variogram: engine.Variogram
    tail: str
    head: str
    cutoff: float | None
    divisor: float
    """What standardizes the values; 1 if they are not standardized."""
    variance: float | None
    """The level to compare the values with, in their units."""
    overall_variances: tuple[float, float] | None = None
    """Those of all tails and heads, where they replace each lag's own, as in GSLIB's inverted covariance."""

    def estimates(self, sums: Floats, centres: Sequence[float]) -> engine.Estimates:
        """The numbers of each lag or cell, from its row of sums."""
        found = engine.estimates(self.variogram, sums, centres)
        if self.overall_variances is not None:
            has_pairs = found.pairs > 0
            found.tail_variance[has_pairs], found.head_variance[has_pairs] = self.overall_variances
        value = found.value
        if self.measure == "inverted_covariance":
            value = np.sqrt(found.tail_variance * found.head_variance) - value
        elif self.measure == "inverted_correlogram":
            value = 1 - value
        return found._replace(value=value / self.divisor)


@dataclass(frozen=True)
class _Column:
    """A variable, its logarithm or one of its indicators."""

    position: int
    label: str
    values: Floats
    variance: float


class Measurement:
    """The variograms to compute, and the columns that they read, each derived once."""

    def __init__(self, variables: Mapping[str, Floats], options: MeasureOptions) -> None:
        for name in options:
            require_choice("the option", name, MeasureOptions.__annotations__)
        self.convention = options.get("convention", "native")
        require_choice("the convention", self.convention, get_args(Convention))
        if len(variables) > MAX_VARIABLES:
            raise InputError(f"there are {len(variables)} variables; give at most {MAX_VARIABLES}")
        self._variables, self._standardize = variables, options.get("standardize", False)
        self._derived: dict[tuple[str, str, float | None], _Column] = {}
        statistics = statistics_of(variables, options)
        self._cutoff_names = _cutoff_names(statistics)
        if isinstance(categories := options.get("categories"), Mapping):
            self._cutoff_names |= {float(code): str(name) for name, code in categories.items()}
        self.planned = [planned for statistic in statistics if (planned := self._plan(statistic))]
        if not self.planned:
            raise InputError("every indicator is constant; choose thresholds or categories that split the values")
        self.columns = [column.values for column in self._derived.values()]
        self.variograms = tuple(planned.variogram for planned in self.planned)

    def _plan(self, statistic: Statistic) -> Planned | None:
        measure, gslib = statistic.measure, self.convention == "gslib"
        require_choice("the measure", measure, MEASURES)
        head_cutoff = statistic.cutoff if statistic.head_cutoff is None else statistic.head_cutoff
        tail = self._column(statistic.tail, measure, statistic.cutoff)
        head = self._column(statistic.head or statistic.tail, measure, head_cutoff)
        if not (self._is_usable(tail, statistic) and self._is_usable(head, statistic)):
            return None
        direct, definition = tail is head, DEFINITIONS[measure]
        if measure == "dowd" and (gslib or not direct):
            raise InputError("the measure 'dowd' is of one variable, and GSLIB's convention has no such measure")
        estimator = definition.estimator if direct else definition.cross_estimator or definition.estimator

        deviations = float(np.sqrt(tail.variance) * np.sqrt(head.variance)) or 1.0
        gamv_standardizes = estimator == "semivariogram" and direct and measure != "log_semivariogram"
        standardized = self._standardize and (gamv_standardizes or not gslib)
        divisor = deviations**definition.variance_power if standardized else 1.0

        variance = tail.variance if direct else _covariance(tail, head, warns=estimator == "cross_semivariogram")
        pseudo_cross = estimator == "semivariogram" and not direct
        if variance is not None and definition.has_sill and not pseudo_cross:
            variance /= deviations if estimator == "correlogram" else divisor
        else:
            variance = None
        overall = (tail.variance, head.variance) if gslib and measure == "inverted_covariance" else None
        variogram = engine.Variogram(estimator, tail.position, head.position)
        return Planned(measure, variogram, tail.label, head.label, statistic.cutoff, divisor, variance, overall)

    def _is_usable(self, column: _Column, statistic: Statistic) -> bool:
        """A constant variable is refused and a constant indicator left out; GSLIB computes both."""
        if column.variance > 0:
            return True
        if self.convention == "gslib":
            warn(f"{column.label!r} is the same at every sample")
            return True
        if statistic.cutoff is None:
            raise InputError(
                f"{column.label!r} is constant, so it has no variogram; check the column, `trim` and `where`"
            )
        warn(f"{column.label!r} is the same at every sample, so this indicator is left out")
        return False

    def _column(self, name: str, measure: Measure, cutoff: float | None) -> _Column:
        require_choice("the variable", name, self._variables)
        if (cutoff is None) == (measure in ("indicator", "categorical")):
            raise InputError(
                f"the measure {measure!r} has cutoff {cutoff}; indicator and categorical need one, others none"
            )
        key = (name, measure if measure in ("indicator", "categorical", "log_semivariogram") else "", cutoff)
        if key not in self._derived:
            label, values = self._derive(name, measure, cutoff)
            self._derived[key] = _Column(len(self._derived), label, values, _checked_variance(label, values))
        return self._derived[key]

    def _derive(self, name: str, measure: Measure, cutoff: float | None) -> tuple[str, Floats]:
        """The label and the values of the column that a measure reads."""
        values, gslib = self._variables[name], self.convention == "gslib"
        if measure == "log_semivariogram":
            if skipped := int((values <= 0).sum()):
                warn(f"{name!r} has {skipped:,} values of 0 or less, which the variogram of logarithms skips")
            return f"ln({name})", np.log(np.where(values > 0, values, np.nan))
        if cutoff is None:
            return name, values
        held = in_precision_of(values, cutoff)
        if measure == "categorical":
            relation, inside = "=", np.floor(values + 0.5) == np.floor(held + 0.5) if gslib else values == held
        else:
            relation, inside = (">=", values >= held) if gslib else ("<=", values <= held)
        return f"{name} {relation} {self._cutoff_names[cutoff]}", np.where(np.isnan(values), np.nan, inside)


def _cutoff_names(statistics: Sequence[Statistic]) -> dict[float, str]:
    """Whole numbers in full, and others to ten digits, or to as many as tell them apart."""
    cutoffs = {cutoff for one in statistics for cutoff in (one.cutoff, one.head_cutoff) if cutoff is not None}
    if not all(isinstance(cutoff, Real) and np.isfinite(float(cutoff)) for cutoff in cutoffs):
        raise InputError(f"the cutoffs are {list(cutoffs)!r:.80}; give finite numbers")

    def name(cutoff: float, digits: int) -> str:
        is_code = float(cutoff).is_integer() and abs(cutoff) < LARGEST_EXACT_CODE
        return f"{cutoff:.0f}" if is_code else f"{cutoff:.{digits}g}"

    enough = (digits for digits in range(10, 17) if len({name(cutoff, digits) for cutoff in cutoffs}) == len(cutoffs))
    digits = next(enough, 17)
    return {cutoff: name(cutoff, digits) for cutoff in cutoffs}


def _checked_variance(label: str, values: Floats) -> float:
    missing = np.isnan(values)
    present = values[~missing] if missing.any() else values
    if len(present) < 2:
        raise InputError(f"{label!r} has {len(present)} usable values and needs at least 2; check `trim` and `where`")
    low, high = present.min(), present.max()
    if max(-low, high) > LARGEST_VALUE:
        raise InputError(f"{label!r} holds {max(low, high, key=abs):g}; `trim` it if it marks a missing value")
    return float(present.var()) if low < high else 0.0


def _covariance(tail: _Column, head: _Column, warns: bool) -> float | None:
    """At the locations that have both; None without any."""
    shared = ~(np.isnan(tail.values) | np.isnan(head.values))
    if shared.sum() < 2:
        if warns:
            warn(f"{tail.label!r} and {head.label!r} have no shared locations, so their cross variogram has no pairs")
        return None
    tails, heads = (column.values if shared.all() else column.values[shared] for column in (tail, head))
    return float(np.mean((tails - tails.mean()) * (heads - heads.mean())))
