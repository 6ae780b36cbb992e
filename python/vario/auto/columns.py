"""Which columns hold the coordinates, the holes and the variable."""

import math
from typing import Any

import numpy as np

from vario.auto.names import columns_named, is_bookkeeping, is_weight
from vario.auto.values import is_measurement, skewness, transform_for, within, without_codes
from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.base.text import listed
from vario.formats.table import TableFile
from vario.samples.settings import Data, Grid, Trim

HEAD = 100_000
"""The rows that the choices are made from."""


def choose_columns(
    table: TableFile, data: Data, *, treat_named: bool = False, own_units: bool = False
) -> tuple[Data, list[str]]:
    """`data` with the columns that it leaves out filled in, and a sentence for each choice.

    Values are trimmed or transformed only if the variable too is chosen here, or with `treat_named`. They are
    never transformed with `own_units`, which says that the rest of the config depends on them.
    """
    choice = _Choice(table, data)
    if data.collar is not None:
        choice.intervals()
    elif data.grid is None and (data.coordinates is None or data.variables is None):
        if data.coordinates is None:
            choice.coordinates()
        if data.hole is None and len(choice.data.coordinates or ()) == 3:
            choice.hole()
    if data.variables is None:
        choice.variable()
    if data.variables is None or treat_named:
        choice.missing_codes()
        if not own_units:
            choice.transform()
    return choice.data, choice.notes


