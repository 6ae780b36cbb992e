"""The samples that enter the likelihood, in the random order in which each is conditioned on earlier ones."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import numpy as np

from vario.base.arrays import Flags, Floats, Integers, in_space
from vario.engine.likelihood import NOBODY, Blocks, Layout, blocks, other_neighbours
from vario.model import Model, Trend
from vario.model.axes import mean_anisotropy
from vario.model.trend import independent_terms
from vario.samples.thinning import patch_rows
from vario.variography.survey import bounded_rows

IN_PATCHES = 20_000
"""Of too many samples, so many are taken from whole patches, since a thinned survey lacks the shortest distances."""
FOR_SPACING = 4000
SAME_PLACE = 0.05
"""As a share of the usual spacing. Two records of a rare value that lie closer are one sample, entered twice."""
RARE = 0.1
"""A value that a larger share of the samples have, such as a detection limit, repeats by chance."""
_FLAT = 1e-5
"""Samples lie on a line or a plane if they leave it by less than this share of their extent."""


@dataclass(frozen=True)
class Drift:
    """A trend's terms at the samples, made orthogonal, with the values less their least-squares fit."""

    trend: Trend
    columns: Floats
    """The residuals, then the orthogonal terms, each with a mean square of 1."""
    _fitted: Floats
    _to_trend: Floats

    @property
    def variance(self) -> float:
        return float(self.columns[:, 0].var())

    def trend_with(self, corrections: Floats) -> Trend:
        """The trend, given the coefficients of the orthogonal terms in the residuals."""
        return self.trend.with_coefficients(self._to_trend @ (self._fitted + corrections))


@dataclass(frozen=True)
class Pool:
    rows: Integers
    """Each sample's row in the caller's arrays."""
    coords: Floats
    values: Floats
    covariates: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.rows)

    def only(self, kept: Flags | Integers | slice) -> Self:
        covariates = {name: column[kept] for name, column in self.covariates.items()}
        return type(self)(self.rows[kept], self.coords[kept], self.values[kept], covariates)

    @cached_property
    def points(self) -> Floats:
        """About the first sample, so that large coordinates cost no precision and equal ones stay equal."""
        return in_space(self.coords - self.coords[0])

    @cached_property
    def _spreads(self) -> Floats:
        """The standard deviations of the places along their principal directions, largest first."""
        return np.linalg.svd(self.points - self.points.mean(axis=0), compute_uv=False) / math.sqrt(len(self))

    @property
    def extent(self) -> float:
        """The length of an evenly sampled survey with the same spread."""
        return math.sqrt(12) * float(self._spreads[0])

    @property
    def rank(self) -> int:
        """1 for samples on a line, 2 on a plane, and otherwise 3."""
        return int((self._spreads > _FLAT * self._spreads[0]).sum())

    @property
    def dimension(self) -> int:
        return 3 if self.points[:, 2].any() else min(self.coords.shape[1], 2)

    @cached_property
    def gaps(self) -> Floats:
        """Distances from samples to the nearest one elsewhere."""
        last = np.arange(max(len(self) - FOR_SPACING, 0), len(self))
        nearest = other_neighbours(self.points, last, 2, self._places)[:, 1]
        return np.asarray(np.linalg.norm(self.points[last] - self.points[nearest], axis=1))

    @cached_property
    def _places(self) -> Integers:
        """A number for each sample, which those at one place share."""
        order = np.lexsort(self.coords.T)
        places = np.empty(len(self), dtype=np.int64)
        places[order] = np.cumsum(np.diff(self.coords[order], axis=0, prepend=math.inf).any(axis=1)) - 1
        return places

    def repeats(self) -> Flags:
        """The samples that only repeat an earlier one. They would pass for proof that there is no nugget."""
        _, which, counts = np.unique(self.values, return_inverse=True, return_counts=True)
        repeats = np.ones(len(self), dtype=bool)
        repeats[np.unique(self._places * len(counts) + which, return_index=True)[1]] = False
        rare = np.flatnonzero((counts[which] > 1) & (counts[which] <= max(RARE * len(self), 2)))
        if len(rare):
            closest = other_neighbours(self.points, rare, 3, self._places)[:, 1:]
            closest = np.where(closest == NOBODY, rare[:, None], closest)
            distances = np.linalg.norm(self.points[closest] - self.points[rare, None], axis=2)
            alike = (which[closest] == which[rare, None]) & (distances <= SAME_PLACE * np.median(self.gaps))
            repeats[rare] |= (alike & (closest < rare[:, None])).any(axis=1)
        return repeats

    def merged(self) -> Self:
        """With one sample, of their mean value, for all those at one place."""
        _, first, counts = np.unique(self._places, return_index=True, return_counts=True)
        means = np.bincount(self._places, self.values) / counts
        return replace(self, values=means[self._places]).only(np.sort(first))

    def reduced(self, model: Model | None) -> Floats:
        """The places, stretched so that the model is about isotropic."""
        if model is None or not model.structures:
            return self.points
        axes, lengths = mean_anisotropy(model)
        return np.ascontiguousarray(self.points @ (axes.T / lengths))

    def blocks(self, model: Model | None, layout: Layout) -> Blocks:
        """With the neighbours that are nearest in the model's anisotropy."""
        return blocks(self.reduced(model), layout)

    @cached_property
    def drift(self) -> Callable[[int], Drift]:
        """For the order of a trend."""
        return cache(self._drift)

    def _drift(self, order: int) -> Drift:
        trend = Trend.around(self.coords, order, self.covariates)
        terms = trend.terms(self.coords, self.covariates or None)
        used = independent_terms(terms)
        to_trend = np.zeros((terms.shape[1], len(used)))
        to_trend[used] = np.linalg.inv(np.linalg.qr(terms[:, used], mode="r")) * math.sqrt(len(self))
        # einsum, unlike a threaded BLAS, sums in one order on any machine.
        basis = np.einsum("st,tu->su", terms, to_trend)
        fitted = np.einsum("su,s->u", basis, self.values) / len(self)
        residuals = self.values - np.einsum("su,u->s", basis, fitted)
        return Drift(trend, np.ascontiguousarray(np.column_stack([residuals, basis])), fitted, to_trend)


def pooled(everything: Pool, holes: Integers | None, seed: int) -> Pool:
    """All samples or a bounded number, shuffled in a way that the order of the records does not change."""
    random = np.random.default_rng(seed)

    def shuffled(rows: Integers) -> Integers:
        return rows[np.lexsort([*everything.coords[rows].T, everything.values[rows]])][random.permutation(len(rows))]

    spread = bounded_rows(everything.coords, holes)
    if isinstance(spread, slice):
        return everything.only(shuffled(np.arange(len(everything))))
    patches = np.setdiff1d(patch_rows(everything.coords, IN_PATCHES), spread)
    return everything.only(np.concatenate([shuffled(spread), shuffled(patches)]))
