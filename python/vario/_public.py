"""The public names. Adding one is a promise to keep it."""

from vario.errors import InputError, VarioWarning
from vario.fitting.indicators import IndicatorFit, fit_indicators, roughness
from vario.fitting.single import Fit, fit
from vario.io.points import load_curves
from vario.model import Model, Structure, load_model
from vario.psd import is_psd, nearest_psd
from vario.transforms import normal_scores
from vario.validation import CrossValidation, cross_validate
from vario.variography.curves import Curve, Curves
from vario.variography.directions import Direction
from vario.variography.grids import experimental_grid
from vario.variography.measures import Statistic
from vario.variography.scattered import experimental

__all__ = [
    "CrossValidation",
    "Curve",
    "Curves",
    "Direction",
    "Fit",
    "IndicatorFit",
    "InputError",
    "Model",
    "Statistic",
    "Structure",
    "VarioWarning",
    "cross_validate",
    "experimental",
    "experimental_grid",
    "fit",
    "fit_indicators",
    "is_psd",
    "load_curves",
    "load_model",
    "nearest_psd",
    "normal_scores",
    "roughness",
]
