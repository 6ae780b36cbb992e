"""The public names. Adding one is a promise to keep it."""

import inspect

from vario.base.errors import InputError, VarioWarning
from vario.base.options_help import spell_out_options
from vario.commands.init import Starter, init
from vario.commands.run import Run, run
from vario.compositing_nugget import Nugget, nugget
from vario.export.formats import export_model
from vario.export.gstlearn import to_gstlearn
from vario.export.gstools import to_gstools
from vario.export.pykrige import to_pykrige
from vario.fitting.indicators import CrossFit, IndicatorFit, fit_indicators
from vario.fitting.likelihood import SampleFit, fit_samples
from vario.fitting.maps import VariogramMap, variogram_map, variogram_map_grid
from vario.fitting.original_units import original_units
from vario.fitting.single import Fit, fit
from vario.fitting.smoothness import roughness
from vario.legacy.conversion import Conversion, convert
from vario.legacy.writing import save_gamv2004
from vario.local.files import load_local_variograms
from vario.local.fitting import fit_local
from vario.local.hermite import hermite_coefficients
from vario.local.places import correlated_perturbations
from vario.local.result import LocalFit
from vario.local.variograms import LocalVariograms, local_variograms
from vario.model import Model, Structure, load_model
from vario.model.psd import is_psd, nearest_psd
from vario.samples.declustering import decluster
from vario.samples.drillholes import Intervals, composite, desurvey
from vario.samples.transforms import normal_scores
from vario.validation.kriging import CrossValidation, cross_validate
from vario.variography.curves import Curve, Curves
from vario.variography.directions import Direction
from vario.variography.grids import experimental_grid
from vario.variography.measures import Statistic
from vario.variography.scatter import Cloud, cloud
from vario.variography.scattered import experimental
from vario.variography.stored import load_curves

__all__ = [
    "Cloud",
    "Conversion",
    "CrossFit",
    "CrossValidation",
    "Curve",
    "Curves",
    "Direction",
    "Fit",
    "IndicatorFit",
    "InputError",
    "Intervals",
    "LocalFit",
    "LocalVariograms",
    "Model",
    "Nugget",
    "Run",
    "SampleFit",
    "Starter",
    "Statistic",
    "Structure",
    "VarioWarning",
    "VariogramMap",
    "cloud",
    "composite",
    "convert",
    "correlated_perturbations",
    "cross_validate",
    "decluster",
    "desurvey",
    "experimental",
    "experimental_grid",
    "export_model",
    "fit",
    "fit_indicators",
    "fit_local",
    "fit_samples",
    "hermite_coefficients",
    "init",
    "is_psd",
    "load_curves",
    "load_local_variograms",
    "load_model",
    "local_variograms",
    "nearest_psd",
    "normal_scores",
    "nugget",
    "original_units",
    "roughness",
    "run",
    "save_gamv2004",
    "to_gstlearn",
    "to_gstools",
    "to_pykrige",
    "variogram_map",
    "variogram_map_grid",
]

for _thing in [*map(globals().get, __all__), *vars(Direction).values()]:
    if inspect.isfunction(_function := getattr(_thing, "__func__", _thing)) and _function.__name__[0] != "_":
        spell_out_options(_function)
