"""What docs/mine.md shows is what its commands print, and that is the model which the gold was drawn from."""

import re
from pathlib import Path

import numpy as np
import pytest

from docs.deposit import DOMAINS
from export.test_mining import by_their_rules, their_gamma
from reference import axes
from support import vario_command

ROOT = Path(__file__).resolve().parents[2]


def test_leapfrogs_numbers_for_each_domain(tmp_path):
    page, config = (path.read_text(encoding="utf-8") for path in (ROOT / "docs/mine.md", ROOT / "configs/gold.toml"))
    assert config[config.index("[data]") :] in page
    vario_command("fit", ROOT / "configs/gold.toml", "--out", tmp_path, "--no-plots")
    printed = vario_command("export", tmp_path, "--to", "leapfrog", "--original-units")
    assert "warning" not in printed.err
    shown = re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]
    lags = np.random.default_rng(0).normal(size=(200, 3)) * [40, 40, 10]
    for ours, theirs, name in zip(printed.out.split("\n\n"), shown.split("\n\n"), sorted(DOMAINS), strict=True):
        assert ours.splitlines()[0] == theirs.splitlines()[0] and f", in {name}" in ours
        assert their_gamma(ours, "leapfrog", lags) == pytest.approx(their_gamma(theirs, "leapfrog", lags), rel=0.1)
        *_, (_, _, lines, ranges) = by_their_rules(ours, "leapfrog")
        truth = DOMAINS[name]
        assert abs(lines[2] @ axes(*truth["angles"])[2]) > np.cos(np.radians(6))
        assert ranges == pytest.approx(truth["ranges"], rel=0.3)
