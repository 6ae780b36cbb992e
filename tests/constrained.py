"""Random limits that a known model keeps, so that no fit may refuse them, and the check that a model keeps limits."""

import math
from itertools import permutations

import numpy as np

import vario

ANGLES, RATIOS = ("azimuth", "dip", "tilt"), ("minor_ratio", "vertical_ratio")
EXPONENTS = {"power": (0.4, 1.6), "stable": (0.6, 1.9), "matern": (0.6, 2.5)}
TYPES = ["spherical", "exponential"] * 4 + ["gaussian", "cubic", "sine_cardinal", "hole_effect", "power", "stable"]
LINES = {
    "transect": [(90, 0)],
    "cross": [(20, 0), (110, 0)],
    "plane": [(0, 0), (45, 0), (90, 0), (135, 0)],
    "level and down": [(0, 0), (60, 0), (120, 0), (0, -90)],
    "section": [(90, 0), (90, -45), (0, -90)],
    "space": [(0, 0), (60, 0), (120, 0), (0, -90), (0, -45), (90, -45), (200, -40), (290, -50)],
}


def random_model(rng, types, variables, dimensions=3, shared=True, unit=1.0):
    def matrix():
        factor = rng.normal(size=(len(variables), len(variables) + 1))
        return unit * (factor @ factor.T / 4 + 0.05 * np.eye(len(variables)))

    def angles():
        return [rng.uniform(-90, 270), *(rng.uniform(-60, 60, 2) * (dimensions == 3) * rng.integers(2))]

    common, structures = angles(), []
    for name in types:
        ranges = np.exp(rng.uniform(np.log(12), np.log(90), 3))
        ranges[2] = ranges[2 if dimensions == 3 else 1]
        if name == "hole_effect":
            ranges[np.arange(3) != rng.integers(dimensions)] = math.inf
        elif dimensions == 3 and rng.random() < 0.1:
            ranges[rng.integers(3)] = math.inf
        exponent = rng.uniform(*EXPONENTS[name]) if name in EXPONENTS else None
        own = common if shared else angles()
        structures.append(vario.Structure(name, contribution=matrix(), ranges=ranges, angles=own, exponent=exponent))
    return vario.Model(nugget=0.3 * matrix(), structures=structures, variables=list(variables))


def around(rng, values, chance, width=None):
    """With this chance, a parameter that all the values keep: fixed, bounded, or bounded on one side."""
    low, high = float(np.min(values)), float(np.max(values))
    if rng.random() >= chance or not math.isfinite(low + high):
        return None
    below, above = rng.uniform(0.02, 0.5, 2) * (abs(high) if width is None else width)
    choices = [(low - below, high + above), *([low] if low == high else [])]
    choices += [(low - below, None), (None, high + above)] if width is None else []
    return choices[rng.integers(len(choices))]


def limits_around(rng, witness, chance):
    """Options of a fit that the witness keeps."""
    structures, shared = witness.structures, len({s.angles for s in witness.structures}) < 2
    bounded = all(s.type != "power" for s in structures)
    options = {
        "structures": [_structure_limits(rng, s, chance, shared) for s in structures],
        "angles": "shared" if shared else "independent",
        "nugget": around(rng, np.diag(witness.nugget), chance),
        "sill": around(rng, np.diag(witness.sill), chance) if bounded else None,
    }
    finite = [length for s in structures for length in s.ranges if length < math.inf]
    if finite and bounded:
        options["range"] = around(rng, finite, chance / 2)
    for axis, name in enumerate(ANGLES if structures else ()):
        options[name] = around(rng, [s.angles[axis] for s in structures], chance * shared, width=60)
    options["variograms"] = [
        {
            "tail": witness.variables[tail],
            "head": witness.variables[head],
            "sill": around(rng, witness.sill[tail, head], chance) if bounded else None,
            "nugget": around(rng, witness.nugget[tail, head], chance),
        }
        for tail, head in zip(*np.tril_indices(len(witness.variables)), strict=True)
        if len(witness.variables) > 1 and rng.random() < chance
    ]
    return {name: limit for name, limit in options.items() if limit is not None}


def _structure_limits(rng, structure, chance, shared):
    ranges = structure.ranges
    limits = {
        "type": structure.type,
        "contribution": around(rng, np.diag(structure.contribution), chance),
        "ranges": [length if length == math.inf else around(rng, length, chance) for length in ranges],
        "exponent": structure.exponent and around(rng, structure.exponent, chance, width=0.2),
    }
    for axis, name in enumerate(RATIOS, 1):
        if math.inf not in (ranges[0], ranges[axis]):
            limits[name] = around(rng, ranges[axis] / ranges[0], chance)
    if not shared:
        limits["angles"] = [around(rng, angle, chance, width=60) for angle in structure.angles]
    return {name: limit for name, limit in limits.items() if limit is not None}


def keeps(value, limit, size=None):
    low, high = limit if isinstance(limit, tuple) else (limit, limit)
    slack = 1e-7 * (abs(value) if size is None else size)
    return value == low or ((low is None or value >= low - slack) and (high is None or value <= high + slack))


def breaches(model, options):
    """The names of what a model does not keep of its options, or of being licit."""
    sizes = np.sqrt(np.diag(model.nugget + sum(s.contribution for s in model.structures)))
    matrices = [model.nugget, *(s.contribution for s in model.structures)]
    verdicts = {
        "licit": all(np.linalg.eigvalsh(matrix / np.outer(sizes, sizes)).min() > -1e-10 for matrix in matrices),
        "shared angles": options.get("angles") != "shared" or len({s.angles for s in model.structures}) < 2,
        "range": all(keeps(r, options.get("range")) for s in model.structures for r in s.ranges if r < math.inf),
    }
    for axis, name in enumerate(ANGLES):
        verdicts[name] = all(keeps(s.angles[axis], options.get(name), 1) for s in model.structures)
    own = {frozenset((limits["tail"], limits["head"])): limits for limits in options.get("variograms", ())}
    for tail, head in np.ndindex(model.nugget.shape):
        names = frozenset((model.variables[tail], model.variables[head]))
        limits = own.get(names, options if tail == head else {})
        for name, matrix in (("sill", model.sill), ("nugget", model.nugget)):
            verdicts[f"{name} {tail} {head}"] = keeps(matrix[tail, head], limits.get(name), sizes[tail] * sizes[head])
    orders = permutations(model.structures)
    of_structures = min(([*map(_structure_breaches, order, options["structures"])] for order in orders), key=_count)
    return [name for name, kept in verdicts.items() if not kept] + [name for own in of_structures for name in own]


def _count(lists):
    return sum(100 if name == "type" else 1 for names in lists for name in names)


def _structure_breaches(structure, limits):
    ranges = structure.ranges
    verdicts = {
        "type": structure.type == limits["type"],
        "contribution": all(keeps(own, limits.get("contribution")) for own in np.diag(structure.contribution)),
        "ranges": all(map(keeps, ranges, limits.get("ranges", ()))),
        "angles": all(keeps(*both, 1) for both in zip(structure.angles, limits.get("angles", ()), strict=False)),
        "exponent": structure.exponent is None or keeps(structure.exponent, limits.get("exponent")),
    }
    for axis, name in enumerate(RATIOS, 1):
        verdicts[name] = name not in limits or keeps(ranges[axis] / ranges[0], limits[name])
    return [name for name, kept in verdicts.items() if not kept]
