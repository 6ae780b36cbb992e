"""The outcomes of many groups as one: `summary.csv`, and its short form for the terminal and the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vario.base.errors import InputError, warn
from vario.base.text import Section
from vario.formats.output import csv_text, file_names
from vario.report.outcome import Outcome
from vario.samples.settings import Data


@dataclass(frozen=True)
class Part:
    """The run of one group."""

    group: str
    variables: str
    outcome: Outcome | InputError
    """Or the reason why it failed."""


def grouping(data: Data) -> str:
    return f"column {data.group_by}" if isinstance(data.group_by, int) else str(data.group_by)


def summarise(outcome: Outcome, parts: Sequence[Part], data: Data) -> None:
    labels = [" ".join(filter(None, [part.group, part.variables if data.separate else ""])) for part in parts]
    names = [label if data.group_by is None else f"{grouping(data)} = {label}" for label in labels]
    if all(isinstance(part.outcome, InputError) for part in parts):
        raise InputError(f"every group failed; the first, {names[0]}: {parts[0].outcome}")
    rows: list[dict[str, object]] = []
    for part, name, folder in zip(parts, names, file_names(labels), strict=True):
        row: dict[str, object] = {"group": part.group, "variables": part.variables}
        if isinstance(part.outcome, InputError):
            warn(f"{name} failed: {part.outcome}")
            rows.append(row | {"status": f"failed: {part.outcome}"})
            continue
        outcome.parts[folder] = part.outcome
        for warning in part.outcome.warnings:
            warn(f"{name}: {warning}")
        rows.append(row | part.outcome.headline | {"folder": folder, "status": "ok"})
    header = [*dict.fromkeys(key for row in rows for key in row if key != "status"), "status"]
    counted = "variables" if data.group_by is None else f"groups by {grouping(data)}"
    outcome.title = f"Results for {len(rows)} {counted}"
    outcome.files["summary.csv"] = csv_text(header, ([row.get(key) for key in header] for row in rows))
    outcome.sections.append(_short_form(header, rows, data))


def _short_form(header: Sequence[str], rows: Sequence[Mapping[str, object]], data: Data) -> Section:
    """Without the parameters of single structures, whose names end in their number, and the reasons for failures."""
    hidden = {"folder"} if data.separate else {"folder", "variables"}
    filled = [key for key in header if any(row.get(key) not in (None, "") for row in rows)]
    shown = [key for key in filled if key not in hidden and not key[-1].isdigit()]
    cells = [[str(row[key]).split(":")[0] if key == "status" else row.get(key) for key in shown] for row in rows]
    return Section("Summary", shown, cells, ["Every parameter, and each reason for a failure, is in summary.csv."])
