"""Changing a nugget, a contribution or a total sill as far as the locks and licitness allow."""

from collections.abc import Callable

import numpy as np

from vario.base.arrays import Floats
from vario.base.text import brief
from vario.editor.draft import Draft, Entry, as_matrix
from vario.model.psd import is_psd

_HALVINGS = 40
_ROUNDING = 1e-13
"""Stricter than a model's own test, so that a matrix on its limit passes that after any arithmetic."""


class Sills:
    """The terms of one variogram of a draft. Term 0 is the nugget, and the structures follow.

    Each change returns the new draft, and the reason if it is not simply what was asked for.
    """

    def __init__(self, draft: Draft, entry: Entry, variables: tuple[str, ...]) -> None:
        self.draft, self.entry, self.variables = draft, entry, variables
        self.matrices = np.array([draft.nugget, *(s.contribution for s in draft.structures)])
        self.values: Floats = self.matrices[:, entry[0], entry[1]]
        self.free = [term for term in range(len(self.values)) if not self._is_locked(term, entry)]

    def set_term(self, term: int, value: float, *, dragged: bool) -> tuple[Draft, str]:
        """Under a locked total sill the later terms make up the difference; for a typed value, else the earlier."""
        change = np.zeros(len(self.values))
        change[term] = value - self.values[term]
        if change.any() and self.draft.is_locked("sill", entry=self.entry):
            later, earlier = [at for at in self.free if at > term], [at for at in self.free if at < term]
            others = later if later or dragged else earlier
            if not others:
                return self.draft, "The total sill is locked, and no unlocked structure above can make up the change."
            change -= self._shared(change[term], others)
        return self._moved(change)

    def set_total(self, value: float) -> tuple[Draft, str]:
        if not self.free:
            return self.draft, "The nugget and every contribution are locked, so their total is too."
        return self._moved(self._shared(value - float(self.values.sum()), self.free))

    def _shared(self, amount: float, terms: list[int]) -> Floats:
        """`amount` spread over some terms, by their sizes."""
        shares = np.zeros(len(self.values))
        shares[terms] = np.abs(self.values[terms]) if self.values[terms].any() else 1.0
        return np.asarray(amount * (shares / shares.sum()))

    def _moved(self, change: Floats) -> tuple[Draft, str]:
        row, column = self.entry
        share, reason = 1.0, ""
        if row == column and (below := self.values + change < -_ROUNDING * self.values.sum()).any():
            shares = np.where(below, self.values / np.where(below, -change, 1.0), np.inf)
            share = float(shares.min())
            reason = f"{self._name(int(shares.argmin()))} is at 0, and a variance cannot be negative."
        matrices = self._after(share * change)
        if row == column and not matrices[:, row, row].any():
            return self.draft, "The total sill must stay above 0."
        illicit = [term for term, matrix in enumerate(matrices) if not _is_licit(matrix)]
        if illicit and row == column and not any(self._holds_cross_values(term) for term in illicit):
            for term in illicit:
                matrices[term] = _with_weaker_crosses(matrices[term], row)
            reason = reason or f"The cross variograms of {self.variables[row]} shrank with it, to stay licit."
        elif illicit:
            limits = {term: self._licit_share(term, share * change) for term in illicit}
            first = min(limits, key=limits.__getitem__)
            matrices = self._after(limits[first] * share * change)
            reason = self._limit_in_words(first, float(matrices[first, row, column]))
        nugget, *contributions = map(as_matrix, matrices)
        structures = (s.but(contribution=own) for s, own in zip(self.draft.structures, contributions, strict=True))
        return self.draft.but(nugget=nugget, structures=tuple(structures)), reason

    def _after(self, change: Floats) -> Floats:
        row, column = self.entry
        # Twelve digits give back a typed 0.3 where the sum of a value and its change would not.
        values = [float(f"{old + step:.12g}") if step else old for old, step in zip(self.values, change, strict=True)]
        matrices = self.matrices.copy()
        matrices[:, row, column] = matrices[:, column, row] = np.maximum(values, 0.0) if row == column else values
        return matrices

    def _licit_share(self, term: int, change: Floats) -> float:
        return _greatest_share(lambda share: _is_licit(self._after(share * change)[term]))

    def _is_locked(self, term: int, entry: Entry) -> bool:
        return (
            self.draft.is_locked("contribution", term - 1, entry)
            if term
            else self.draft.is_locked("nugget", None, entry)
        )

    def _holds_cross_values(self, term: int) -> bool:
        crosses = [(self.entry[0], other) for other in range(len(self.variables)) if other != self.entry[0]]
        return any(self._is_locked(term, cross) or self.draft.is_locked("sill", entry=cross) for cross in crosses)

    def _name(self, term: int) -> str:
        return f"The contribution of structure {term}" if term else "The nugget"

    def _limit_in_words(self, term: int, limit: float) -> str:
        tail, head = (self.variables[at] for at in self.entry)
        cure = (
            f"Unlock the cross variograms of {tail} to go further."
            if tail == head
            else f"Raise it for {tail} or {head} alone to make room."
        )
        return (
            f"{self._name(term)} stops at {brief(limit)}: beyond that its matrix is not positive semi-definite, "
            f"and cokriging could give negative variances. {cure}"
        )


def _is_licit(matrix: Floats) -> bool:
    return len(matrix) == 1 or is_psd(matrix, tolerance=_ROUNDING)


def _greatest_share(allowed: Callable[[float], bool]) -> float:
    """By halving: licit matrices are a convex set, so the allowed shares are one stretch from 0."""
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if allowed(middle) else (low, middle)
    return low


def _with_weaker_crosses(matrix: Floats, variable: int) -> Floats:
    """The cross values of one variable, scaled down just enough."""

    def scaled(share: float) -> Floats:
        factors = np.ones_like(matrix)
        factors[variable, :] = factors[:, variable] = share
        factors[variable, variable] = 1.0
        return matrix * factors

    return scaled(_greatest_share(lambda share: _is_licit(scaled(share))) if matrix[variable, variable] else 0.0)
