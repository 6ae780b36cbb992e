"""What a hand can do to a draft. Each edit gives a licit draft and, if it stopped short, the reason."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from vario.base.errors import InputError
from vario.base.text import listed
from vario.editor.draft import Axis, Draft, DraftStructure, Entry, Record, as_matrix
from vario.editor.orientation import Angles, Plane, rates_along, turned_alike
from vario.editor.searches import SearchSetting, changed_search
from vario.editor.sills import Sills
from vario.fitting.options import MAX_STRUCTURES
from vario.model import ANGLES, AXES, StructureType

Number = Annotated[int, Field(ge=0)]
_USUAL_EXPONENTS = {"power": 1.0, "stable": 1.5, "matern": 1.5}
_MOST_STRETCH = 20.0
"""Along an oblique line the other ranges set a limit, which only an infinite range would reach."""
_TIED = "The model is isotropic, so its ranges move together. Untick Isotropic to set them apart."
_SAME_ANGLE = 0.011
"""Degrees; angles are rounded to 0.01."""


@dataclass(frozen=True)
class Setting:
    """What an edit needs to know beside the draft."""

    variables: tuple[str, ...]
    entry: Entry
    dimension: int


class SetValue(Record):
    kind: Literal["set"]
    parameter: Literal[
        "nugget", "sill", "contribution", "major", "minor", "vertical", "exponent", "azimuth", "dip", "tilt"
    ]
    structure: Number | None = None
    value: float | None
    dragged: bool = False
    """A lock stops a drag, and not a value that is typed into the locked field itself."""

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        name, number, value = self.parameter, self.structure, self.value
        is_round = number is not None and draft.isotropic and draft.structures[number].type != "hole_effect"
        if self.dragged and draft.is_locked("major" if is_round and name in AXES else name, number, setting.entry):
            what = f"{name} range" if name in AXES else name
            return draft, f"The {what}{'' if number is None else f' of structure {number + 1}'} is locked."
        if number is not None and name in AXES:
            return self._with_range(draft, number, setting.dimension)
        if value is None:
            raise InputError("Give a number.")
        if name in ANGLES:
            if name == "dip" and abs(value) > 90:
                raise InputError("Give a dip from -90 (down) to 90 (up).")
            azimuth, dip, tilt = (value if key == name else old for key, old in zip(ANGLES, draft.angles, strict=True))
            return _turned(draft, (azimuth, dip, tilt), Plane.of((azimuth, dip, tilt))), ""
        if name == "exponent" and number is not None:
            return draft.with_structure(number, exponent=value), ""
        sills = Sills(draft, setting.entry, setting.variables)
        if name == "sill":
            return sills.set_total(value)
        return sills.set_term(0 if number is None else number + 1, value, dragged=self.dragged)

    def _with_range(self, draft: Draft, number: int, dimension: int) -> tuple[Draft, str]:
        if self.value is not None and self.value <= 0:
            raise InputError("Give a range above 0, or inf for none.")
        structure, axis = draft.structures[number], AXES.index(self.parameter)
        ranges = list(structure.ranges)
        if structure.type == "hole_effect":  # licit along one axis only, so it moves to this one
            ranges = ranges if self.value is None else [None] * 3
        elif draft.isotropic or dimension == 1:
            ranges = [self.value] * 3
        elif dimension == 2 and ranges[2] == ranges[axis] and self.value is not None:
            ranges[2] = self.value  # no field shows it, so it stays with the range that it equalled
        ranges[axis] = self.value
        if not any(ranges[:dimension]):
            raise InputError("A structure needs a finite range along one axis at least.")
        tied = draft.isotropic and axis > 0 and structure.type != "hole_effect"
        return draft.with_structure(number, ranges=tuple(ranges)), _TIED if tied else ""


class Stretch(Record):
    """Sets a structure's range along a line that is none of its axes, by changing the range that counts most there."""

    kind: Literal["stretch"]
    structure: Number
    line: tuple[float, float, float]
    value: Annotated[float, Field(gt=0)]

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        structure = draft.structures[self.structure]
        rates = rates_along(self.line, structure.angles or draft.angles, structure.ranges)
        axis = int(rates.argmax())
        if (old := structure.ranges[axis]) is None:
            return draft, "This structure has no range in that direction."
        needed = self.value**-2 - (rates @ rates - rates[axis] ** 2)
        length = old * rates[axis] / math.sqrt(max(needed, (rates[axis] / _MOST_STRETCH) ** 2))
        value = float(f"{self.value if draft.isotropic else length:.4g}")
        edit = {"kind": "set", "parameter": AXES[axis], "structure": self.structure, "value": value, "dragged": True}
        return SetValue.model_validate(edit).apply(draft, setting)


class Turn(Record):
    kind: Literal["turn"]
    angle: Literal["strike", "dip", "pitch"]
    value: float

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        strike, dip, pitch = draft.plane
        plane = {
            "strike": Plane(self.value % 360, dip, pitch),
            "dip": draft.plane.with_dip(self.value),
            "pitch": Plane(strike, dip, self.value % 180),
        }[self.angle]
        angles = plane.angles()
        changes = zip(ANGLES, draft.plane.angles(), angles, strict=True)
        # Sizes are compared, because the dip and tilt change sign where the azimuth wraps round.
        moved = [name for name, old, new in changes if abs(abs(old) - abs(new)) > _SAME_ANGLE]
        if locked := [name for name in moved if draft.is_locked(name)]:
            return draft, f"That would change the {listed(locked)}, locked under Axes. Unlock to turn the model."
        return _turned(draft, angles, plane), ""


