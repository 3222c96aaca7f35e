"""Streamlit's own settings, turned against a real server in each way that it reads them."""

import json
import os
import subprocess
import time
from contextlib import closing
from http.client import HTTPConnection

import pytest
from streamlit.config import _config_options_template

from benchmarks.browser import serving
from tests.browser.commands import COMMANDS, NO_COMPILING, streamlit_command

# What somebody might set, and what the server must go by.
SETTINGS = {
    "server.allowedHosts": (["*"], ["127.0.0.1", "localhost", "::1"]),
    "server.enableCORS": (False, True),
    "server.corsAllowedOrigins": (["https://other.example"], []),
    "server.enableXsrfProtection": (False, True),
    "server.xsrfCookieSameSite": ("none", "lax"),
    "server.xsrfCookiePartitioned": (True, False),
    "server.baseUrlPath": ("trials", ""),
    "server.enableAgentApi": (True, False),
    "server.enableStaticServing": (True, False),
    "server.scriptHealthCheckEnabled": (True, False),
    "server.unsafeMetricsUserAttributes": (["browser"], []),
    "global.e2eTest": (True, False),
    "client.allowedOrigins": (["https://other.example"], []),
    "client.toolbarMode": ("developer", "minimal"),
    "client.showErrorDetails": ("full", "none"),
    "client.showErrorLinks": (True, False),
    "client.disableDataExport": (False, True),
    "browser.gatherUsageStats": (True, False),
    "logger.level": ("debug", "info"),
}
UNSAFE = {name: unsafe for name, (unsafe, _) in SETTINGS.items()}
SAFE = {name: safe for name, (_, safe) in SETTINGS.items()}
WORDS = {name: str(one[0] if isinstance(one, list) else one) for name, one in UNSAFE.items()}
# It guards nothing, so its value shows that a file of settings has been read.
MARKER = "runner.cacheHashSeed"
# Run in the server: answers an empty file "ask" with the options as they then stand.
REPORTER = f"""{NO_COMPILING}
import json, pathlib, threading, time
from streamlit import config

def report():
    while not time.sleep(0.05):
        if pathlib.Path("ask").exists():
            options = {{name: config.get_option(name) for name in {[*SETTINGS, MARKER]}}}
            pathlib.Path("options.json").write_text(json.dumps(options))
            pathlib.Path("ask").unlink()

threading.Thread(target=report, daemon=True).start()
"""
KEY = "ab" * 24


def options_in(folder):
    (folder / "ask").touch()
    while (folder / "ask").exists():
        time.sleep(0.05)
    return json.loads((folder / "options.json").read_text())


def write_settings(folder, marker):
    lines = [f"{name} = {json.dumps(one)}" for name, one in (UNSAFE | {MARKER: marker}).items()]
    (folder / ".streamlit").mkdir(exist_ok=True)
    (folder / ".streamlit" / "config.toml").write_text("\n".join(lines))


def answer(server, path, **headers):
    with closing(HTTPConnection(server.address.removeprefix("http://"), timeout=120)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse()


def socket_status(server, name):
    headers = {
        "Host": name,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    return answer(server, f"/_stcore/stream?semicomp-browser={KEY}", **headers).status


def check_guards(server, folder):
    assert [socket_status(server, name) for name in ("localhost", "other.example")] == [101, 403]
    health = answer(server, "/_stcore/health", Origin="https://other.example")
    assert (health.status, health.getheader("access-control-allow-origin")) == (200, None)
    options = options_in(folder)
    assert {name: options[name] for name in SETTINGS} == SAFE
    assert KEY not in (folder / "server.log").read_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_no_variable_and_no_file_moves_a_guard_even_while_it_runs(command, store, tmp_path):
    variables = {_config_options_template[name].env_var: word for name, word in WORDS.items()}
    write_settings(tmp_path, marker=1)
    with serving(COMMANDS[command](REPORTER), tmp_path, **variables) as server:
        check_guards(server, tmp_path)
        assert options_in(tmp_path)[MARKER] == 1
        write_settings(tmp_path, marker=2)
        assert any(options_in(tmp_path)[MARKER] == 2 for _ in range(2000))
        check_guards(server, tmp_path)


def test_no_flag_moves_a_guard(store, tmp_path):
    flags = ["--server.headless=true", *(f"--{name}={word}" for name, word in WORDS.items())]
    with serving(streamlit_command(REPORTER, flags), tmp_path) as server:
        check_guards(server, tmp_path)


def test_streamlit_run_does_not_start_at_an_address_that_is_not_one_of_loopbacks_names(store):
    # Another spelling of loopback stands in for a network's address, so that no test listens there.
    variables = os.environ | {"STREAMLIT_SERVER_ADDRESS": "127.1"}
    command = [*streamlit_command(), "0"]
    ended = subprocess.run(command, env=variables, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1
    assert "semicomp app --listen" in ended.stderr
    assert "Traceback" not in ended.stderr
