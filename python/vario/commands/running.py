"""Runs a command on a config: once, or for each group and variable."""

from importlib import import_module
from typing import Any

from vario.base.errors import collecting_warnings
from vario.commands.groups import run_groups
from vario.commands.job import Job, Work
from vario.config.schema import Config
from vario.report.outcome import Outcome
from vario.samples.samples import Samples

__all__ = ["Job", "load", "run_command"]


def run_command(command: str | Work, config: Config, *, client: Any = None) -> Outcome:
    """`command` names a module of this package, whose `run` fills in a job's outcome, or is such a function."""
    # By name, so that a run imports only its own command.
    work: Work = import_module(f"vario.commands.{command}").run if isinstance(command, str) else command
    job = Job(Outcome(config), client=client)
    with collecting_warnings() as job.outcome.warnings:
        if config.data is None:
            work(job)
        elif config.data.group_by is None and not config.data.separate:
            job.take(load(job))
            work(job)
        else:
            run_groups(work, job, load(job))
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
