"""A model that was fitted to the samples, against its variograms: where it misses them, why, and at what cost."""

from typing import cast

from vario.base.errors import InputError, collecting_warnings, warn
from vario.base.text import Section, brief
from vario.commands.fitted import Fitted
from vario.commands.job import Job
from vario.commands.model_files import as_written, files_of
from vario.commands.validation import cross_validated
from vario.fitting.options import FitOptions
from vario.fitting.single import fit
from vario.model import ANGLES, with_trend
from vario.model.axes import leading_angles
from vario.validation.kriging import CrossValidation
from vario.variography.misses import NOTICEABLE, USUAL, cause_of, misses_of
from vario.variography.principal import repeats_an_axis, title_of
from vario.variography.survey import survey_of

AGAINST_POINTS = "The model against the points"
GLARING = 0.25
"""A reader who sees points so far off asks for a model through them, even if chance explains it."""
ALIKE = 0.02
"""Two rms errors that differ by less than this share are as good as equal."""
CLEARLY = 0.05


def add_misses(job: Job, found: Fitted, checked: list[CrossValidation]) -> None:
    """`checked` is the model's cross-validation, if it has one."""
    (model,), (few, survey) = found.models, survey_of(job.points())
    curves = [curve for curve in found.curves if not repeats_an_axis(curve, found.curves)]
    misses = [miss for curve in curves for miss in misses_of(model, curve, survey)]
    notes, last_cause = [], ""
    for miss in misses:
        with collecting_warnings():  # they were given with the curves
            cause = cause_of(miss, survey, few.values)
        notes.append(f"{title_of(miss.curve, model)}: {miss}. {'Likewise.' if cause == last_cause else cause}")
        last_cause = cause
    if checked and any(abs(miss.ratio - 1) > GLARING or not miss.within(USUAL) for miss in misses):
        notes += _against_least_squares(job, found, checked[0])
    verdict = f"No stretch of the points lies more than {NOTICEABLE:.0%} from the model."
    job.outcome.sections.append(Section(AGAINST_POINTS, notes=notes or [verdict]))


def _against_least_squares(job: Job, found: Fitted, checked: CrossValidation) -> list[str]:
    """Whether following the points would predict any better."""
    (model,), angles = found.models, leading_angles(found.models[0])
    options = cast(FitOptions, {"isotropic": True} if angles is None else dict(zip(ANGLES, angles, strict=True)))
    options["structures"] = 2
    assert found.observed is not None
    with collecting_warnings():
        try:
            through = with_trend(fit(found.curves, **options).model, model.trend)
        except InputError:  # too few points
            return []
        rivals = cross_validated(through, found.observed, job.config.validation)
    if not rivals:
        return []
    excess = rivals[0].rmse / checked.rmse - 1
    verdict = "as well" if abs(excess) < ALIKE else "less well" if excess > 0 else "better"
    note = (
        f"Two free structures, fitted through the points by least squares, predict {verdict}: their rms error is "
        f"{brief(rivals[0].rmse)} against {brief(checked.rmse)}, and their mean squared z "
        f"{rivals[0].mean_squared_z:.2f} against {checked.mean_squared_z:.2f}."
    )
    if verdict != "better":
        return [note]
    job.outcome.files |= files_of(as_written(job, through), "model_least_squares")
    if excess < -CLEARLY:
        warn(f"model_least_squares.json, fitted through the points, has an rms error {-excess:.0%} below the model's")
    return [f"{note} They are in model_least_squares.json."]
