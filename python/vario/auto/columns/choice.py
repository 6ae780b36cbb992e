"""The columns that a config leaves out: the coordinates, the holes and the variable, and how to treat its values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vario.auto.columns.coordinates import Placer
from vario.auto.columns.glance import ROWS, Glance
from vario.auto.columns.names import axis_names, columns_named, is_weight
from vario.auto.columns.stacks import Stacks
from vario.auto.columns.values import skewness, transform_for, within, without_codes
from vario.auto.columns.variable import (
    category_names,
    first_measured,
    holder_of,
    is_likely,
    likeliest_variable,
    other_measured,
)
from vario.base.arrays import Floats
from vario.base.errors import InputError
from vario.base.globe import are_degrees
from vario.base.text import listed
from vario.formats.table import TableFile
from vario.samples.columns import has_limits
from vario.samples.missing import place_codes
from vario.samples.settings import Data, Trim

_MEANINGS = {
    "geographic": "They are longitude and latitude, and distances are in metres; `geographic = false` keeps degrees.",
    "z_positive": 'The last is a depth, which grows downward; if it does not, set `z_positive = "up"`.',
}


@dataclass(frozen=True, kw_only=True)
class Stated:
    """What the rest of a config says, which the choices must not upset."""

    units: bool = False
    """It has thresholds, sills or the like in the data's own units, so the values are not transformed."""
    lengths: bool = False
    """It has lags, ranges or the like in the coordinates' own units, so columns of degrees are not projected."""
    covariates: Sequence[str | int] = ()
    categories: Sequence[str | float] = ()


def choose_columns(
    table: TableFile, data: Data, *, treat_named: bool = False, stated: Stated | None = None
) -> tuple[Data, list[str]]:
    """`data` with the columns that it leaves out filled in, and a sentence for each choice.

    Columns that `data` names are taken as they are, unless with `treat_named`.
    """
    choice = _Choice(Glance(table), data, stated or Stated())
    if data.collar is not None:
        choice.intervals()
    elif data.grid is None:
        if data.coordinates is None:
            choice.coordinates()
        elif treat_named or table.axes:
            choice.named_coordinates()
        if data.hole is None and (data.coordinates is None or data.variables is None):
            choice.hole()
        if data.coordinates is None or treat_named:
            choice.unknown_places()
    if data.variables is None:
        choice.variable(may_be_names=treat_named)
    if (data.variables is None or treat_named) and not (choice.stated.categories or categories_in(table, choice.data)):
        choice.missing_codes()
        if not choice.stated.units:
            choice.transform()
    return choice.data, choice.notes


def categories_in(table: TableFile, data: Data) -> list[str]:
    """The names that the variable holds, if it is a single column of text."""
    variables = data.variables or ()
    return category_names(Glance(table), table.column(variables[0])) if len(variables) == 1 else []


