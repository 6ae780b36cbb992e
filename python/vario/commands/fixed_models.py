"""The models that `model.fixed` names: read, given the run's variables, and checked against its units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vario.base.errors import InputError, located, warn
from vario.base.text import brief, listed
from vario.commands.globe import without_direction
from vario.commands.job import Job
from vario.config.edited import warn_of_strays
from vario.config.model import Fixed
from vario.config.schema import Config
from vario.model import TRANSFORMED, Model, Structure, described, load_model, provenance_of

_SAME_CAP = 1e-3
"""Allows for a cap that was typed in to four digits."""


@dataclass(frozen=True)
class Given:
    table: Fixed
    model: Model

    @property
    def source(self) -> str:
        number = self.table.number
        return self.table.file.name + ("" if number is None else f", model {number}")

    @property
    def cutoff(self) -> float | None:
        return provenance_of(self.model).cutoff if self.table.cutoff is None else self.table.cutoff


def given_models(job: Job) -> list[Given]:
    """Those that are for this job. Its config then lists them alone, as it selects its samples without groups."""
    names = None if job.samples is None else list(job.samples.values)
    tables = [table for table in job.config.model.fixed or () if table.is_for(job.group, names)]
    kept = [table.model_copy(update={"group": None}) for table in tables]
    job.choose([], model=job.config.model.model_copy(update={"fixed": kept or None}))
    found = []
    for table in tables:
        with located("model.fixed"):
            given = Given(table, load_model(table.file, number=table.number))
            with located(given.source):
                _require_same_values(given, job.config)
                _check_against_samples(given, job)
        found.append(given)
    return found


def warn_of_stray_models(config: Config, runs: Sequence[tuple[str, Sequence[str]]]) -> None:
    """`runs` are the group and the variables of each."""
    warn_of_strays(config.edited, runs)
    for number, table in enumerate(config.model.fixed or (), 1):
        if not any(table.is_for(*run) for run in runs):
            keys = [f"{key} = {value!r}" for key in ("group", "variable") if (value := getattr(table, key)) is not None]
            warn(f"model.fixed[{number}] is not used: no model of this run has {listed(keys)}")


def _require_same_values(given: Given, config: Config) -> None:
    """Only vario's files and Evo's say what they are a model of. Others are taken at the config's word."""
    known, data, indicator = provenance_of(given.model), config.data, config.indicator
    if given.cutoff is not None and (indicator is None or indicator.lmc):
        raise InputError("it is the model of one indicator; give `[indicator]`, without `lmc`, or another model")
    if given.cutoff is None and indicator is not None and not indicator.lmc:
        raise InputError("it is not known which indicator this is a model of; give its `cutoff`")
    if data is None:
        return
    if known.transform and known.transform != data.transform:
        raise InputError(f'it is a model of {TRANSFORMED[known.transform]}; set data.transform = "{known.transform}"')
    if known.back_transformed_from and data.transform:
        raise InputError("it is a model in original units; drop data.transform")
    if known.standardized and not config.variogram.standardize:
        raise InputError("it is a model of standardized values; set variogram.standardize = true")


def _check_against_samples(given: Given, job: Job) -> None:
    if job.samples is None:
        return
    if job.samples.has_chords and any(len(set(structure.ranges)) > 1 for structure in given.model.structures):
        raise without_direction("an anisotropic model")
    caps = {cut.name: cut.cap for cut in job.samples.cuts}
    for name, cap in provenance_of(given.model).caps:
        if name in job.samples.values and not np.isclose(caps.get(name, np.inf), cap, rtol=_SAME_CAP, atol=0):
            now = f"at {brief(caps[name], 6)}" if name in caps else "not at all"
            warn(f"{given.source} is of {name} capped at {brief(cap, 6)}, and data.cap cuts it {now}")


def of_variables(given: Given, names: Sequence[str]) -> Model:
    """The model of these variables: by their names if it has them, and else in its own order."""
    model = given.model
    folded = [name.casefold() for name in model.variables]
    if len(set(folded)) == len(folded) and all(name.casefold() in folded for name in names):
        rows = [folded.index(name.casefold()) for name in names]
    elif len(names) == len(folded):
        rows = list(range(len(names)))
        if model.variables != Model(nugget=model.nugget).variables and given.cutoff is None:
            warn(f"{given.source} is a model of {listed(model.variables)}, and is taken for one of {listed(names)}")
    else:
        raise InputError(
            f"model.fixed: {given.source} is a model of {listed(model.variables)}, and the run is of {listed(names)}; "
            "make data.variables agree with it"
        )
    block = np.ix_(rows, rows)
    structures = [
        Structure(s.type, contribution=s.contribution[block], ranges=s.ranges, angles=s.angles, exponent=s.exponent)
        for s in model.structures
    ]
    own = Model(nugget=model.nugget[block], structures=structures, variables=names)
    return described(own, replace(provenance_of(model), trend=None))
