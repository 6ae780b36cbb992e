"""One run of the editor: the config, its data, and the models that can be opened."""

import threading
from collections.abc import Sequence
from functools import lru_cache, partial
from pathlib import Path

from vario.base.errors import InputError, located
from vario.commands.groups import Selection, job_for, selections, variable_names
from vario.commands.init import starter_for
from vario.commands.job import Job
from vario.commands.reading import read_data
from vario.config.reading import load_config
from vario.editor.cases import Case, Lines, Part
from vario.editor.config_file import ConfigFile
from vario.report.outcome import Outcome
from vario.samples.loading import Columns

Key = tuple[int, int]
"""A part, and a case of it."""


class Session:
    def __init__(self, path: Path) -> None:
        """`path` is a config, or a table of samples."""
        self.file = ConfigFile(path) if path.suffix.lower() == ".toml" else _config_for(path)
        self.saving = threading.Lock()
        self._read = lru_cache(maxsize=2)(self._read_without)
        with located(self.file.path):
            if self.file.config.data is None:
                raise InputError("the editor computes its points from samples; give `[data]`")
            job, columns = self._read(self.excluded)
            chosen = selections(job.need_data(), columns)
            self.parts = [self._part(selection, columns) for selection in chosen]
            if len(self.parts) == 1:
                self.parts[0].samples(self.excluded)  # so that a mistake shows in the terminal, at once
        group_by = job.need_data().group_by
        self.grouping = "" if group_by is None else columns.table.names[columns.table.column(group_by)]

    @property
    def excluded(self) -> Lines:
        """As last saved."""
        return tuple(sorted(set(self.file.config.data.exclude if self.file.config.data else ())))

    def open(self, part: int) -> Sequence[Case]:
        if part >= len(self.parts):
            raise InputError("there is no such model; reload the page")
        return self.parts[part].open(self.excluded)

    def case(self, key: Key) -> Case:
        cases = self.open(key[0])
        if key[1] >= len(cases):
            raise InputError("there is no such indicator; reload the page")
        return cases[key[1]]

    def _part(self, selection: Selection, columns: Columns) -> Part:
        return Part(selection.group, variable_names(selection, columns), partial(self._job, selection))

    def _job(self, selection: Selection, excluded: Lines) -> Job:
        whole, columns = self._read(excluded)
        job = job_for(selection, whole, columns)
        job.outcome.sections += whole.outcome.sections
        job.choose([], edited=self.file.config.edited)
        return job

    def _read_without(self, excluded: Lines) -> tuple[Job, Columns]:
        """By the road that `vario fit` takes, so that transforms and composites follow the samples that are left."""
        config = self.file.config
        assert config.data is not None
        data = config.data.model_copy(update={"exclude": list(excluded)})
        job = Job(Outcome(config.model_copy(update={"data": data})))
        return job, read_data(job)


def _config_for(table: Path) -> ConfigFile:
    """The config that `vario init` would write, or the one that an earlier Save did."""
    path = Path(f"{table.stem}.toml")
    if not path.exists():
        return ConfigFile(path, starter_for([table], path, None)[1])
    data = load_config(path).data
    if data is None or data.file.resolve() != table.resolve():
        raise InputError(f"{path} exists and is not about {table}; write another with `vario init -o`, and edit that")
    return ConfigFile(path)
