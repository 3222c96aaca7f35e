"""`semicomp app` as a process."""

import time
from urllib.request import ProxyHandler, build_opener

# Run in the server before it starts: leaves a file once the kernels have been loaded.
WATCHED_WARM_UP = """
from pathlib import Path
from semicomp_core.jobs import fit_queue
fit_queue.warm_up = lambda model: Path("warmed").touch()
"""


def test_it_stays_on_loopback_and_compiles_before_anyone_visits(
    running_server, tmp_path, monkeypatch
):
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "localhost")
    with running_server(tmp_path, WATCHED_WARM_UP) as address:
        for _ in range(3000):
            if (tmp_path / "warmed").exists():
                break
            time.sleep(0.1)
        assert (tmp_path / "warmed").exists()
        with build_opener(ProxyHandler({})).open(f"{address}/_stcore/health") as reply:
            assert reply.read() == b"ok"
    log = (tmp_path / "server.log").read_text()
    assert f"URL: {address}" in log
    assert "usage statistics" not in log
