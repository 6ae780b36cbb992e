"""A run for each value of `data.group_by`, and with `data.separate` for each variable."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from vario.base.arrays import whole
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.parallel import side_by_side
from vario.commands.job import Job, Work
from vario.commands.summary import Part, grouping, summarise
from vario.report.outcome import Outcome
from vario.samples.samples import Samples
from vario.samples.settings import Data
from vario.variography.cluster import require_workers

MAX_GROUPS = 2000


@dataclass(frozen=True)
class _Selection:
    """The rows and variables of one run."""

    group: str
    """Empty without `group_by`."""
    code: int | None
    rows: int
    variables: list[int]


def run_groups(work: Work, job: Job, samples: Samples) -> None:
    data = job.config.data
    assert data is not None
    selections = _selections(samples, data)
    tasks = [partial(_run_part, work, job, samples, selection) for selection in selections]
    summarise(job.outcome, side_by_side(tasks, [selection.rows for selection in selections], "Groups"), data)


def _selections(samples: Samples, data: Data) -> list[_Selection]:
    everything = list(range(len(samples.values)))
    choices = [[variable] for variable in everything] if data.separate else [everything]
    groups: list[tuple[str, int | None, int]] = [("", None, len(samples))]
    if (labels := samples.groups) is not None:
        if blank := int((labels.codes < 0).sum()):
            warn(f"{blank:,} rows have no value of data.group_by and are left out")
        sizes = np.bincount(labels.codes[labels.codes >= 0]).tolist()
        groups = [(labels.names[code], code, size) for code, size in enumerate(sizes) if size]
        groups.sort(key=lambda group: _natural_order(group[0]))
    whole("the number of groups that data.group_by and data.separate make", len(groups) * len(choices), 1, MAX_GROUPS)
    return [_Selection(*group, variables) for group in groups for variables in choices]


def _natural_order(label: str) -> tuple[float, str]:
    """Numbers by their value, and then names."""
    is_number = label.removeprefix("-").replace(".", "", 1).isdecimal()
    return (float(label), "") if is_number else (math.inf, label)


def _own_data(data: Data, samples: Samples, selection: _Selection) -> Data:
    """The `[data]` that gives this selection by itself."""
    own = {
        "group_by": None,
        "separate": False,
        "where": data.where | ({} if selection.code is None else {str(data.group_by): [selection.group]}),
        "domain": data.domain or (None if samples.intervals is None else data.group_by),
        "variables": [(data.variables or [])[variable] for variable in selection.variables],
    }
    return data.model_copy(update=own)


def _run_part(work: Work, whole_job: Job, samples: Samples, selection: _Selection) -> Part:
    data = whole_job.config.data
    assert data is not None
    names = [list(samples.values)[variable] for variable in selection.variables]
    config = whole_job.config.model_copy(update={"data": _own_data(data, samples, selection)})
    job = Job(Outcome(config), client=whole_job.client)
    subset = samples if samples.groups is None else samples.select(samples.groups.codes == selection.code)
    with collecting_warnings() as job.outcome.warnings:
        try:
            job.take(replace(subset, values={name: subset.values[name] for name in names}))
            work(job)
        except InputError as error:
            if job.client is not None:
                require_workers(job.client)  # the loss of the cluster is no fault of this group's, and ends the run
            return Part(selection.group, ", ".join(names), error)
    job.outcome.title += f", {grouping(data)} = {selection.group}" if selection.group else ""
    job.outcome.headline = {"samples": len(job.need_samples())} | job.outcome.headline
    return Part(selection.group, ", ".join(names), job.outcome)
