"""Which drawing each result's `plot` method gives."""

from matplotlib.axes import Axes

from vario.compositing_nugget import Nugget
from vario.fitting.indicators import IndicatorFit
from vario.fitting.maps import VariogramMap
from vario.fitting.single import Fit
from vario.local.result import LocalFit
from vario.local.variograms import LocalVariograms
from vario.model import Model
from vario.plot.drillholes import draw_intervals
from vario.plot.fonts import make_legible
from vario.plot.indicators import draw_shares
from vario.plot.local import draw_overview, draw_spread
from vario.plot.maps import draw_plan
from vario.plot.nugget import draw_variances
from vario.plot.scatter import draw_cloud
from vario.plot.style import axes_or_new
from vario.plot.validation import draw_estimates
from vario.plot.variograms import draw_model, draw_together
from vario.samples.drillholes import Intervals
from vario.validation.kriging import CrossValidation
from vario.variography.curves import Curves
from vario.variography.scatter import Cloud


def draw(result: object, given: Axes | None, **options: str) -> Axes:
    ax = axes_or_new(given)
    match result:
        case Cloud():
            draw_cloud(result, ax)
        case CrossValidation():
            draw_estimates(result, ax)
        case Curves():
            draw_together(result, ax)
        case Fit():
            draw_together(result.curves, ax, result)
        case IndicatorFit():
            draw_shares(result, ax)
        case Intervals():
            draw_intervals(ax, result, options["variable"])
        case LocalFit():
            draw_overview(result, ax)
        case LocalVariograms():
            draw_spread(result, ax)
        case Model():
            draw_model(result, ax)
        case Nugget():
            draw_variances(ax, result)
        case VariogramMap():
            draw_plan(result, ax)
        case _:
            raise TypeError(f"{type(result).__name__} has no drawing")
    make_legible(ax)
    return ax
