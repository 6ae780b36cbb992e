"""Runs a command on a config: once, or for each group and variable."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any

from vario.base.arrays import whole
from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.runtime import Listener, running
from vario.base.text import Section
from vario.config.schema import Config
from vario.formats.output import csv_text, file_names
from vario.report.outcome import Outcome
from vario.samples.samples import Samples, data_section, prepared
from vario.samples.settings import Data

MAX_GROUPS = 2000


@dataclass
class Job:
    """What a command works on, and fills in."""

    outcome: Outcome
    samples: Samples | None = None
    """None where the config names a file of points."""
    raw: Samples | None = None
    """The same samples before any transform."""
    client: Any = None

    @property
    def config(self) -> Config:
        return self.outcome.config

    def choose(self, notes: list[str], **tables: Any) -> None:
        """Records settings that were chosen from the data."""
        self.outcome.config = self.config.model_copy(update=tables)
        sections, title = self.outcome.sections, "Chosen from the data"
        if notes:
            earlier = sections.pop().notes if sections and sections[-1].title == title else ()
            sections.append(Section(title, notes=[*earlier, *notes]))

    def need_samples(self) -> Samples:
        if self.samples is None:
            raise InputError("this needs samples, not a file of points; give `[data]`")
        return self.samples


def run_command(
    command: str | Callable[[Job], None],
    config: Config,
    *,
    threads: int | None = None,
    listener: Listener | None = None,
    client: Any = None,
) -> Outcome:
    """`command` names a module of this package, whose `run` fills in a job's outcome, or is such a function."""
    work: Callable[[Job], None] = (
        import_module(f"vario.commands.{command}").run if isinstance(command, str) else command
    )
    job = Job(Outcome(config), client=client)
    with running(threads, listener), collecting_warnings() as job.outcome.warnings:
        if config.data is None:
            work(job)
            return job.outcome
        samples = load(job)
        if config.data.group_by is None and not config.data.separate:
            _run_on(work, job, samples)
        else:
            _run_groups(work, job, samples, threads or os.cpu_count() or 1, listener)
    return job.outcome


def load(job: Job) -> Samples:
    """Reads the samples, finding any columns that the config leaves out."""
    from vario.auto.columns import choose_columns
    from vario.samples.loading import load_samples, open_data

    assert job.config.data is not None
    table = open_data(job.config.data)
    model, variogram = job.config.model, job.config.variogram
    # Thresholds, sills and relative measures are meant in the data's own units.
    stated = job.config.indicator or variogram.statistic or variogram.measure != ["semivariogram"]
    data, notes = choose_columns(table, job.config.data, own_units=bool(stated or model != type(model)()))
    job.choose(notes, data=data)
    return load_samples(table, data, open_top=job.config.variogram.convention == "gslib")


def _run_on(work: Callable[[Job], None], job: Job, samples: Samples) -> None:
    data = job.config.data
    assert data is not None
    job.samples = prepared(samples, data)
    job.raw = job.samples if data.transform is None else prepared(samples, data.model_copy(update={"transform": None}))
    job.outcome.sections.insert(0, data_section(job.samples, data))
    work(job)


