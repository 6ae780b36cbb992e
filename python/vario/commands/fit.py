"""`vario fit`: one variable, an LMC or indicators."""

from vario.commands.edited import edited_or_fitted
from vario.commands.evidence import add_evidence
from vario.commands.fit_options import fit_options
from vario.commands.fit_results import add_fit, add_indicators
from vario.commands.job import Job
from vario.commands.original_units import add_original_units
from vario.commands.validation import add_validation
from vario.fitting.indicators import IndicatorFit

__all__ = ["fit_options", "run"]


def run(job: Job) -> None:
    found = edited_or_fitted(job)
    if isinstance(found.result, IndicatorFit):
        add_indicators(job, found.result)
    else:
        add_fit(job, found.result)
    add_evidence(job)
    add_validation(job, found.models, found.observed)
    add_original_units(job, found)
