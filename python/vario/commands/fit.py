"""`vario fit`: one variable, an LMC or indicators."""

from vario.commands.against_points import add_misses
from vario.commands.comparison import add_comparison
from vario.commands.edited import edited_or_fitted
from vario.commands.evidence import add_evidence, add_gist
from vario.commands.fit_options import fit_options
from vario.commands.fit_results import add_fit, add_indicators
from vario.commands.job import Job
from vario.commands.original_units import add_original_units
from vario.commands.validation import add_validation
from vario.fitting.indicators import IndicatorFit
from vario.fitting.likelihood import SampleFit

__all__ = ["fit_options", "run"]


def run(job: Job) -> None:
    found = edited_or_fitted(job)
    job.outcome.results_from = len(job.outcome.sections)
    if isinstance(found.result, IndicatorFit):
        add_indicators(job, found.result)
    else:
        add_fit(job, found.result)
    add_evidence(job)
    checked = add_validation(job, found.models, found.observed)
    if isinstance(found.result, SampleFit):
        add_misses(job, found, checked)
    add_gist(job, checked)
    add_comparison(job, found, checked)
    add_original_units(job, found)
