import pytest

from semicomp_core.workspace.controls import DEFAULTS
from tests.workspace.server import SHORT, Server, upload


@pytest.fixture(autouse=True)
def _short_runs(monkeypatch):
    for name, value in SHORT.items():
        monkeypatch.setitem(DEFAULTS, name, value)


@pytest.fixture
def server(tmp_path):
    return Server(tmp_path / "data")


@pytest.fixture
def host(server):
    """With trial A fitted by the default model."""
    tab = server.host()
    tab.choose(upload("A", time_unit="days"))
    server.finish(tab)
    return tab
