"""Prints each dependency, the extras' too, pinned to the lowest version that the project declares."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).resolve().parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in requirements:
        name, lowest = requirement.split(">=")
        print(f"{name}=={lowest}")
