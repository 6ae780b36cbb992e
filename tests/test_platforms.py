"""What Windows and macOS do differently, acted out here."""

import errno
import io
import multiprocessing
import os
import subprocess
import sys
import unicodedata
from pathlib import Path, PureWindowsPath

import pytest

import vario
from support import field, scattered, vario_command, write_table
from vario.base import text
from vario.cli import console
from vario.formats.output import file_names

pytestmark = pytest.mark.filterwarnings("ignore::vario.VarioWarning")


def config_in(folder, name="v", rock=("a", "b"), data="", lag=60):
    coords = scattered(200)
    columns = {"x": coords[:, 0], "y": coords[:, 1], name: field(coords, 300), "rock": list(rock) * 100}
    write_table(folder / "s.csv", columns)
    config = f'[data]\nfile = "s.csv"\nvariables = ["{name}"]\n{data}\n[variogram]\nlag = {lag}\nlags = 8\n'
    (folder / "c.toml").write_text(config, encoding="utf-8")
    return folder / "c.toml"


@pytest.mark.parametrize("locked", ["experimental.csv", "model.var", "config_used.toml"])
def test_a_result_that_is_open_in_excel_leaves_all_earlier_results_whole(tmp_path, monkeypatch, locked):
    vario_command("fit", config_in(tmp_path), "--no-plots")
    results, replace = tmp_path / "c_results", Path.replace
    before = {path: path.read_bytes() for path in results.iterdir()}

    def as_on_windows(source, target):
        if locked in (source.name, target.name):
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    message = vario_command("fit", config_in(tmp_path, lag=50), "--no-plots", status=2).err
    assert locked in message and "open in another program" in message
    assert {path: path.read_bytes() for path in results.iterdir()} == before


def test_progress_on_a_console_uses_no_escape_codes_and_wipes_itself(monkeypatch):
    screen = type("Console", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(console, "PATIENCE", 0.0)
    with console.progress(quiet=False) as listener:
        listener("A stage with a long name", 0.5)
        listener("Short", 0.5)
    line = ""
    for drawn in screen.getvalue().split("\r"):
        line = drawn + line[len(drawn) :]
    assert "Short" in screen.getvalue() and "\x1b" not in screen.getvalue() and line.strip() == ""


@pytest.mark.parametrize("code_page", ["cp437", "cp1252", "cp932"])
def test_names_outside_the_code_page_and_no_file_in_the_default_encoding(tmp_path, code_page):
    config = config_in(tmp_path, name="Żelazo 金", data='group_by = "rock"', rock=("Ωx", "жила"))
    strict = [sys.executable, "-X", "warn_default_encoding", "-W", "always::EncodingWarning", "-m", "vario"]
    for arguments in (["fit", config, "--no-plots"], ["export", tmp_path / "c_results/жила", "--to", "gstat"]):
        done = subprocess.run(
            [*strict, *arguments], capture_output=True, env=os.environ | {"PYTHONIOENCODING": code_page}
        )
        assert done.returncode == 0 and b"EncodingWarning" not in done.stderr, done.stderr
    assert vario.load_model(tmp_path / "c_results/Ωx/model.json").variables == ("Żelazo 金",)


def test_folder_names_suit_every_disk():
    labels = ["CON", "nul", "Com1", "LPT²", "aux.txt", "a:b", "a?b", "end.", "end ", "Ox", "ox", "OX", "", "x" * 300]
    labels += [unicodedata.normalize(form, word) for word in ("é", "광맥") for form in ("NFC", "NFD")]
    names = file_names(labels)
    assert len({unicodedata.normalize("NFD", name).casefold() for name in names}) == len(labels)
    assert not any(PureWindowsPath(name).is_reserved() or set(name) & set('<>:"/\\|?*. ') for name in names)
    assert max(map(len, names)) < 60


def test_a_group_that_changed_its_letter_case_is_not_called_stale(tmp_path):
    vario_command("calc", config_in(tmp_path, data='group_by = "rock"', rock=("Ox", "b")), "--no-plots")
    (tmp_path / "c_results/ox").symlink_to("Ox")  # one folder under both names, as on a case-blind disk
    again = vario_command("calc", config_in(tmp_path, data='group_by = "rock"', rock=("ox", "b")), "--no-plots")
    assert "earlier run" not in again.err


def test_commands_to_copy_are_quoted_for_cmd(monkeypatch):
    assert text.shell_word("my samples.toml") == "'my samples.toml'" or sys.platform == "win32"
    monkeypatch.setattr(text.sys, "platform", "win32")
    assert [text.shell_word(name) for name in (r"C:\a b.toml", r"C:\a.toml")] == [r'"C:\a b.toml"', r"C:\a.toml"]


def test_spawned_workers_give_the_same_run(tmp_path):
    config = config_in(tmp_path)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        theirs = pool.apply_async(vario.run, (config,), {"plots": False}).get(timeout=120)
    assert theirs.model == vario.run(config, plots=False).model