class _Choice:
    def __init__(self, glance: Glance, data: Data, stated: Stated) -> None:
        self.glance, self.names, self.data, self.stated = glance, glance.names, data, stated
        self.notes: list[str] = []
        # The height of a layer's points may be what was measured.
        self._placing = set(glance.table.axes[: 2 if glance.table.cells is None else 3])

    def coordinates(self) -> None:
        placing = Placer(self.glance, self._free_numeric(), self._leaves_variable, bool(self.data.geographic)).placing()
        if placing is None:
            self._without_coordinates()
            return
        self._placing |= placing.others
        self.notes += placing.notes
        for key, value in placing.keys.items():
            self._fill_in(key, value)

    def named_coordinates(self) -> None:
        """What their names, or the file itself, say of them."""
        table = self.glance.table
        axes = [table.column(key) if key else None for key in self.data.coordinates or ()]
        kinds = [set() if at is None else {(one.axis, one.kind) for one in axis_names(self.names[at])} for at in axes]
        x, y, z = (*axes, None, None)[:3]
        if x is not None and y is not None:
            are_named = ("x", "degrees") in kinds[0] and ("y", "degrees") in kinds[1]
            are_named = are_named and are_degrees(self.glance.column(x), self.glance.column(y))
            if table.geographic if (x, y) == table.axes[:2] else are_named:
                self._fill_in("geographic", True)
        if z is not None and ("z", "depth") in kinds[2] and np.nanmedian(self.glance.column(z)) > 0:
            self._fill_in("z_positive", "down")

    def unknown_places(self) -> None:
        """Zero may be a grade too, so its rows are left out one by one."""
        axes = self._axes()
        codes = {at: place_codes(self.glance.column(at)) for at in axes if at not in self.glance.table.axes}
        if others := sorted({code for own in codes.values() for code in own if code}):
            note = f"Coordinates of {listed([f'{code:.10g}' for code in others])} are taken as missing."
            self._set(note, missing=[*self.data.missing, *others])
        if at_zero := [at for at in axes[:2] if 0 in codes.get(at, ())]:
            cells = self.glance.table.read(at_zero, limit=ROWS)
            lines = cells.lines[np.any([column == 0 for column in cells.numbers.values()], axis=0)].tolist()
            note = f"{len(lines):,} rows have a coordinate of 0, far from the others, and are left out."
            self._set(note, exclude=sorted({*self.data.exclude, *lines}))

    def intervals(self) -> None:
        for key, meaning in (("hole", "Holes are named by"), ("from_", "Intervals start at"), ("to", "They end at")):
            if getattr(self.data, key) is None and (found := columns_named(key.rstrip("_"), self.names)):
                self._set(f"{meaning} {self.names[found[0]]!r}.", **{key: self.glance.key(found[0])})

    def hole(self) -> None:
        glance = self.glance
        axes = self._axes()
        if len(self.data.coordinates or ()) < 3 and self.data.from_ is None:
            return
        for at in columns_named("hole", self.names):
            labels = glance.labels(at)
            named = int((labels.codes >= 0).sum())
            # Names that do not repeat are those of samples.
            if 2 * len(labels.names) <= named and 2 * named > len(labels.codes):
                self._set(f"Holes are named by {self.names[at]!r}.", hole=glance.key(at))
                return
        if len(axes) > 1 and (stacks := Stacks.at(glance, axes[:2])).exist and stacks.count > 1:
            texts = [at for at in range(len(self.names)) if at not in glance.numeric and at not in self._taken()]
            if (found := next((at for at in texts[:4] if stacks.are_named_by(at)), None)) is not None:
                self._set(f"Holes are named by {self.names[found]!r}.", hole=glance.key(found))

    def variable(self, may_be_names: bool) -> None:
        glance, free = self.glance, self._free_numeric()
        spare = [at for at in range(len(self.names)) if at not in self._taken() | self._placing]
        if self.stated.categories and (at := holder_of(glance, self.stated.categories, spare)) is not None:
            reason = "which has those categories"
        elif (at := likeliest_variable(glance, free, self._axes())) is not None:
            others = other_measured(glance, [other for other in free if other != at])
            reason = "the first well-filled column of measurements"
            reason += f"; there are also {glance.listed(*others)}" if others else ""
        elif may_be_names and (at := next((at for at in spare if category_names(glance, at)), None)) is not None:
            reason = "whose names are taken as categories"
        else:
            texts = [at for at in spare if at not in glance.numeric and re.search(r"^\W?\d", glance.first_label(at))]
            examples = {self.names[at]: glance.first_label(at)[:30] for at in texts[-1:]}
            found = "".join(f", and {name!r} has text like {cell!r}" for name, cell in examples.items())
            raise InputError(
                f"{glance.table.path.name} has no column of measurements beside its coordinates{found}; "
                f"give data.variables, from {glance.listed()}"
            )
        self._set(f"The variable is {self.names[at]!r}, {reason}.", variables=[glance.key(at)])

    def missing_codes(self) -> None:
        # Each variable has its own scale, but one pair of limits serves them all.
        parted = [without_codes(column, has_limits(self.data)) for column in self._variables()]
        kept, codes = np.concatenate([values for values, _ in parted]), [own for _, own in parted]
        low = max((own.min for own in codes if own.min is not None and (kept >= own.min).all()), default=None)
        high = min((own.max for own in codes if own.max is not None and (kept <= own.max).all()), default=None)
        if self.data.trim is None and (low, high) != (None, None):
            named = ", ".join(dict.fromkeys(str(own) for own in codes if own.values))
            self._set(f"Values of {named} are taken as missing.", trim=Trim(min=low, max=high))

    def transform(self) -> None:
        """The one that the most skewed variable needs, with declustering weights if the table has them."""
        kept = [within(column, self.data.trim) for column in self._variables()]
        values, least = max(kept, key=skewness), min(column.min(initial=np.inf) for column in kept)
        weights = [at for at in self._free_numeric() if is_weight(self.names[at]) and self.data.composite is None]
        weights = [at for at in weights if (self.glance.column(at) > 0).all() and not self.data.decluster]
        if self.data.transform is None and (transform := transform_for(values)):
            transform = "normal_score" if weights or self.data.weights is not None or least <= 0 else transform
            modelled = "logarithms" if transform == "log" else "normal scores"
            self._set(
                f"The skewness is {skewness(values):.1f}, so {modelled} are modelled; "
                "a config with data.variables and no data.transform models the values as they are.",
                transform=transform,
            )
        if weights and self.data.weights is None and self.data.transform == "normal_score":
            self._set(f"The scores are declustered by {self.names[weights[0]]!r}.", weights=self.glance.key(weights[0]))

    def _without_coordinates(self) -> None:
        if self.data.from_ is not None:
            return
        if not self._has_intervals():
            raise InputError(
                f"{self.glance.table.path.name} has no columns named like coordinates; give data.coordinates, "
                f"from {self.glance.listed()}, or data.grid"
            )
        self.intervals()

    def _has_intervals(self) -> bool:
        return all(columns_named(role, self.names) for role in ("hole", "from", "to"))

    def _leaves_variable(self, *axes: int) -> bool:
        if self.data.variables is not None or self.stated.categories:
            return True
        rest = (at for at in self._free_numeric() if at not in {*axes, *self._placing} and is_likely(self.glance, at))
        return first_measured(self.glance, rest) is not None

    def _axes(self) -> list[int]:
        return [self.glance.table.column(key) for key in self.data.coordinates or () if key]

    def _free_numeric(self) -> list[int]:
        """The columns of numbers that have no role yet."""
        taken = self._taken() | (self._placing if self.data.coordinates or self.data.grid else set())
        return [at for at in self.glance.numeric if at not in taken]

    def _taken(self) -> set[int | None]:
        data = self.data
        single = (data.hole, data.from_, data.to, data.weights, data.group_by, data.domain)
        keys = (*(data.coordinates or ()), *(data.variables or ()), *single, *data.where)
        # A covariate may be a coordinate too, so it is kept only from being the variable.
        keys += tuple(self.stated.covariates) if data.coordinates or data.grid or data.collar else ()
        return {key - 1 if isinstance(key, int) else self.glance.table.find(key) for key in keys if key is not None}

    def _variables(self) -> list[Floats]:
        return [self.glance.column(self.glance.table.column(key)) for key in self.data.variables or ()]

    def _fill_in(self, key: str, value: object) -> None:
        """Unless the config has the key, or gives its lengths in the degrees of a table's columns."""
        keeps_degrees = key == "geographic" and self.stated.lengths and not self.glance.table.axes
        if getattr(self.data, key) is None and not keeps_degrees:
            self.data = self.data.model_copy(update={key: value})
            self.notes += [_MEANINGS[key]] if key in _MEANINGS else []

    def _set(self, note: str, **keys: Any) -> None:
        self.data = self.data.model_copy(update=keys)
        self.notes.append(note)
