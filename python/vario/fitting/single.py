"""The fit of one model: to one variable, or to several as a linear model of coregionalization."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

from vario.base import upward
from vario.base.arrays import Floats
from vario.base.errors import InputError, warn
from vario.base.results import Result
from vario.base.runtime import running
from vario.base.text import Section, brief, joined, listed
from vario.fitting.constraints import ANY_RANGE
from vario.fitting.coverage import curve_coverage
from vario.fitting.findings import warnings_about
from vario.fitting.options import FitOptions, check_options
from vario.fitting.points import DEFAULT_MIN_PAIRS, DEFAULT_WEIGHTS, Weighted, level, weigh
from vario.fitting.sills import check_variogram_options
from vario.fitting.solver import Solved, Solver
from vario.fitting.structures import start_model
from vario.fitting.variograms import variogram_between
from vario.model import Model, model_of, model_sections
from vario.variography.curves import Curve, Curves, variables_of
from vario.variography.observed import model_at_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """The result of `fit`: a model with its evidence.

    Attributes
    ----------
    model
        The fitted `Model`. It is licit, and keeps every limit that was given.
    curves
        The experimental curves, with covariances and correlograms turned into variograms.
    weights
        For each curve, the weight of each point; 0 where a point was not fitted.
    misfit
        The sum over all points of the weight times the squared difference from the model.
    warnings
        What the points do not determine, and what sits on a limit.

    Examples
    --------
    >>> curve = vario.Curve(distance=[1, 2, 3, 4], value=[2, 2, 2, 2], pairs=[5, 50, 50, 50])
    >>> result = vario.fit(curve, structures=0)
    >>> result.model, (result.weights[0] > 0).tolist()
    (Model(z: 2 nugget), [False, True, True, True])
    """

    model: Model
    curves: Curves
    weights: tuple[Floats, ...]
    misfit: float
    warnings: tuple[str, ...]
    _settings: tuple[str, ...] = ()
    _order: tuple[int, ...] = ()
    """For each structure of the model, its place among those that were asked for."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws all curves and the model on one pair of axes.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on; by default those of a new figure.
        """
        return upward.plot(self, ax)

    def __repr__(self) -> str:
        return joined([*fit_sections(self), *([Section("Warnings", notes=self.warnings)] if self.warnings else [])])


def fit(curves: Curve | Sequence[Curve], **options: Unpack[FitOptions]) -> Fit:
    """Fits a licit model to all curves at once, with no starting guess. Several variables make an LMC.

    Parameters
    ----------
    curves
        The result of `experimental`, `experimental_grid` or `load_curves`, or any `Curve` or list of them.
    **options
        The keys of `[model]` and `[fit]` in a config. A *parameter* below is a number, which fixes it; `(min, max)`,
        with None for an open side, which bounds it; or left out, which leaves it free.

    Examples
    --------
    >>> truth = vario.Model(nugget=0.05, structures=[vario.Structure("spherical", contribution=0.59, ranges=900)])
    >>> distances = np.arange(100, 1600, 100)
    >>> curve = vario.Curve(distance=distances, value=truth.gamma(distances[:, None]), pairs=[99] * 15)
    >>> vario.fit(curve, isotropic=True).model
    Model(z: 0.05 nugget + 0.59 spherical(900, 900, 900; 0, 0, 0))
    >>> short = {"type": "spherical", "ranges": [(None, 800)]}
    >>> vario.fit(curve, structures=[short], nugget=0, sill=0.64, isotropic=True).model
    Model(z: 0 nugget + 0.64 spherical(800, 800, 800; 0, 0, 0))
    """
    check_options(options)
    return fit_weighted(weigh(curves, options), options)


def fit_weighted(weighted: Sequence[Weighted], options: FitOptions) -> Fit:
    variables = variables_of(w.curve for w in weighted)
    if (start := start_model(options)) and len(variables) > 1 and sorted(start.variables) == sorted(variables):
        variables = list(start.variables)
    check_variogram_options(options, variables)
    levels = _levels(weighted, variables, options)
    pairs = [(tail, head) for row, tail in enumerate(variables) for head in variables[: row + 1]]
    variograms = [
        variogram_between(weighted, tail, head, options, 1 / levels[tail] / levels[head]) for tail, head in pairs
    ]
    coverage = curve_coverage(weighted)
    with running(options.get("threads")):
        solved = Solver([variograms], coverage, options).best()

    (solution,) = solved.solutions
    model = model_of(solution.model, variables)
    messages = [*solved.notes, *warnings_about(model, solution.findings, coverage, solved.geometry.shared_angles)]
    for message in messages:
        warn(message)
    balanced = [Weighted(w.curve, w.weights / levels[w.curve.tail] / levels[w.curve.head]) for w in weighted]
    return replace(
        fit_of(model, balanced, messages), _settings=settings_of(solved, options), _order=tuple(solution.order)
    )


def _levels(weighted: Sequence[Weighted], variables: Sequence[str], options: FitOptions) -> dict[str, float]:
    """The size in which each variable's residuals are measured."""
    directs = {name: [w for w in weighted if w.curve.tail == w.curve.head == name] for name in variables}
    if lacking := [name for name, own in directs.items() if not own]:
        raise InputError(f"{lacking[0]!r} has a cross variogram but no direct one; add it")
    balance = options.get("balance", True)
    if not balance and len(variables) == 1:
        warn("balance has no effect on one variable")
    return {name: level(own) if balance and len(variables) > 1 else 1.0 for name, own in directs.items()}


def settings_of(solved: Solved, options: FitOptions) -> tuple[str, ...]:
    """The settings that were in force, defaults included, in words."""
    weights = options.get("weights", DEFAULT_WEIGHTS)
    weighting = listed([weights] if isinstance(weights, str) else weights).replace("_", " ")
    method = options.get("method", "least_squares").replace("_", " ")
    lines = [
        f"Method: {method}; {f'weights by {weighting}' if weights else 'equal weights'}; "
        f"at least {options.get('min_pairs', DEFAULT_MIN_PAIRS):g} pairs a point."
    ]
    limits = [limit for structure in solved.geometry.structures for limit in structure.ranges]
    # A range that only a ratio limits has no bounds worth telling.
    if searched := [limit for limit in limits if not limit.fixed and limit.max < ANY_RANGE.max]:
        shortest, longest = min(limit.min for limit in searched), max(limit.max for limit in searched)
        lines.append(f"Ranges were searched between {brief(shortest)} and {brief(longest)}.")
    if options.get("structures") is None and options.get("start") is None:
        lines.append("The number of structures and their types were chosen.")
    return tuple(lines)


def fit_of(model: Model, weighted: Sequence[Weighted], messages: Sequence[str]) -> Fit:
    misfit = 0.0
    for w in weighted:
        used = w.weights > 0
        misfit += float(w.weights[used] @ (w.curve.value - model_at_points(model, w.curve))[used] ** 2)
    return Fit(model, Curves(w.curve for w in weighted), tuple(w.weights for w in weighted), misfit, tuple(messages))


def fit_sections(result: Fit) -> list[Section]:
    used = sum(int((weights > 0).sum()) for weights in result.weights)
    points = sum(int((curve.pairs > 0).sum()) for curve in result.curves)
    first, *rest = model_sections(result.model, f"Model of {', '.join(result.model.variables)}")
    quality = f"Misfit {brief(result.misfit)} over {used:,} of {points:,} points."
    return [Section(first.title, first.header, first.rows, [quality, *result._settings, *first.notes]), *rest]
