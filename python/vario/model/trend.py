"""The trend beneath a model: a polynomial in the coordinates, plus a multiple of each covariate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any, Self

import numpy as np

from vario.base.arrays import ArrayLike, Floats, as_columns, as_coordinates, as_floats, in_space, whole
from vario.base.errors import InputError
from vario.base.text import listed

HIGHEST_ORDER = 2
COORDINATES = ("east", "north", "up")
_FLAT = 1e-12
"""A column whose spread is below this share of its size differs by rounding only."""
_DEPENDENT = 1e-7
"""A term is a mixture of the earlier ones if they leave less than this share of it."""
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True, kw_only=True)
class Trend:
    """The mean of the values at a place; the model that carries it describes what is left.

    It is the sum of `coefficients` times `terms`. The terms are made of east, north, up and the covariates, each
    less its `centre` and over its `scale`. A coordinate with a scale of 0 does not vary, and is in no term.
    """

    order: int
    covariates: tuple[str, ...] = ()
    centre: tuple[float, ...]
    scale: tuple[float, ...]
    coefficients: tuple[tuple[float, ...], ...] = ()
    """For each variable of the model, one per term. Empty until fitted."""

    @classmethod
    def around(cls, coords: Floats, order: int, covariates: Mapping[str, Floats] | None = None) -> Self:
        """A trend with no coefficients yet, centred on these samples and scaled by their spread."""
        covariates = covariates or {}
        columns = [*coords.T, *[np.zeros(1)] * (3 - coords.shape[1]), *covariates.values()]
        scale = [float(c.std()) if np.ptp(c) > _FLAT * np.abs(c).max() else 0.0 for c in columns]
        for name, spread in zip(covariates, scale[3:], strict=True):
            if not spread:
                raise InputError(f"the covariate {name!r} is the same at every sample, or is missing at some; drop it")
        return cls(
            order=whole("trend", order, 0, HIGHEST_ORDER),
            covariates=tuple(covariates),
            centre=tuple(float(column.mean()) for column in columns),
            scale=tuple(scale),
        )

    @property
    def columns(self) -> tuple[str, ...]:
        """What `centre` and `scale` are of."""
        return (*COORDINATES, *self.covariates)

    @property
    def factors(self) -> list[tuple[int, ...]]:
        """For each term, the columns that it is the product of: 0 to 2 are the coordinates, and then the covariates."""
        axes = [axis for axis in range(3) if self.scale[axis]]
        products = [term for power in range(self.order + 1) for term in combinations_with_replacement(axes, power)]
        return [*products, *((3 + at,) for at in range(len(self.covariates)))]

    @property
    def names(self) -> list[str]:
        """Of the terms, such as "1", "east" and "east*north"."""
        return ["*".join(self.columns[at] for at in term) or "1" for term in self.factors]

    def terms(self, coords: ArrayLike, covariates: ArrayLike = None) -> Floats:
        """The drift terms: a row per place and a column per term, the constant first."""
        columns = [*in_space(as_coordinates(coords)).T]
        given = {} if covariates is None else as_columns(covariates, "covariates")
        for name in self.covariates:
            if name not in given or len(given[name]) != len(columns[0]):
                raise InputError(f"the trend needs the covariate {name!r} at every place; give it in `covariates`")
            columns.append(given[name])
        terms = np.ones((len(columns[0]), len(self.factors)))
        for number, term in enumerate(self.factors):
            for at in term:
                terms[:, number] *= (columns[at] - self.centre[at]) / self.scale[at]
        return terms

    def at(self, coords: ArrayLike, covariates: ArrayLike = None, *, variable: int = 0) -> Floats:
        """The trend's value at each place. `variable` counts those of the model from 0."""
        if not self.coefficients:
            raise InputError("this trend has no coefficients; use the model.json of a fit")
        return np.asarray(self.terms(coords, covariates) @ np.array(self.coefficients[variable]))

    def with_coefficients(self, *rows: ArrayLike) -> Self:
        """`rows` are the coefficients of each variable."""
        return replace(self, coefficients=tuple(tuple(map(float, row)) for row in rows))

    def __str__(self) -> str:
        polynomial = [f"a {('linear', 'quadratic')[self.order - 1]} trend"] if self.order else []
        plural = "s" if len(self.covariates) > 1 else ""
        return " with ".join(polynomial + [f"the covariate{plural} {listed(self.covariates)}"] * bool(self.covariates))

    def as_json(self) -> dict[str, object]:
        stored = {"order": self.order, "covariates": self.covariates, "centre": self.centre, "scale": self.scale}
        return stored | {"terms": self.names, "coefficients": self.coefficients}


