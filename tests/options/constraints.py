"""Whether a written model keeps the limits of its config, worked out apart from the code that enforces them."""

import csv
import json
import re

TOLERANCE = 1e-6
SOFT_TOLERANCE = 0.1
"""How far the catalogue's `local.penalty` may let a limit be passed."""
ANGLES, AXES = ("azimuth", "dip", "tilt"), ("major", "minor", "vertical")


def written_models(folder, keys):
    """Each direct variogram of each fitted model: its name, its nugget and its structures."""
    fitted = r"model_best(_\d+)?" if "model.fixed" in keys else r"model(_\d+)?(_gslib)?"
    for path in folder.rglob("model*.json"):
        if re.fullmatch(fitted, path.stem):
            model = json.loads(path.read_text())
            for at, name in enumerate(model["variables"]):
                structures = [own | {"contribution": own["contribution"][at][at]} for own in model["structures"]]
                yield name, model["nugget"][at][at], structures
    for path in folder.rglob("local.csv"):
        for row in csv.DictReader(path.read_text().splitlines()):
            numbers = [key.removeprefix("type_") for key in row if key.startswith("type_")]
            yield None, float(row["nugget"]), [structure_in(row, number) for number in numbers]


def structure_in(row, number):
    return {
        "type": row[f"type_{number}"],
        "contribution": float(row[f"contribution_{number}"]),
        "ranges": [float(row[f"range_{axis}_{number}"]) for axis in AXES],
        "angles": [float(row[f"{angle}_{number}"]) for angle in ANGLES],
        "exponent": float(row.get(f"exponent_{number}") or "nan"),
    }


def broken(keys, name, nugget, structures):
    """The keys whose limits the model does not keep."""
    tolerance = SOFT_TOLERANCE if "local.penalty" in keys else TOLERANCE

    def keeps(value, limit, period=0):
        if limit is None or isinstance(limit, str):
            return True
        low, high = (limit.get("min", -1e99), limit.get("max", 1e99)) if isinstance(limit, dict) else (limit, limit)
        slack = tolerance * max(1, abs(value))
        return any(low - slack <= value + turns * period <= high + slack for turns in range(-2, 3))

    def matches(structure, given):
        return (
            structure["type"] == given["type"]
            and all(keeps(structure.get(key), given.get(key)) for key in ("contribution", "exponent"))
            and all(map(keeps, structure["ranges"], given.get("ranges", ())))
            and all(map(keeps, structure["angles"], given.get("angles", ())))
        )

    def in_all(test):
        return all(test(*structure["ranges"]) for structure in structures)

    listed = keys.get("model.structure", ())
    own_nugget = next((one["nugget"] for one in keys.get("model.variogram", ()) if one["tail"] == name), None)
    held = {
        "model.sill": keeps(nugget + sum(own["contribution"] for own in structures), keys.get("model.sill")),
        "model.nugget": own_nugget is not None or keeps(nugget, keys.get("model.nugget")),
        "model.variogram": keeps(nugget, own_nugget),
        "model.range": in_all(lambda *ranges: all(keeps(length, keys.get("model.range")) for length in ranges)),
        "model.isotropic": in_all(lambda *ranges: keeps(max(ranges) / min(ranges), 1)),
        "model.minor_ratio": in_all(lambda major, minor, _: keeps(minor / major, keys.get("model.minor_ratio"))),
        "model.vertical_ratio": in_all(lambda major, _, up: keeps(up / major, keys.get("model.vertical_ratio"))),
        "model.angles": keys.get("model.angles") != "shared" or len({str(own["angles"]) for own in structures}) < 2,
        "model.structure": all(any(matches(own, given) for own in structures) for given in listed),
        "model.structures": len(structures) == keys.get("model.structures"),
    }
    for axis, angle in enumerate(ANGLES):
        limit = keys.get(f"model.{angle}")
        held[f"model.{angle}"] = all(keeps(own["angles"][axis], limit, period=360) for own in structures)
    return [key for key, holds in held.items() if key in keys and not holds]
