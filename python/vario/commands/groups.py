"""A run for each value of `data.group_by`, and with `data.separate` for each variable.

Each run's samples are made from its own config, so the `config_used.toml` in its folder repeats it.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from vario.base.arrays import whole
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.parallel import side_by_side
from vario.commands.fixed_models import warn_of_stray_models
from vario.commands.job import Job, Work
from vario.commands.summary import Part, grouping, summarise
from vario.report.outcome import Outcome
from vario.samples.loading import Columns, matching_rows, samples_from
from vario.samples.settings import Data
from vario.samples.top_cut import cap_of_part
from vario.variography.cluster import require_workers

MAX_GROUPS = 2000


@dataclass(frozen=True)
class Selection:
    """The rows and variables of one run."""

    group: str
    """Empty without `group_by`."""
    rows: int
    variables: tuple[str | int, ...]


def run_groups(work: Work, job: Job, columns: Columns) -> None:
    chosen = selections(job.need_data(), columns)
    tasks = [partial(_run_part, work, job, columns, selection) for selection in chosen]
    parts = side_by_side(tasks, [selection.rows for selection in chosen], "Groups")
    warn_of_stray_models(job.config, [(selection.group, variable_names(selection, columns)) for selection in chosen])
    summarise(job.outcome, parts, job.need_data())


def selections(data: Data, columns: Columns) -> list[Selection]:
    """One for each run that the config asks for, in the order of the summary."""
    variables = tuple(data.variables or ())
    choices = [(variable,) for variable in variables] if data.separate else [variables]
    kept = columns.wanted & matching_rows(columns, data)
    groups = [("", int(kept.sum()))]
    if (labels := columns.labels(data.group_by)) is not None:
        codes = labels.codes[kept]
        if blank := int((codes < 0).sum()):
            warn(f"{blank:,} rows have no value of data.group_by and are left out")
        sizes = np.bincount(codes[codes >= 0]).tolist()
        groups = [(labels.names[code], size) for code, size in enumerate(sizes) if size]
        groups.sort(key=lambda group: _natural_order(group[0]))
    whole("the number of groups that data.group_by and data.separate make", len(groups) * len(choices), 1, MAX_GROUPS)
    return [Selection(group, rows, own) for group, rows in groups for own in choices]


def _natural_order(label: str) -> tuple[float, str]:
    """Numbers by their value, and then names."""
    is_number = label.removeprefix("-").replace(".", "", 1).isdecimal()
    return (float(label), "") if is_number else (math.inf, label)


def job_for(selection: Selection, whole_job: Job, columns: Columns) -> Job:
    """The job of one selection, with its samples prepared."""
    data = whole_job.need_data()
    own: dict[str, object] = {"group_by": None, "separate": False, "variables": list(selection.variables)}
    names = [columns.table.names[at] for at in columns.variables]
    own["cap"] = cap_of_part(
        data.cap, names, [columns.table.names[columns.table.column(key)] for key in selection.variables]
    )
    if selection.group:
        own["where"] = data.where | {str(data.group_by): [selection.group]}
        own["domain"] = data.domain or (data.group_by if data.hole is not None else None)
    config = whole_job.config.model_copy(update={"data": data.model_copy(update=own)})
    job = Job(Outcome(config), client=whole_job.client, group=selection.group)
    job.take(samples_from(columns, job.need_data()))
    return job


def variable_names(selection: Selection, columns: Columns) -> list[str]:
    return [columns.table.names[columns.table.column(variable)] for variable in selection.variables]


def _run_part(work: Work, whole_job: Job, columns: Columns, selection: Selection) -> Part:
    names = ", ".join(variable_names(selection, columns))
    with collecting_warnings() as warnings:
        try:
            job = job_for(selection, whole_job, columns)
            work(job)
        except InputError as error:
            if whole_job.client is not None:
                require_workers(
                    whole_job.client
                )  # the loss of the cluster is no fault of this group's, and ends the run
            return Part(selection.group, names, error)
    outcome = job.outcome
    outcome.warnings = warnings
    outcome.title += f", {grouping(whole_job.need_data())} = {selection.group}" if selection.group else ""
    outcome.headline = {"samples": len(job.need_samples())} | outcome.headline
    return Part(selection.group, names, outcome)
