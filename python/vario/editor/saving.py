"""Save: the drafts go into the config as `[[edited]]` tables, and `vario fit` is run on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vario.base.errors import InputError, collecting_warnings
from vario.base.text import printable
from vario.commands.run import run
from vario.config.directions import as_table
from vario.config.edited import Edited
from vario.config.writing import settings
from vario.editor.cases import Case, Lines
from vario.editor.draft import Draft
from vario.editor.searches import directions_of
from vario.editor.session import Key, Session
from vario.model import provenance_of


@dataclass(frozen=True)
class Saved:
    version: str
    folder: str
    warnings: list[str]
    failure: str
    """Why there are no results, although the config is saved; or nothing."""


def save(session: Session, version: str, excluded: Lines, drafts: Mapping[Key, Draft]) -> Saved:
    file = session.file
    with session.saving:
        chosen = _with_moved_thresholds(session, excluded, drafts)
        opened = {(part.group, tuple(part.variables)) for part in (session.parts[number] for number, _ in chosen)}
        kept = [
            _plain(table) for table in file.config.edited if (table.group or "", tuple(table.variables)) not in opened
        ]
        cases = [(session.case(key), draft) for key, draft in sorted(chosen.items())]
        # The automatic model needs no table, unless it was found with samples that have since been left out.
        made = [
            _table(case, draft, excluded)
            for case, draft in cases
            if (draft, excluded) != (case.start, case.part.excluded)
        ]
        text = file.changed(excluded, [*kept, *made])
        file.require_unchanged(version, text)
        file.write(text)
        for case, draft in cases:
            case.saved = draft
        with collecting_warnings() as warnings:
            try:
                return Saved(file.version, printable(str(run(file.path).folder)), warnings, "")
            except InputError as error:
                return Saved(file.version, "", warnings, str(error))


def _with_moved_thresholds(session: Session, excluded: Lines, drafts: Mapping[Key, Draft]) -> dict[Key, Draft]:
    """Leaving samples out moves quantiles, so the saved indicators of unopened parts are written anew as well."""
    config, chosen = session.file.config, dict(drafts)
    if excluded != session.excluded and config.indicator and config.indicator.quantiles:
        for number, part in enumerate(session.parts):
            if any(table.is_for(part.group, part.variables) for table in config.edited):
                chosen = {(number, at): case.saved for at, case in enumerate(session.open(number))} | chosen
    return chosen


def _table(case: Case, draft: Draft, excluded: Lines) -> dict[str, Any]:
    model = case.model(draft, excluded)
    provenance = provenance_of(model)
    structures = [
        {"type": s.type, "contribution": s.contribution.tolist(), "ranges": list(s.ranges), "angles": list(s.angles)}
        | {"exponent": s.exponent, "locked": list(own.locked)}
        for s, own in zip(model.structures, draft.structures, strict=True)
    ]
    table = {
        "group": case.part.group or None,
        "variables": case.part.variables,
        "cutoff": provenance.cutoff,
        "transform": provenance.transform,
        "standardized": provenance.standardized,
        "nugget": model.nugget.tolist(),
        "trend": model.trend and _listed(model.trend.as_json()),
        "blunders": list(case.blunders),
        "locked": [*draft.locked, *["isotropic"] * draft.isotropic],
        "structure": structures,
        "direction": [as_table(direction) for direction in directions_of(draft).values()],
    }
    return _plain(Edited.model_validate(table))


def _plain(table: Edited) -> dict[str, Any]:
    """As short as it can be written."""

    def shortened(keys: dict[str, Any], matrix: str) -> dict[str, Any]:
        keys[matrix] = keys[matrix][0][0] if len(keys[matrix]) == 1 else keys[matrix]
        return {key: value for key, value in keys.items() if value is not False and value != []}

    keys = settings(table)
    return shortened(keys | {"structure": [shortened(s, "contribution") for s in keys["structure"]]}, "nugget")


def _listed(value: Any) -> Any:
    """With lists for tuples, as TOML gives them back."""
    if isinstance(value, Mapping):
        return {key: _listed(part) for key, part in value.items()}
    return [_listed(part) for part in value] if isinstance(value, tuple | list) else value
