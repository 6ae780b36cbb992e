"""Small surveys with their configs, and a page's requests made without a browser."""

import json

import numpy as np
from pydantic_core import to_json

from support import field, holes, scattered, write_table
from vario.base.errors import collecting_warnings
from vario.editor.requests import REQUESTS
from vario.editor.session import Session

LAGS = """
[variogram]
lag = 50.0  # about the spacing
lags = 10

[[variogram.direction]]
preset = "fan"
count = 4
"""
TWO_STRUCTURES = '\n[[model.structure]]\ntype = "spherical"\n\n[[model.structure]]\ntype = "exponential"\n'


def map_config(folder, data='variables = ["a"]', more="", lags=LAGS, name="a", blunder=False):
    """300 samples on a map, with two rock types and three related variables. Sample 40 is on line 42."""
    coords = scattered(300)
    a, b, c = (field(coords, [500, 150, 1], seed, (40, 0, 0)) for seed in (1, 2, 3))
    a[40] += 25 * blunder
    columns = {name: a, "b": 0.7 * a + 0.7 * b, "c": np.exp(0.5 * c - 0.3 * a)}
    rock = np.where(np.arange(300) % 2, "ore", "waste")
    write_table(folder / "samples.csv", {"x": coords[:, 0], "y": coords[:, 1], "rock": rock, **columns})
    return _written(folder, f'coordinates = ["x", "y"]\n{data}\n{lags}{more}')


def holes_config(folder, more=""):
    """50 vertical holes through layers that dip 20 degrees to the east."""
    coords, hole = holes(50, samples=16, step=12.0)
    coords[:, :2] *= 0.4
    columns = dict(zip("xyz", coords.T, strict=True)) | {"hole": hole}
    write_table(folder / "samples.csv", columns | {"grade": field(coords, [300, 200, 40], angles=(90, -20, 0))})
    return _written(folder, f'coordinates = ["x", "y", "z"]\nvariables = ["grade"]\nhole = "hole"\n{more}')


def _written(folder, rest):
    path = folder / "survey.toml"
    path.write_text(f'# Our survey.\n[data]\nfile = "samples.csv"  # from the lab\n{rest}', encoding="utf-8")
    return path


class Page:
    """Holds drafts as the page does, and sends everything through JSON."""

    def __init__(self, config):
        with collecting_warnings():
            self.session = Session(config)
        self.project = self.ask("project")
        self.excluded, self.drafts, self.cases = self.project["excluded"], {}, {}
        self.open(0)

    def ask(self, route, **body):
        with collecting_warnings():
            reply = REQUESTS[route].model_validate_json(json.dumps(body)).answer(self.session)
        return json.loads(to_json(reply, inf_nan_mode="null"))

    def open(self, part, indicator=0):
        for at, case in enumerate(self.ask("open", part=part)["cases"]):
            self.cases[part, at] = case
            self.drafts.setdefault((part, at), case["saved"])
        self.key, self.entry = (part, indicator), (0, 0)

    @property
    def draft(self):
        return self.drafts[self.key]

    def about(self, route, **more):
        return self.ask(route, case=self.key, excluded=self.excluded, entry=self.entry, draft=self.draft, **more)

    def edit(self, kind=None, **edit):
        view = self.about("view", edits=[{"kind": kind, **edit}] if kind else [])
        self.drafts[self.key] = view["draft"]
        return view

    def set(self, parameter, value, structure=None, **more):
        return self.edit("set", parameter=parameter, value=value, structure=structure, **more)

    def refit(self, method="least_squares"):
        self.drafts[self.key] = self.about("refit", method=method)["draft"]
        return self.edit()

    def save(self):
        drafts = [{"case": key, "draft": draft} for key, draft in self.drafts.items()]
        saved = self.ask("save", version=self.project["version"], excluded=self.excluded, drafts=drafts)
        self.project["version"] = saved["version"]
        assert saved["failure"] == ""
        return saved
