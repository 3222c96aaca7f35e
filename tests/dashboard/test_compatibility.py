"""Later releases of Streamlit and Starlette, made by taking things out of these."""

import sys

import pytest
import streamlit as st
from starlette import formparsers
from streamlit import config

from pages.parts.sharing.compatibility import prepare_streamlit, presence
from semicomp_core.errors import InputError

OPTIONS = {"server.port": 8600, "server.enableAgentApi": False}


@pytest.fixture(autouse=True)
def _as_they_were(monkeypatch):
    monkeypatch.setattr(formparsers.MultiPartParser, "spool_max_size", 2**20)
    monkeypatch.setattr("streamlit.runtime.pages_manager.PagesManager.uses_pages_directory", None)


def test_conveniences_are_given_up(monkeypatch):
    assert prepare_streamlit(OPTIONS) == OPTIONS
    monkeypatch.delitem(config._config_options_template, "server.enableAgentApi")
    for module in ("pages_manager", "scriptrunner"):
        monkeypatch.setitem(sys.modules, f"streamlit.runtime.{module}", None)
    assert prepare_streamlit(OPTIONS) == {"server.port": 8600}
    assert presence()()


def test_options_are_found_without_streamlits_list_of_them(monkeypatch):
    st.get_option("server.port")
    monkeypatch.delattr(config, "_config_options_template")
    assert prepare_streamlit({"server.port": 1, "server.absent": 2}) == {"server.port": 1}


def test_it_does_not_start_without_an_option_that_guards(monkeypatch):
    monkeypatch.delitem(config._config_options_template, "server.allowedHosts")
    with pytest.raises(InputError, match=r"no option server\.allowedHosts.*pose as"):
        prepare_streamlit(OPTIONS)


def test_it_does_not_start_without_a_place_for_the_gate(monkeypatch):
    monkeypatch.setattr(st, "App", lambda script: None)
    with pytest.raises(InputError, match="check who visits"):
        prepare_streamlit(OPTIONS)


def test_it_does_not_start_if_uploads_would_reach_the_disk(monkeypatch):
    spooled = formparsers.SpooledTemporaryFile
    monkeypatch.setattr(formparsers, "SpooledTemporaryFile", lambda max_size: spooled(2**20))
    with pytest.raises(InputError, match="off the disk"):
        prepare_streamlit(OPTIONS)
