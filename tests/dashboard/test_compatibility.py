"""Later releases of Streamlit and Starlette, made by taking things out of these."""

import sys

import pytest
from starlette import formparsers
from streamlit import config

from pages.parts.sharing.compatibility import prepare_streamlit, presence
from semicomp_core.errors import InputError

OPTIONS = {"server.allowedHosts": ["localhost"]}


@pytest.fixture(autouse=True)
def _as_it_was(monkeypatch):
    monkeypatch.setattr(formparsers.MultiPartParser, "spool_max_size", 2**20)


def test_a_convenience_is_given_up(monkeypatch):
    monkeypatch.setitem(sys.modules, "streamlit.runtime.scriptrunner", None)
    assert presence()()


def test_it_does_not_start_without_an_option_that_guards(monkeypatch):
    monkeypatch.delitem(config._config_options_template, "server.allowedHosts")
    with pytest.raises(InputError, match=r"no option server\.allowedHosts"):
        prepare_streamlit(OPTIONS)


def test_it_does_not_start_if_uploads_would_reach_the_disk(monkeypatch):
    spooled = formparsers.SpooledTemporaryFile
    monkeypatch.setattr(formparsers, "SpooledTemporaryFile", lambda max_size: spooled(2**20))
    with pytest.raises(InputError, match="off the disk"):
        prepare_streamlit(OPTIONS)
