"""The models that a config asks for, each with its samples, its automatic model and its saved one."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from vario.base.arrays import Floats, in_space
from vario.base.errors import InputError, collecting_warnings
from vario.commands.edited import edited_models
from vario.commands.fitted import Fitted
from vario.commands.fixed import fixed_or_fitted
from vario.commands.fixed_models import given_models
from vario.commands.job import Job
from vario.commands.model_files import as_written
from vario.commands.modelled import Modelled, lines_of, modelled, weighing_options
from vario.config.directions import expanded
from vario.config.edited import Edited
from vario.editor.draft import Axis, Draft, Search, draft_of
from vario.editor.evidence import Evidence
from vario.editor.locks import with_config_locks, with_saved_locks
from vario.editor.orientation import Angles
from vario.editor.searches import searches_from
from vario.engine.geometry import principal_axes
from vario.fitting.indicators import IndicatorFit
from vario.fitting.options import Method
from vario.model import Model, Provenance, described, provenance_of
from vario.model.axes import bearing_of, leading_angles
from vario.samples.spacing import rounded
from vario.variography.directions import Direction
from vario.variography.principal import axis_directions, string_direction
from vario.variography.scattered import completed_directions
from vario.variography.survey import Survey

Lines = tuple[int, ...]
"""Of the data file, as `data.exclude` lists them."""
_TURN = 1e-3
"""Radians: more than the rounding of a saved direction."""
_STRAIGHT = 1e-6
"""Samples lie on a line if they stray from it by less than this share of its length."""


@dataclass
class Case:
    """One variable of a group, its LMC, or one of its indicators."""

    part: "Part"
    place: int | None
    """Among the indicators of its part, if it is one."""
    automatic: Model
    trended: Model
    """The model whose trend the drafts keep: the saved one, or else the automatic one."""
    blunders: Lines
    methods: tuple[Method, ...]
    """Those that a refit may use, the config's own first."""
    dimension: int = field(init=False)
    """How many axes the model has."""
    space: int = field(init=False)
    """How many the samples have. Those all over the globe have three, and their model no direction."""
    start: Draft = field(init=False)
    """The automatic model as a draft."""
    saved: Draft = field(init=False)

    def __post_init__(self) -> None:
        self.evidence = lru_cache(maxsize=2)(self._evidence)

    def variables(self, excluded: Lines) -> tuple[str, ...]:
        """An indicator of a quantile is named by its threshold, which moves when samples are left out."""
        names = tuple(self.part.samples(excluded)[1].cutoffs)
        if len(names) != self.part.columns:
            raise InputError("without those samples an indicator is constant; put one of them back")
        return names if self.place is None else (names[self.place],)

    def model(self, draft: Draft, excluded: Lines) -> Model:
        """As `vario fit` would write it."""
        job, whole = self.part.samples(excluded)
        model = draft.model(self.variables(excluded))
        cutoff = None if self.place is None else whole.cutoffs[model.variables[0]]
        return as_written(job, described(model, Provenance(trend=self.trended.trend)), cutoff)

    def _evidence(self, excluded: Lines) -> Evidence:
        job, whole = self.part.samples(excluded)
        names = self.variables(excluded)
        automatic, trended = (_renamed(model, names) for model in (self.automatic, self.trended))
        return Evidence(whole.seen_by(trended, self.blunders), trended, automatic, weighing_options(job.config))


class Part:
    """One run of `vario fit`: a group, and with `data.separate` a variable. It is fitted when it is first opened."""

    def __init__(self, group: str, variables: Sequence[str], job_without: Callable[[Lines], Job]) -> None:
        self.group, self.variables = group, list(variables)
        self.cases: list[Case] = []
        self.excluded: Lines = ()
        """The lines that its automatic models were fitted without."""
        self.notes: list[str] = []
        self.columns = 0
        self.is_given = False
        """Whether `model.fixed` has put a model in the place of the automatic one."""
        self._job_without, self._opening = job_without, threading.Lock()
        self.samples = lru_cache(maxsize=2)(self._samples)

    def open(self, excluded: Lines) -> list[Case]:
        with self._opening, collecting_warnings() as warnings:
            if not self.cases:
                self.excluded, self.cases = excluded, self._cases(excluded)
                self.notes[:0] = warnings
        return self.cases

    def _samples(self, excluded: Lines) -> tuple[Job, Modelled]:
        job = self._job_without(excluded)
        return job, modelled(job)

    def _cases(self, excluded: Lines) -> list[Case]:
        job, whole = self.samples(excluded)
        self.columns = len(whole.cutoffs)
        saved = {model.variables: (table, model) for table, model in edited_models(job, whole)}
        fitting = self._job_without(excluded)  # a job of its own, since a fit changes its samples and its config
        try:
            found = fixed_or_fitted(fitting)
        except InputError as error:
            raise InputError(f"the fit to {len(whole.samples):,} samples failed: {error}") from None
        self.is_given = bool(given_models(job))
        self.notes = [note for s in fitting.outcome.sections if s.title.startswith("Chosen") for note in s.notes]
        shown = [curve.direction for curve in found.curves if curve.direction]
        cases = []
        for automatic in _models_of(found):
            table, own = saved.get(automatic.variables, (None, automatic))
            apart = isinstance(found.result, IndicatorFit) and found.result.lmc is None
            place = list(whole.cutoffs).index(automatic.variables[0]) if apart else None
            blunders = tuple(table.blunders) if table else _blunders_of(found, whole)
            case = Case(self, place, automatic, own, blunders, _methods_for(automatic, fitting, whole))
            with collecting_warnings():
                _set_drafts(case, job, excluded, shown, table)
            cases.append(case)
        return cases


