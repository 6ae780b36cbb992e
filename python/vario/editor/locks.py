"""Locks: those that a draft starts with, and what they ask of a refit."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations_with_replacement, permutations
from numbers import Real
from typing import cast

from vario.commands.curves import variable_named
from vario.config.edited import Edited
from vario.config.schema import Config
from vario.config.writing import settings
from vario.editor.draft import Draft, DraftStructure, Entry
from vario.fitting.options import FitOptions, StructureOptions, VariogramOptions
from vario.model import ANGLES, AXES, Model

_RATIOS = ("minor_ratio", "vertical_ratio")


def with_saved_locks(draft: Draft, table: Edited) -> Draft:
    for number, structure in enumerate(table.structure):
        draft = draft.with_structure(number, locked=tuple(sorted(structure.locked)))
    locked = tuple(sorted(set(table.locked) - {"isotropic"}))
    is_round = all(len(set(s.ranges)) == 1 for s in draft.structures if s.type != "hole_effect")
    return draft.but(locked=locked, isotropic=is_round and "isotropic" in table.locked)


def with_config_locks(draft: Draft, config: Config, variables: tuple[str, ...]) -> Draft:
    """What `[model]` fixes starts locked. A fit reorders structures, so their parameters are known by their values."""
    limits = config.model
    locked = {name for name in ANGLES if _is_fixed(getattr(limits, name))}
    for name in ("nugget", "sill"):
        if _is_fixed(getattr(limits, name)):
            locked |= {draft.lock_name(name, (at, at)) for at in range(len(variables))}
        for own in limits.variogram if config.indicator is None else ():
            tail, head = (variables.index(variable_named(key, variables)) for key in (own.tail, own.head or own.tail))
            locked |= {draft.lock_name(name, (tail, head))} if _is_fixed(getattr(own, name)) else set()
    for number in range(len(draft.structures)):
        draft = draft.with_structure(number, locked=tuple(sorted(set(_fixed_in(draft, number, config)))))
    return draft.but(locked=tuple(sorted(locked)))


def _is_fixed(parameter: object) -> bool:
    return isinstance(parameter, Real) or parameter in ("variance", "composites", "down_hole")


def _fixed_in(draft: Draft, number: int, config: Config) -> Iterator[str]:
    def is_same(given: object, value: float | None) -> bool:
        return given is not None and _is_same(given, value)

    structure = draft.structures[number]
    for limits in config.model.structure:
        yield from (
            axis for axis, *pair in zip(AXES, limits.ranges or (), structure.ranges, strict=False) if is_same(*pair)
        )
        if is_same(limits.exponent, structure.exponent):
            yield "exponent"
        for at in range(len(draft.nugget)):
            if is_same(limits.contribution, structure.contribution[at][at]):
                yield draft.lock_name("contribution", (at, at))


def with_same_locks(fitted: Draft, asked: Draft) -> Draft:
    """A fit reorders structures, and may rename their axes, so each lock goes where its value has gone."""

    def values(structure: DraftStructure) -> dict[str, float | None]:
        entries = combinations_with_replacement(range(len(asked.nugget)), 2)
        own = {asked.lock_name("contribution", (i, j)): structure.contribution[i][j] for i, j in entries}
        return {**own, **dict(zip(AXES, structure.ranges, strict=True)), "exponent": structure.exponent}

    def kept(old: DraftStructure, new: DraftStructure) -> set[str]:
        before, after, found = values(old), values(new), set[str]()
        for lock in old.locked if old.type == new.type else ():
            names = [lock, *AXES] if lock in AXES else [lock]
            found.update([n for n in names if n not in found and _is_same(before.get(lock), after.get(n))][:1])
        return found

    held = [[kept(old, new) for new in fitted.structures] for old in asked.structures]
    orders = permutations(range(len(fitted.structures)))
    best = max(orders, key=lambda order: sum(len(row[at]) for row, at in zip(held, order, strict=True)))
    for row, at in zip(held, best, strict=True):
        fitted = fitted.with_structure(at, locked=tuple(sorted(row[at])))
    return fitted


def _is_same(given: object, value: float | None) -> bool:
    """None is an infinite range."""
    if isinstance(given, Real) and value is not None:
        return math.isclose(given, value, rel_tol=1e-9)
    return given is None and value is None


def bounds_of(config: Config) -> FitOptions:
    """What `[model]` asks of a fit that no padlock stands for: its bounds and its ratios."""
    given = settings(config.model)
    bounded = {key: given[key] for key in ("sill", "nugget", "range", *ANGLES) if isinstance(given.get(key), Mapping)}
    return cast(FitOptions, bounded | {key: given[key] for key in _RATIOS if key in given})


def constraints_of(draft: Draft, model: Model, dimension: int, others: FitOptions) -> FitOptions:
    """The options of a fit that starts from the draft's model, and keeps its types, zonal axes and locks.

    A lock or an isotropy of the user's overrules a bound among the `others`.
    """
    variables, isotropic = model.variables, draft.isotropic or dimension == 1
    has_locked_range = any(lock in AXES for structure in draft.structures for lock in structure.locked)
    overruled = [*draft.locked, *(_RATIOS + ANGLES) * isotropic, *("range", *_RATIOS) * has_locked_range]
    options = cast(FitOptions, {key: value for key, value in others.items() if key not in overruled})
    options |= {"structures": [_structure(draft, at) for at in range(len(draft.structures))], "start": model}
    if isotropic:
        options["isotropic"] = True
    if any(structure.angles for structure in draft.structures):
        options["angles"] = "independent"
    entries = combinations_with_replacement(range(len(variables)), 2)
    options["variograms"] = [own for entry in entries if (own := _variogram(draft, variables, entry))]
    return options


def _structure(draft: Draft, number: int) -> StructureOptions:
    structure = draft.structures[number]
    ranges = [
        math.inf if length is None else length if axis in structure.locked else None
        for axis, length in zip(AXES, structure.ranges, strict=True)
    ]
    angles = [
        angle if draft.is_locked(name) else None
        for name, angle in zip(ANGLES, structure.angles or draft.angles, strict=True)
    ]
    own: StructureOptions = {"type": structure.type, "ranges": ranges, "angles": angles}
    if structure.exponent is not None and "exponent" in structure.locked:
        own["exponent"] = structure.exponent
    if "contribution" in structure.locked:
        own["contribution"] = structure.contribution[0][0]
    return own


def _variogram(draft: Draft, variables: tuple[str, ...], entry: Entry) -> VariogramOptions | None:
    row, column = entry
    terms = [draft.nugget[row][column], *(structure.contribution[row][column] for structure in draft.structures)]
    own: VariogramOptions = {}
    if draft.is_locked("nugget", entry=entry):
        own["nugget"] = terms[0]
    if draft.is_locked("sill", entry=entry):
        own["sill"] = sum(terms)
    held = [value if draft.is_locked("contribution", at, entry) else None for at, value in enumerate(terms[1:])]
    if len(variables) > 1 and any(value is not None for value in held):
        own["contributions"] = held
    return {"tail": variables[row], "head": variables[column], **own} if own else None