def independent_terms(terms: Floats) -> list[int]:
    """The columns that are no mixture of earlier ones: on a slanting transect, north adds nothing to east."""
    kept: list[int] = []
    basis = np.empty((len(terms), 0))
    for number, column in enumerate(terms.T):
        left = column - basis @ (basis.T @ column)
        left -= basis @ (basis.T @ left)  # twice, for rounding
        if (size := np.linalg.norm(left)) > _DEPENDENT * np.linalg.norm(column):
            kept.append(number)
            basis = np.column_stack([basis, left / size])
    return kept


def detrended(
    trend: Trend, coords: Floats, columns: Sequence[Floats], covariates: Mapping[str, Floats] | None = None
) -> tuple[Trend, list[Floats]]:
    """The trend fitted to each column by ordinary least squares, and what it leaves. Missing values stay missing."""
    blocks = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(coords), _ROWS_AT_ONCE)]

    def terms_of(rows: slice) -> Floats:
        return trend.terms(coords[rows], {name: column[rows] for name, column in (covariates or {}).items()} or None)

    fitted, residuals = [], []
    for column in columns:
        # The triangle of a QR factorisation holds all that the rows so far say about the coefficients.
        triangle = np.empty((0, len(trend.factors) + 1))
        for rows in blocks:
            block = np.column_stack([terms_of(rows), column[rows]])
            complete = block[~np.isnan(block).any(axis=1)]
            triangle = np.asarray(np.linalg.qr(np.vstack([triangle, complete]), mode="r"))
        used = independent_terms(triangle[:, :-1])
        if len(triangle) <= len(used):
            raise InputError(f"{trend} passes through all {len(triangle)} samples and leaves nothing; lower `trend`")
        coefficients = np.zeros(len(trend.factors))
        coefficients[used] = np.linalg.lstsq(triangle[:, used], triangle[:, -1])[0]
        fitted.append(coefficients)
        residuals.append(np.concatenate([column[rows] - terms_of(rows) @ coefficients for rows in blocks]))
    return trend.with_coefficients(*fitted), residuals


def trend_in(stored: Any, variables: int) -> Trend | None:
    """From the `trend` of a `model.json` for so many variables. Only its `order` is required."""
    if stored is None:
        return None
    if not isinstance(stored, Mapping):
        raise InputError(f'trend is {stored!r:.80}; give an object such as {{"order": 1}}')
    covariates = stored.get("covariates", [])
    if not isinstance(covariates, list) or not all(isinstance(name, str) for name in covariates):
        raise InputError(f"the trend's covariates are {covariates!r:.80}; give a list of names")
    count = 3 + len(covariates)
    centre = _numbers(stored.get("centre", [0.0] * count), "centre", (count,))
    scale = _numbers(stored.get("scale", [1.0] * count), "scale", (count,))
    if not scale[3:].all():
        raise InputError("the trend's scale is 0 for a covariate; restore it")
    order = whole("the trend's order", stored.get("order"), 0, HIGHEST_ORDER)
    trend = Trend(order=order, covariates=tuple(covariates), centre=tuple(centre.tolist()), scale=tuple(scale.tolist()))
    if stored.get("coefficients"):
        shape = (variables, len(trend.factors))
        trend = trend.with_coefficients(*_numbers(stored["coefficients"], "coefficients", shape))
    return trend if order or covariates else None


def _numbers(stored: Any, key: str, shape: tuple[int, ...]) -> Floats:
    numbers = as_floats(stored, f"the trend's {key}")
    if numbers.shape != shape or not np.isfinite(numbers).all():
        raise InputError(f"the trend's {key} is {stored!r:.80}; give {' by '.join(map(str, shape))} finite numbers")
    return numbers
