"""The server as a process."""

import os
import signal
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.request import ProxyHandler, build_opener

import pytest

from benchmarks.browser import serving
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from tests.browser.commands import COMMANDS, NO_COMPILING

# Run in the server before it starts: leaves a file once the kernels have been loaded.
WATCHED_WARM_UP = """
from pathlib import Path
from semicomp_core.analysis.warming import WARMERS
WARMERS["bnp"] = Path("warmed").touch
"""
# No compiling. The store is busy until the server is told to stop, and for a moment longer.
BUSY_STORE = """
import os, signal, threading, time
from pathlib import Path
from semicomp_core.jobs import fit_queue
from semicomp_core.meetings.store import shared_store
signal.signal(getattr(signal, "SIGHUP", signal.SIGTERM), signal.SIG_DFL)
fit_queue.compile_in_background = dict
stopping = threading.Event()
fit_queue.FitQueue.stop_all = lambda _: stopping.set()
shared_store()._clerk.submit(lambda: (stopping.wait(), time.sleep(0.5), Path("stored").touch()))
Path("pid").write_text(str(os.getpid()))
"""


def appears(path):
    for _ in range(3000):
        if path.exists():
            return True
        time.sleep(0.1)
    return False


@pytest.fixture
def neighbour():
    """Another server on this computer. Yields its address, and the headers that it is sent."""
    heard = []

    class Listener(BaseHTTPRequestHandler):
        def do_GET(self):
            heard.append(self.headers)
            self.send_response(200)
            self.send_header("content-type", "text/html")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Listener) as other:
        Thread(target=other.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{other.server_port}", heard
        other.shutdown()


def test_it_stays_on_loopback_and_compiles_before_anyone_visits(
    running_server, tmp_path, monkeypatch
):
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "localhost")
    with running_server(tmp_path, WATCHED_WARM_UP) as address:
        assert appears(tmp_path / "warmed")
        with build_opener(ProxyHandler({})).open(f"{address}/_stcore/health") as reply:
            assert reply.read() == b"ok"
    log = (tmp_path / "server.log").read_text()
    assert f"URL: {address}" in log
    assert "usage statistics" not in log
    assert "restart streamlit" not in log


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("semicomp", "SIGHUP"),
        pytest.param("semicomp", "SIGTERM", marks=pytest.mark.long),
        pytest.param("streamlit", "SIGTERM", marks=pytest.mark.long),
    ],
)
def test_a_closing_terminal_lets_the_store_finish(store, tmp_path, command, name):
    with serving(COMMANDS[command](BUSY_STORE), tmp_path) as server:
        build_opener(ProxyHandler({})).open(f"{server.address}/_stcore/health").close()
        os.kill(int((tmp_path / "pid").read_text()), getattr(signal, name))
        assert appears(tmp_path / "stored")
    assert "Traceback" not in (tmp_path / "server.log").read_text()


@pytest.mark.long
def test_what_another_local_server_is_sent_does_not_let_it_in(
    running_server, visit, neighbour, store, tmp_path
):
    (elsewhere, heard), secret = neighbour, store.keys.host_secret()
    store.meetings.add(Meeting(title="Confidential trial", minutes=Minutes(notes="Kept")))
    with running_server(tmp_path, NO_COMPILING, ["--listen", "127.0.0.1"]) as address:
        host = visit(f"{address}/?host={secret}")
        host.expect_place("Data")
        assert "#" not in host.page.url
        host.page.goto(f"{address}/report")
        host.see("Confidential trial")
        keys = host.page.evaluate("Object.entries(localStorage)")
        host.page.goto(elsewhere)
        assert host.page.evaluate("localStorage.length") == 0
        own = [key for name, key in keys if name.startswith("semicomp")]
        assert len(own) == 2
        assert not [key for key in (secret, *own) if key in str(list(map(dict, heard)))]

        other = visit("about:blank")
        sent = [cookie.split("=", 1) for cookie in heard[0]["cookie"].split("; ")]
        other.page.context.add_cookies([{"name": n, "value": v, "url": address} for n, v in sent])
        other.page.goto(f"{address}/report", wait_until="commit")
        other.see("There is nothing to see here.")
        socket = address.replace("http", "ws") + "/_stcore/stream"
        opens = """address => new Promise(done => Object.assign(
            new WebSocket(address), {onopen: () => done(true), onerror: () => done(false)}))"""
        host.page.goto(address)
        assert [one.page.evaluate(opens, socket) for one in (host, other)] == [True, False]
    assert not [key for key in own if key in (tmp_path / "server.log").read_text()]
