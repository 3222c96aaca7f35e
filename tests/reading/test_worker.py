"""A fault of the installation is never blamed on the file."""

import pytest

from semicomp_core.errors import InputError
from semicomp_core.reading import read_trial
from semicomp_core.reading.formats import workbook, worker
from semicomp_core.reading.mapping import Mapping
from tests.reading.trials import random_trial
from tests.reading.writers import written

NOISY = """
import atexit, os
print("Welcome to the cluster", end="")
os.write(1, b"\\xff")
atexit.register(print, "Goodbye")
"""


@pytest.fixture
def read_with(tmp_path, monkeypatch):
    """Reads a sound workbook, in a worker that finds these modules first."""

    def read(**modules):
        path = written(random_trial(0), "xlsx", tmp_path)
        for name, source in modules.items():
            (tmp_path / f"{name}.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        return read_trial(path, control="Zeta")

    return read


def test_neither_noise_at_the_start_nor_another_formats_broken_library_matters(read_with):
    assert read_with(sitecustomize=NOISY, pyreadstat="raise ImportError").control.patients == 20


@pytest.mark.parametrize(
    ("modules", "cause"),
    [
        ({"python_calamine": "raise ImportError('DLL load failed')"}, "DLL load failed"),
        ({"sitecustomize": "import os; os._exit(3)"}, "status 3"),
    ],
)
def test_a_reader_that_cannot_start_says_why(read_with, modules, cause):
    with pytest.raises(InputError, match=f"{cause}.*not in the file"):
        read_with(**modules)


def test_an_import_that_fails_late_is_named_too(monkeypatch):
    monkeypatch.setattr(workbook, "table_from_workbook", lambda *_: __import__("absent_library"))
    with pytest.raises(InputError, match=r"absent_library.*not in the file"):
        worker.table_from_binary("Excel", b"", Mapping())