def _run_groups(
    work: Callable[[Job], None], job: Job, samples: Samples, threads: int, listener: Listener | None
) -> None:
    data, groups = job.config.data, samples.groups
    assert data is not None
    codes: Sequence[int | None] = [None]
    if groups is not None:
        present: set[int] = set(groups.codes.tolist()) - {-1}
        codes = sorted(present, key=lambda code: _natural(groups.names[code]))
    if groups is not None and (blank := int((groups.codes < 0).sum())):
        warn(f"{blank:,} rows have no value of data.group_by and are left out")
    choices = [[at] for at in range(len(samples.values))] if data.separate else [list(range(len(samples.values)))]
    runs = [(code, chosen) for code in codes for chosen in choices]
    whole("the number of groups that data.group_by and data.separate make", len(runs), 1, MAX_GROUPS)
    names, stop = list(samples.values), threading.Event()
    labels = [
        ("" if groups is None or code is None else groups.names[code], ", ".join(names[at] for at in chosen))
        for code, chosen in runs
    ]

    shares = [0.0] * len(runs)

    def note_progress(index: int, stage: str, share: float) -> None:
        if stop.is_set():
            raise CancelledError
        if stage == "Pairs":  # the stage that can take long
            shares[index] = max(shares[index], share)

    def run_one(index: int) -> Outcome | InputError:
        (code, chosen), group = runs[index], labels[index][0]
        where = data.where | ({} if code is None else {str(data.group_by): [group]})
        own = {
            "group_by": None,
            "separate": False,
            "where": where,
            "domain": data.domain or (None if samples.intervals is None else data.group_by),
            "variables": [(data.variables or [])[at] for at in chosen],
        }
        part = Job(Outcome(job.config.model_copy(update={"data": data.model_copy(update=own)})), client=job.client)
        subset = samples if groups is None else samples.select(groups.codes == code)
        subset = replace(subset, values={names[at]: subset.values[names[at]] for at in chosen})
        with (
            running(min(threads, max(2, threads // len(runs))), partial(note_progress, index)),
            collecting_warnings() as part.outcome.warnings,
        ):
            try:
                _run_on(work, part, subset)
            except InputError as error:
                return error
        part.outcome.title += f", {_grouping(data)} = {group}" if group else ""
        part.outcome.headline = {"samples": len(part.need_samples())} | part.outcome.headline
        return part.outcome

    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(run_one, index) for index in range(len(runs))]
        while wait(futures, timeout=0.05).not_done:
            if listener:
                done = sum(1.0 if future.done() else share for future, share in zip(futures, shares, strict=True))
                listener("Groups", done / len(runs))
        results = [future.result() for future in futures]
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    _summarise(job.outcome, labels, results, data)


def _grouping(data: Data) -> str:
    return f"column {data.group_by}" if isinstance(data.group_by, int) else str(data.group_by)


def _natural(label: str) -> tuple[float, str]:
    return (
        (float(label), "")
        if label.lstrip("-").replace(".", "", 1).isdecimal() and label.count("-") < 2
        else (float("inf"), label)
    )


def _summarise(
    outcome: Outcome, labels: list[tuple[str, str]], results: list[Outcome | InputError], data: Data
) -> None:
    stems = [" ".join(filter(None, [group, variables if data.separate else ""])) for group, variables in labels]
    names = [stem if data.group_by is None else f"{_grouping(data)} = {stem}" for stem in stems]
    if all(isinstance(result, InputError) for result in results):
        raise InputError(f"every group failed; the first, {names[0]}: {results[0]}")
    rows: list[dict[str, object]] = []
    for (group, variables), name, folder, result in zip(labels, names, file_names(stems), results, strict=True):
        row: dict[str, object] = {"group": group, "variables": variables}
        if isinstance(result, InputError):
            warn(f"{name} failed: {result}")
            rows.append(row | {"status": f"failed: {result}"})
            continue
        outcome.parts[folder] = result
        for warning in result.warnings:
            warn(f"{name}: {warning}")
        rows.append(row | result.headline | {"folder": folder, "status": "ok"})
    header = [*dict.fromkeys(key for row in rows for key in row if key != "status"), "status"]
    outcome.title = (
        f"Results for {len(rows)} {'variables' if data.group_by is None else f'groups by {_grouping(data)}'}"
    )
    outcome.files["summary.csv"] = csv_text(header, ([row.get(key) for key in header] for row in rows))
    shown = [key for key in header if not key[-1].isdigit() and any(row.get(key) not in (None, "") for row in rows)]
    shown = [key for key in shown if key != "folder" and (key != "variables" or data.separate)]
    table = [[str(row[key]).split(":")[0] if key == "status" else row.get(key) for key in shown] for row in rows]
    outcome.sections.append(
        Section("Summary", shown, table, ["Every parameter, and each reason for a failure, is in summary.csv."])
    )
