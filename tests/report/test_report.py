import html
import io
import re
import shutil
import subprocess
from html.parser import HTMLParser
from urllib.parse import unquote

import numpy as np
import pytest
from matplotlib.image import imread
from matplotlib.text import Text

import vario
from support import field, holes, read_table, scattered, vario_command, write_table
from vario.commands.running import run_command
from vario.config.reading import load_config

NAMES = ["<script>", "=1+1", "$x^$", "../a"]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


def config_in(folder, columns, text):
    write_table(folder / "s.csv", columns)
    (folder / "c.toml").write_text(f'[data]\nfile = "s.csv"\n{text}')
    return folder / "c.toml"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A run in which every column and every group has one of the names."""
    folder, coords = tmp_path_factory.mktemp("names"), scattered(280)
    columns = dict(zip(NAMES, [np.exp(field(coords, 400)), *coords.T, NAMES * 70], strict=True))
    keys = f'variables = "{NAMES[0]}"\ncoordinates = {NAMES[1:3]}\ngroup_by = "{NAMES[3]}"\ntransform = "log"'
    vario_command("fit", config_in(folder, columns, f"{keys}\n[model]\nstructures = 1"))
    return folder / "c_results"


def test_a_page_is_complete_and_needs_nothing_else(results):
    page = Page(results / "a/report.html")
    for part in ("Samples of s.csv", "natural logarithms", "total sill", "practical ranges", "Cross-validation"):
        assert part in page.text
    assert (results / "a/config_used.toml").read_text() in page.text
    figures = {path.stem for path in results.glob("a/*.png")}
    assert figures >= {"variograms", "samples", "validation"}
    assert [image["src"][:22] for image in page.all("img")] == ["data:image/png;base64,"] * len(figures)
    assert not [tag for tag, attributes in page.tags if tag != "img" and {"src", "href"} & attributes.keys()]


def test_names_stay_text_in_pages_tables_and_file_names(results):
    assert sorted(path.name for path in results.parent.iterdir()) == ["c.toml", "c_results", "s.csv"]
    assert sorted(path.name for path in results.iterdir() if path.is_dir()) == ["1_1", "a", "script", "x"]
    for path in results.rglob("report.html"):
        page = Page(path)
        assert not page.all("script")
        assert all(name in page.text for name in NAMES)
    links = [results / unquote(link["href"]) for link in Page(results / "report.html").all("a")]
    assert sorted(links) == sorted(results.glob("*/report.html"))
    assert {row["group"] for row in read_table(results / "summary.csv")} == {"<script>", "'=1+1", "$x^$", "../a"}


@pytest.mark.parametrize(
    ("command", "variables", "more"),
    [
        ("fit", NAMES, "[model]\nstructures = 1"),
        ("fit", NAMES[1:2], "[indicator]\nquantiles = [0.3, 0.6]\ncross = true"),
        ("fit", NAMES[2:3], "[indicator]\nquantiles = [0.3, 0.6]"),
        ("calc", NAMES[2:], "[scatter]"),
        ("map", NAMES[1:3], ""),
        ("nugget", NAMES[1:3], "separate = true\n[nugget]\nmultiples = { max = 5 }"),
        ("local", NAMES[2:3], "[local]\nbandwidth = 900.0"),
    ],
)
def test_names_stay_text_in_every_figure_and_table(tmp_path, command, variables, more):
    coords, numbers = holes(20, 12)
    columns = dict(zip(["$y^$", "=2", "z"], coords.T, strict=True)) | {"hole": [f"={n}" for n in numbers]}
    columns |= {name: field(coords, (600, 600, 15), seed) for seed, name in enumerate(NAMES)}
    keys = f'coordinates = [1, 2, 3]\nhole = "hole"\nvariables = {variables}\n{more}'
    outcome = run_command(command, load_config(config_in(tmp_path, columns, keys)))
    labels = []
    for part in [outcome, *outcome.parts.values()]:
        for name, text in part.files.items():
            assert not (name.endswith(".csv") and re.search(r'(^|,)"?=', text, re.MULTILINE)), name
        for picture in part.pictures.values():
            figure = picture.draw()
            # Read as mathtext, these names would raise.
            figure.savefig(io.BytesIO(), format="raw", dpi=20)
            labels += [text.get_text().replace(r"\$", "$") for text in figure.findobj(Text)]
    assert any(variables[0] in label for label in labels)


def test_guarded_names_are_read_back(tmp_path):
    coords = scattered(80)
    columns = {"x": coords[:, 0], "y": coords[:, 1], "=1+1": field(coords, 400)}
    vario_command("calc", config_in(tmp_path, columns, ""), "--no-plots")
    assert vario.load_curves(tmp_path / "c_results/experimental.csv")[0].tail == "=1+1"


def test_in_a_browser(results, tmp_path):
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if browser is None:
        pytest.skip("Chromium is not installed")
    alone = shutil.copy(results / "script/report.html", tmp_path / "alone.html")
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--dump-dom"]
    options += [f"--user-data-dir={tmp_path}/profile", "--window-size=1000,1400", f"--screenshot={tmp_path}/page.png"]
    run = subprocess.run([browser, *options, alone.as_uri()], capture_output=True, text=True, timeout=120, check=True)
    assert f"<h1>Variogram model of {html.escape('<script> (natural logarithms), ../a = <script>')}</h1>" in run.stdout
    assert "<script" not in re.sub(r'alt="[^"]*"', "", run.stdout)
    red, green, blue = np.moveaxis(imread(tmp_path / "page.png")[..., :3], -1, 0)
    # Only the model's curve is red, so the figure was decoded and is on the first screen.
    assert ((red > 0.7) & (green < 0.35) & (blue < 0.35)).sum() > 200


def test_a_page_leads_with_the_model_and_has_figures_with_their_tables(results):
    text = Page(results / "a/report.html").text
    parts = ["The nugget is", "these points check it", "The model against the points", "practical ranges"]
    parts += ["The rms error should be", "True values against", "Samples of s.csv", "Where the samples are"]
    assert sorted(parts, key=text.index) == parts
