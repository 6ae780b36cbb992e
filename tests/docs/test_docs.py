"""The docs' examples run, their links lead somewhere, and the references are complete."""

import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import vario
from docs import config_page
from support import vario_command
from vario.config.reading import parse_config
from vario.config.tables import COMMAND_TABLES

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")


def text_of(page):
    return page.read_text(encoding="utf-8")


def check_config(text):
    """A block under `# name.toml` is saved, or added if it is "continued". A fragment is given some data."""
    if named := re.match(r"# (\w+\.toml)(, continued)?\n", text):
        text = f"{text_of(Path(named[1]))}\n{text}" if named[2] else text
        Path(named[1]).write_text(text, encoding="utf-8")
    tables = tomllib.loads(text)
    if not {"file", "source"} & {*tables.get("variogram", ()), *tables.get("local", ())}:
        tables["data"] = {"file": "samples.csv"} | tables.get("data", {})
    parse_config(tables, Path())


def run_in_r(text):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    done = subprocess.run(["Rscript", "-e", text], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "configs", tmp_path / "configs", ignore=shutil.ignore_patterns("*_results"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in BLOCK.findall(text_of(page)):
        assert language in ("python", "toml", "sh", "json", "text", "r")
        if language == "python":
            exec(text, names)
        elif language == "toml":
            check_config(text)
        elif language == "json":
            Path("shown.json").write_text(text)
            vario.load_model("shown.json")
        elif language == "sh":
            for line in re.findall(r"^vario (.*)", text, re.MULTILINE):
                words = shlex.split(line, comments=True)
                # Figures take most of the time, and are drawn in the tests of the commands.
                vario_command(*words, *(["--no-plots"] if words[0] in COMMAND_TABLES else []))
        elif language == "r":
            run_in_r(text)
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text_of(page))):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_references_are_complete():
    assert text_of(config_page.PAGE) == config_page.page(), "run `make docs`"
    python, index = text_of(ROOT / "docs" / "python.md"), text_of(ROOT / "docs" / "index.md")
    assert [name for name in vario.__all__ if not re.search(rf"`{name}\b", python)] == []
    assert [page.name for page in PAGES[1:] if f"]({page.name}) |" not in index] == ["index.md"]
    gallery = text_of(ROOT / "docs" / "gallery.md")
    assert [path.name for path in (ROOT / "configs").glob("*.toml") if f"configs/{path.name}" not in gallery] == []
