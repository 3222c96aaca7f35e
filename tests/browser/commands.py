"""The two commands that start the dashboard, each waiting for its port."""

import sys

from benchmarks.browser import app_command
from semicomp_core.runtime.files import resource_root

NO_COMPILING = """
from semicomp_core.jobs import compiling, fit_queue
compiling.compile_ahead = lambda *_: None
fit_queue.compile_in_background = dict
"""


def streamlit_command(prelude="", flags=("--server.headless=true",)):
    """`streamlit run app.py`, in a Python that runs `prelude` first."""
    main = f"{prelude}\nfrom streamlit.web.cli import main\nmain()"
    script = str(resource_root() / "app.py")
    return [sys.executable, "-c", main, "run", script, *flags, "--server.port"]


COMMANDS = {"semicomp": app_command, "streamlit": streamlit_command}
