import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

NO_REFERENCE_DATA = "the reference data in ../shared is absent"


def fail_if_skipped(report):
    """`.ci/run` installs all that can be installed, so there a skip would hide a test that never runs."""
    if os.environ.get("VARIO_NO_SKIPS") and report.skipped and NO_REFERENCE_DATA not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped, which is a failure here: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return fail_if_skipped((yield))


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the project, which is not distributed with it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip(NO_REFERENCE_DATA)
    return folder


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
