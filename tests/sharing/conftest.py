import pytest

from semicomp_core import load_analysis
from semicomp_core.meetings.database import FOLDER_VARIABLE
from semicomp_core.meetings.store import shared_store
from tests.saving.files import VERSION_1


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "data"))
    return shared_store()


@pytest.fixture
def saved():
    return load_analysis(VERSION_1)
