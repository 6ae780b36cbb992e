"""The server that the test starts, as its own user and a mistaken one meet it."""

import http.client
import json
import signal
import socket
import subprocess
import sys
import threading
from urllib.parse import urlsplit

import numpy as np
import pytest

import vario
from editor.driving import editor_process
from editor.surveys import map_config
from support import vario_command
from vario.base.runtime import running
from vario.editor.lanes import Lanes, Replaced


def ask(address, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", address.port, timeout=60)
    connection.request("GET" if body is None else "POST", path, body, headers)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def test_it_serves_its_own_user_only_and_ends_on_ctrl_c(tmp_path):
    with editor_process(map_config(tmp_path)) as server:
        address = urlsplit(server.address)
        assert address.hostname == "127.0.0.1"
        page = ask(address, f"/?{address.query}")
        assert page.status == 200 and "default-src 'self'" in page.getheader("Content-Security-Policy")
        cookie, *flags = page.getheader("Set-Cookie").split("; ")
        assert {"HttpOnly", "SameSite=Strict"} <= set(flags)
        home = f"http://127.0.0.1:{address.port}"

        for path, body in [("/", None), ("/main.js", None), ("/api/project", "{}")]:
            assert ask(address, path, body, Cookie=cookie, Origin=home).status == 200
            refused = [
                ask(address, path, body),
                ask(address, f"{path}?token=", body),
                ask(address, f"{path}?token=%C3%A9", body, Cookie=cookie),
                ask(address, path, body, Cookie=cookie[:-1]),
                ask(address, path, body, Cookie=cookie, Host=f"other.invalid:{address.port}"),
                ask(address, f"{path}?{address.query}", body, Origin="http://other.invalid"),
                ask(address, path, body, Cookie=cookie, Origin="null"),
                ask(address, path, body, Cookie=cookie, Origin=f"{home}0"),
            ]
            assert [(one.status, one.getheader("Set-Cookie")) for one in refused] == [(403, None)] * len(refused)

        for path in ("/survey.toml", "/../server.py", "/..%2Fserver.py"):
            assert ask(address, path, Cookie=cookie).status == 404
        for body in ("", "[1]", '{"part": -1}', '{"part": 0, "file": "other.toml"}'):
            assert ask(address, "/api/open", body, Cookie=cookie).status == 400
        assert "no such model" in json.loads(ask(address, "/api/open", '{"part": 9}', Cookie=cookie).text)["error"]

        ask(address, "/api/pulse?page=a&number=2", "{}", Cookie=cookie)
        late = [json.loads(ask(address, f"/api/pulse?page={page}&number=1", "{}", Cookie=cookie).text) for page in "ab"]
        assert late == [{"replaced": True}, {}]

        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 130 and server.process.stderr.read() == ""


def test_a_newer_request_stops_the_core_in_the_older_one():
    lanes, started = Lanes(), threading.Event()
    check = lanes.enter("view", 1)
    threading.Thread(target=lambda: started.wait(60) and lanes.enter("view", 2)).start()
    coords = np.random.default_rng(0).uniform(0, 1000, (200_000, 2))
    with running(1, lambda *progress: (started.set(), check(*progress))), pytest.raises(Replaced):
        vario.experimental(coords, coords[:, 0], lag=50, lags=20)


def test_other_commands_do_not_load_the_server(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "vario", "fit", map_config(tmp_path), "--no-plots"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "vario.commands.fit" in imports
    assert [name for name in ("starlette", "uvicorn", "vario.editor") if name in imports] == []


def test_mistakes_end_the_command_with_one_message(tmp_path, monkeypatch):
    config = map_config(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on port {port}" in vario_command("edit", config, "--port", port, status=2).err
    assert "missing.toml" in vario_command("edit", tmp_path / "missing.toml", status=2).err
    assert "'d'" in vario_command("edit", map_config(tmp_path, 'variables = ["d"]'), status=2).err
    config.write_text('[variogram]\nfile = "points.csv"\n')
    assert "give `[data]`" in vario_command("edit", config, status=2).err
    monkeypatch.chdir(tmp_path)
    config.rename("samples.toml")
    assert "samples.toml exists and is not about" in vario_command("edit", "samples.csv", status=2).err