class _Choice:
    def __init__(self, table: TableFile, data: Data) -> None:
        self.table, self.data = table, data
        self.notes: list[str] = []
        self._numbers: dict[int, Floats] = {}

    def coordinates(self) -> None:
        free = self._free_numeric()
        x, y, z = (next((at for at in columns_named(axis, self.table.names) if at in free), None) for axis in "xyz")
        if z is not None and (x, y) != (None, None) and not self._is_height(z, [at for at in (x, y) if at is not None]):
            z = None
        if (x, y) == (None, None) and (z is None or not self._has_variable_beside(z)):
            self._without_coordinates()
            return
        axes = [x, y, z][: 3 if z is not None else 2 if y is not None else 1]
        named = listed([repr(self.table.names[at]) for at in axes if at is not None])
        self._set(f"The coordinates are {named}.", coordinates=[0 if at is None else self._key(at) for at in axes])

    def intervals(self) -> None:
        for key, meaning in (("hole", "Holes are named by"), ("from_", "Intervals start at"), ("to", "They end at")):
            if getattr(self.data, key) is None and (found := columns_named(key.rstrip("_"), self.table.names)):
                self._set(f"{meaning} {self.table.names[found[0]]!r}.", **{key: self._key(found[0])})

    def hole(self) -> None:
        for at in columns_named("hole", self.table.names):
            labels = self.table.read(labels=[at], limit=HEAD).labels[at]
            # Names that do not repeat are those of samples.
            if (labels.codes >= 0).all() and 2 * len(labels.names) <= len(labels.codes):
                self._set(f"Holes are named by {self.table.names[at]!r}.", hole=self._key(at))
                return

    def variable(self) -> None:
        free = self._free_numeric()
        likely = [at for at in free if not is_bookkeeping(self.table.names[at])]
        at = self._first_measured(likely)
        at = self._first_measured(free) if at is None else at
        if at is None:
            raise InputError(
                f"{self.table.path.name} has no column of measurements beside its coordinates; "
                f"give data.variables, from {self._all_names()}"
            )
        others = listed([repr(self.table.names[other]) for other in likely if other != at and self._may_serve(other)])
        note = f"The variable is {self.table.names[at]!r}, the first well-filled column of measurements"
        self._set(f"{note}; there are also {others}." if others else f"{note}.", variables=[self._key(at)])

    def missing_codes(self) -> None:
        _, codes = without_codes(np.concatenate(self._variables()))
        if self.data.trim is None and codes.values:
            self._set(f"Values of {codes} are taken as missing.", trim=Trim(min=codes.min, max=codes.max))

    def transform(self) -> None:
        """The one that the most skewed variable needs, with declustering weights if the table has them."""
        kept = [within(column, self.data.trim) for column in self._variables()]
        values, least = max(kept, key=skewness), min(column.min(initial=np.inf) for column in kept)
        weights = [other for other in self._free_numeric() if is_weight(self.table.names[other])]
        weights = [other for other in weights if (self._column(other) > 0).all() and self.data.composite is None]
        if self.data.transform is None and (transform := transform_for(values)):
            transform = "normal_score" if weights or self.data.weights is not None or least <= 0 else transform
            modelled = "logarithms" if transform == "log" else "normal scores"
            self._set(
                f"The skewness is {skewness(values):.1f}, so {modelled} are modelled; "
                "a config with data.variables and no data.transform models the values as they are.",
                transform=transform,
            )
        if weights and self.data.weights is None and self.data.transform == "normal_score":
            self._set(f"The scores are declustered by {self.table.names[weights[0]]!r}.", weights=self._key(weights[0]))

    def _without_coordinates(self) -> None:
        if self.data.from_ is not None:
            return
        if all(columns_named(role, self.table.names) for role in ("hole", "from", "to")):
            self.intervals()
        elif self.table.grid and math.prod(shape := self.table.grid.shape) > 1:
            self._set(
                f"The rows are a grid of {' x '.join(map(str, shape))} cells of size 1, going by the header.",
                grid=Grid(shape=list(shape)),
            )
        else:
            raise InputError(
                f"{self.table.path.name} has no columns named like coordinates; give data.coordinates, "
                f"from {self._all_names()}, or data.grid"
            )

    def _is_height(self, z: int, plan: list[int]) -> bool:
        """A column such as "z" or "elev" may as well be a variable that was measured over a map."""
        if not self._has_variable_beside(z, *plan):
            return False
        if min(plan) - 1 <= z <= max(plan) + 1 or columns_named("from", self.table.names):
            return True
        places = np.column_stack([self._column(at) for at in (*plan, z)])
        return len(np.unique(places, axis=0)) >= 1.5 * len(np.unique(places[:, :-1], axis=0))

    def _has_variable_beside(self, *axes: int) -> bool:
        rest = [at for at in self._free_numeric() if at not in axes and not is_bookkeeping(self.table.names[at])]
        return self.data.variables is not None or self._first_measured(rest) is not None

    def _first_measured(self, columns: list[int]) -> int | None:
        """The first that is at least half filled, or else the fullest."""
        counts = {}
        for at in columns:
            values = without_codes(self._column(at))[0]
            if is_measurement(values):
                if 2 * len(values) >= len(self._column(at)):
                    return at
                counts[at] = len(values)
        return max(counts, key=counts.__getitem__, default=None)

    def _may_serve(self, at: int) -> bool:
        """Judged by a glance, and never an error: the column is only mentioned."""
        try:
            return is_measurement(without_codes(self.table.read([at], limit=2000).numbers[at])[0])
        except InputError:
            return True

    def _free_numeric(self) -> list[int]:
        """The columns of numbers that have no role yet."""
        self.table.read(labels=[0], limit=1)  # A table with no rows is refused as such, not for lacking columns.
        data, taken = self.data, set()
        single = (data.hole, data.from_, data.to, data.weights, data.group_by, data.domain)
        for key in (*(data.coordinates or ()), *(data.variables or ()), *single, *data.where):
            if key is not None:
                taken.add(key - 1 if isinstance(key, int) else self.table.find(key))
        return [at for at in self.table.numeric_columns() if at not in taken]

    def _variables(self) -> list[Floats]:
        return [self._column(self.table.column(key)) for key in self.data.variables or ()]

    def _column(self, at: int) -> Floats:
        if at not in self._numbers:
            self._numbers[at] = self.table.read([at], limit=HEAD).numbers[at]
        return self._numbers[at]

    def _key(self, at: int) -> str | int:
        """A column's name, or its number if the name is not its alone."""
        name = self.table.names[at]
        return name if name and self.table.names.count(name) == 1 else at + 1

    def _all_names(self) -> str:
        return listed(list(map(repr, self.table.names)), most=12)

    def _set(self, note: str, **keys: Any) -> None:
        self.data = self.data.model_copy(update=keys)
        self.notes.append(note)
