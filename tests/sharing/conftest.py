import pytest

from semicomp_core import load_analysis
from tests.saving.files import VERSION_1


@pytest.fixture
def saved():
    return load_analysis(VERSION_1)
