"""From samples to a model, by the likelihood of the samples themselves."""

from vario.fitting.likelihood.blunders import Blunder
from vario.fitting.likelihood.fit import fit_samples
from vario.fitting.likelihood.intervals import Interval
from vario.fitting.likelihood.result import Candidate, SampleFit, sample_fit_sections

__all__ = ["Blunder", "Candidate", "Interval", "SampleFit", "fit_samples", "sample_fit_sections"]