def _models_of(found: Fitted) -> tuple[Model, ...]:
    joint = found.result.lmc if isinstance(found.result, IndicatorFit) else None
    return found.models if joint is None else (joint.model,)


def _blunders_of(found: Fitted, whole: Modelled) -> Lines:
    """The lines whose values the fit has left out."""
    kept = found.observed.values if found.observed else {}
    lost = np.zeros(len(whole.samples), dtype=bool)
    for name, column in kept.items():
        lost |= np.isnan(column) & ~np.isnan(whole.samples.values[name])
    return tuple(sorted(lines_of(whole.samples)[lost].tolist()))


def _methods_for(model: Model, job: Job, whole: Modelled) -> tuple[Method, ...]:
    """`job` has been fitted, so its config names the method that was used."""
    methods: list[Method] = [job.config.fit.method or "least_squares", "least_squares"]
    if len(model.variables) == 1 and whole.measure == "semivariogram" and job.config.indicator is None:
        methods.append("likelihood")
    return tuple(dict.fromkeys(methods))


def _renamed(model: Model, names: tuple[str, ...]) -> Model:
    return described(Model(nugget=model.nugget, structures=model.structures, variables=names), provenance_of(model))


def _set_drafts(case: Case, job: Job, excluded: Lines, shown: list[Direction], table: Edited | None) -> None:
    survey, on_globe = case.evidence(excluded).modelled.survey(), job.need_samples().has_chords
    case.space, line = _dimension_of(survey.coords)
    case.dimension, line = (1, (0.0, 0.0, 0.0)) if on_globe else (case.space, line)
    axes: list[Axis] = ["major", "minor", "vertical"][: case.dimension]  # type: ignore[assignment]
    if case.dimension > 1 and survey.holes is not None and survey.strings is not None:
        axes.append("down_hole")

    def draft(model: Model, directions: list[Direction], angles: Angles | None = None) -> Draft:
        angles = line or angles or leading_angles(model) or _angles_of(directions)
        searches = _searches(survey, model, angles, axes, directions)
        return draft_of(model, angles, {"major": searches["major"].all_round()} if on_globe else searches)

    case.start = case.saved = with_config_locks(draft(case.automatic, shown), job.config, case.automatic.variables)
    if table is not None:
        own = [direction for one in table.direction for direction in expanded(one)]
        own = completed_directions(own, None, None, None) if own else shown
        case.saved = with_saved_locks(draft(case.trended, own, _saved_angles(case.trended, table)), table)


def _dimension_of(coords: Floats) -> tuple[int, Angles | None]:
    """1 for samples on any line, with its angles; 2 for those on a level plane."""
    points = in_space(coords)
    spreads, lines = np.linalg.eigh(np.cov(points.T))
    if spreads[1] > _STRAIGHT**2 * spreads[2]:
        return (3 if np.ptp(points[:, 2]) else 2), None
    azimuth, plunge = bearing_of(lines[:, 2])
    return 1, (round(azimuth, 2), 0.0 - round(plunge, 2), 0.0)


def _angles_of(directions: list[Direction]) -> Angles:
    """An isotropic model has no axes of its own, so it is drawn along the first slab that was drawn before."""
    slabs = [
        one for one in directions if one.cone is None and not one.down_hole and (one.tilt is not None or not one.dip)
    ]
    return (slabs[0].azimuth, slabs[0].dip, slabs[0].tilt or 0.0) if slabs else (0.0, 0.0, 0.0)


def _saved_angles(model: Model, table: Edited) -> Angles | None:
    """Those of the structure that the table's first direction runs along, which Save has made the major axis."""
    if not table.direction or (first := table.direction[0]).azimuth is None:
        return None
    drawn = principal_axes([first.azimuth, first.dip or 0.0, first.tilt or 0.0])
    for structure in model.structures:
        if np.allclose(abs(principal_axes(structure.angles) @ drawn.T), np.eye(3), atol=_TURN):
            return structure.angles
    return None


def _searches(
    survey: Survey, model: Model, angles: Angles, axes: list[Axis], directions: list[Direction]
) -> dict[Axis, Search]:
    """From the directions that the model was drawn along; failing those, as the automatic run would choose them."""
    searches = searches_from(directions, angles, axes)
    if len(searches) < len(axes):
        usual = axis_directions(survey, model) if set(axes) - {*searches, "down_hole"} else []
        usual += string_direction(survey, model, usual) if "down_hole" in axes else []
        searches = (
            searches_from(completed_directions(usual, None, None, None) if usual else [], angles, axes) | searches
        )
    lag = rounded(survey.reach() / 12)
    return {axis: searches.get(axis, Search(lag=lag, lags=12, lag_tolerance=lag / 2)) for axis in axes}