class Lock(Record):
    kind: Literal["lock"]
    parameter: str
    structure: Number | None = None

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        owner = draft if self.structure is None else draft.structures[self.structure]
        locked = tuple(sorted({*owner.locked} ^ {draft.lock_name(self.parameter, setting.entry)}))
        if self.structure is None:
            return draft.but(locked=locked), ""
        return draft.with_structure(self.structure, locked=locked), ""


class Isotropy(Record):
    kind: Literal["isotropy"]
    on: bool

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        for number, structure in enumerate(draft.structures if self.on else ()):
            if structure.type != "hole_effect":
                lengths = [length for length in structure.ranges[: setting.dimension] if length] or [_span(structure)]
                mean = float(f"{np.exp(np.log(lengths).mean()):.4g}")
                draft = draft.with_structure(number, ranges=(mean,) * 3, angles=None)
        return draft.but(isotropic=self.on), ""


class Add(Record):
    kind: Literal["add"]

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        """The new structure takes half of an unlocked term, so the sill stays."""
        if len(draft.structures) >= MAX_STRUCTURES:
            return draft, f"A model has at most {MAX_STRUCTURES} structures."
        ranges = _new_ranges(draft)
        half = np.zeros_like(draft.nugget)
        if (giver := _last_unlocked(draft)) is not None:
            half = np.array(draft.structures[giver].contribution) / 2
            draft = draft.with_structure(giver, contribution=as_matrix(half))
        elif not any(lock.startswith("nugget") for lock in draft.locked):
            half = np.array(draft.nugget) / 2
            draft = draft.but(nugget=as_matrix(half))
        new = DraftStructure.model_validate({"type": "spherical", "contribution": as_matrix(half), "ranges": ranges})
        place = sum((s.ranges[0] or math.inf) <= ranges[0] for s in draft.structures)
        return draft.but(structures=(*draft.structures[:place], new, *draft.structures[place:])), ""


class Remove(Record):
    kind: Literal["remove"]
    structure: Number

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        """Its contribution goes to an unlocked term, so the sill stays."""
        gone = draft.structures[self.structure]
        rest = draft.but(structures=draft.structures[: self.structure] + draft.structures[self.structure + 1 :])
        if (heir := _last_unlocked(rest)) is not None:
            contribution = np.add(rest.structures[heir].contribution, gone.contribution)
            return rest.with_structure(heir, contribution=as_matrix(contribution)), ""
        if not any(lock.startswith("nugget") for lock in draft.locked):
            return rest.but(nugget=as_matrix(np.add(draft.nugget, gone.contribution))), ""
        if any(lock.startswith("sill") for lock in draft.locked):
            return draft, "The total sill is locked, and nothing unlocked can take this structure's contribution."
        return rest, ""


class Retype(Record):
    kind: Literal["retype"]
    structure: Number
    type: StructureType

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        old, reason = draft.structures[self.structure], ""
        if self.type == "power" and any(lock.startswith("sill") for lock in draft.locked):
            return draft, "A power structure has no sill. Unlock the total sill first."
        ranges = (_span(old),) * 3 if old.type == "hole_effect" else old.ranges
        if self.type == "hole_effect":
            axis = 2 if setting.dimension == 3 else 0
            first, second, third = (old.ranges[axis] or _span(old) if at == axis else None for at in range(3))
            ranges, reason = (first, second, third), "A hole effect is licit along one axis only."
        locked = tuple(lock for lock in old.locked if lock != "exponent")
        changes = {"type": self.type, "ranges": ranges, "exponent": _USUAL_EXPONENTS.get(self.type), "locked": locked}
        return draft.with_structure(self.structure, **changes), reason


class Align(Record):
    """Gives a structure the common axes in place of its own."""

    kind: Literal["align"]
    structure: Number

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        return draft.with_structure(self.structure, angles=None), ""


class SetSearch(Record):
    kind: Literal["search"]
    axes: tuple[Axis, ...]
    setting: SearchSetting
    value: float | None

    def apply(self, draft: Draft, setting: Setting) -> tuple[Draft, str]:
        changed = {axis: changed_search(draft.searches[axis], self.setting, self.value) for axis in self.axes}
        return draft.but(searches=draft.searches | changed), ""


Edit = Annotated[
    SetValue | Stretch | Turn | Lock | Isotropy | Add | Remove | Retype | Align | SetSearch, Field(discriminator="kind")
]


def _turned(draft: Draft, angles: Angles, plane: Plane) -> Draft:
    """Structures with angles of their own turn with the rest."""
    structures = (s.but(angles=s.angles and turned_alike(s.angles, draft.angles, angles)) for s in draft.structures)
    return draft.but(angles=angles, plane=plane, structures=tuple(structures))


def _new_ranges(draft: Draft) -> list[float]:
    """Within the plots, in the widest gap between the major ranges, and in the proportions of the nearest structure."""
    reach = draft.searches["major"].reach
    solid = [np.array(s.ranges) for s in draft.structures if all(s.ranges) and s.type != "power"]
    marks = np.sort([0.0, reach, *(ranges[0] for ranges in solid if ranges[0] < reach)])
    widest = int(np.diff(marks).argmax())
    major = marks[widest : widest + 2].mean()
    nearest = min(solid, key=lambda ranges: abs(math.log(ranges[0] / major)), default=np.ones(3))
    return [float(f"{length:.3g}") for length in nearest * major / nearest[0]]


def _span(structure: DraftStructure) -> float:
    return max(length or 0.0 for length in structure.ranges)


def _last_unlocked(draft: Draft) -> int | None:
    """The last structure with a sill whose contribution may change."""
    for number, structure in reversed(list(enumerate(draft.structures))):
        if structure.type != "power" and not any(lock.startswith("contribution") for lock in structure.locked):
            return number
    return None
