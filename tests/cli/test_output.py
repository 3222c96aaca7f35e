import io
import sys

import pytest

from semicomp_core.cli.main import main
from semicomp_core.reading.samples import SAMPLES

CHECK = ["check", str(SAMPLES["colon"].path), "--control", "Obs", "--treatment", "Lev+5FU"]


@pytest.mark.parametrize(("terminal", "tau"), [(False, "τ".encode()), (True, rb"\u03c4")])
def test_a_file_or_a_pipe_gets_utf_8_whatever_the_code_page(monkeypatch, terminal, tau):
    class Sink(io.BytesIO):
        def isatty(self):
            return terminal

    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(Sink(), "cp1252", write_through=True))
    assert main([*CHECK, "--times", "365", "--rho", "0.5"]) == 0
    assert main(["check", "τ.csv"]) == 2
    assert tau in sys.stdout.buffer.getvalue()
    assert tau in sys.stderr.buffer.getvalue()
