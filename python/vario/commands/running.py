"""Runs a command on a config: once, or for each group and variable."""

from importlib import import_module
from typing import Any

from vario.base.errors import collecting_warnings
from vario.commands.fixed_models import warn_of_stray_models
from vario.commands.groups import run_groups
from vario.commands.job import Job, Work
from vario.commands.reading import read_data
from vario.config.schema import Config
from vario.report.outcome import Outcome
from vario.samples.loading import samples_from


def run_command(command: str | Work, config: Config, *, client: Any = None) -> Outcome:
    """`command` names a module of this package, whose `run` fills in a job's outcome, or is such a function."""
    # By name, so that a run imports only its own command.
    work: Work = import_module(f"vario.commands.{command}").run if isinstance(command, str) else command
    job = Job(Outcome(config), client=client)
    with collecting_warnings() as job.outcome.warnings:
        if config.data is None:
            warn_of_stray_models(config, [("", ())])
            work(job)
        elif config.data.group_by is None and not config.data.separate:
            job.take(samples_from(read_data(job), job.need_data()))
            warn_of_stray_models(config, [("", list(job.need_samples().values))])
            work(job)
        else:
            run_groups(work, job, read_data(job))
    return job.outcome
