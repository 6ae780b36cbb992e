"""From samples to a model, by the likelihood of the samples themselves."""

from vario.fitting.likelihood.blunders import Blunder
from vario.fitting.likelihood.finals import Candidate
from vario.fitting.likelihood.fit import fit_samples, fit_without_curves
from vario.fitting.likelihood.intervals import Interval
from vario.fitting.likelihood.result import SampleFit, sample_fit_sections

__all__ = ["Blunder", "Candidate", "Interval", "SampleFit", "fit_samples", "fit_without_curves", "sample_fit_sections"]
