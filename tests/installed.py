"""Runs an installed vario as a newcomer would, outside the checkout: init, fit, export and edit. Needs only vario."""

import json
import re
import subprocess
import sysconfig
import tempfile
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import numpy as np

VARIO = Path(sysconfig.get_path("scripts"), "vario")


def vario(folder, *arguments):
    return subprocess.run([VARIO, *arguments], cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def fetch_the_editor(folder):
    """Its page, and the scripts and styles that the page names."""
    with subprocess.Popen([VARIO, "edit", "s.toml", "--no-browser"], cwd=folder, stdout=subprocess.PIPE) as server:
        try:
            address = next(filter(None, (re.search(rb"http://\S+", line) for line in server.stdout)))[0].decode()
            browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
            parts = re.findall(
                r'(?:src|href)="([^":]+\.(?:js|css))"', browser.open(address, timeout=60).read().decode()
            )
            assert parts and all(browser.open(urljoin(address, part), timeout=60).read() for part in parts)
        finally:
            server.kill()


def main():
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, 1000, (2, 300))
    grade = 5 + np.sin(x / 150) + np.cos(y / 60) + rng.normal(0, 0.3, 300)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        np.savetxt(Path(folder, "s.csv"), np.c_[x, y, grade], delimiter=",", header="east,north,grade", comments="")
        vario(folder, "init", "s.csv")
        vario(folder, "fit", "s.toml")
        assert json.loads(Path(folder, "s_results/model.json").read_bytes())["structures"]
        assert b"image/png" in Path(folder, "s_results/report.html").read_bytes()
        assert "nugget" in vario(folder, "export", "s_results", "--to", "csv")
        fetch_the_editor(folder)
        print(vario(folder, "--version").strip(), "runs init, fit, export and edit")


if __name__ == "__main__":
    main()
