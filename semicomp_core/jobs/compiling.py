"""Compile the kernels as a server starts, without holding up its pages."""

import atexit
import subprocess
import sys
from contextlib import suppress
from threading import Event, Thread

from semicomp_core.analysis.fitting import warm_up
from semicomp_core.models.registry import MODELS

# One model at a time, so that a fit of the default need not wait for the others.
_COMPILE = """
import sys
sys.path[:] = sys.argv[1:]
from semicomp_core.analysis.fitting import warm_up
from semicomp_core.models.registry import MODELS
for model in MODELS:
    warm_up(model)
    print(f"\\n{model}", flush=True)
"""


def compile_in_background() -> dict[str, Event]:
    """For each model, an event that is set when a fit of it can start at once."""
    compiled = {model: Event() for model in MODELS}
    Thread(target=_compile, args=(compiled,), name="semicomp-compile", daemon=True).start()
    return compiled


def _compile(compiled: dict[str, Event]) -> None:
    # Whatever fails here fails again in the first fit, which can show the cause.
    with suppress(Exception):
        # Compiling holds the GIL and would stall the pages, so another process fills the disk
        # cache, and this one only loads it.
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-c", _COMPILE, *sys.path]
        with subprocess.Popen(
            command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet, errors="replace"
        ) as process:
            atexit.register(process.kill)
            # Ctrl+C ends that process too. Compiling here instead would hold up the exit.
            for line in map(str.strip, process.stdout or ()):
                if line in compiled:  # Python may print other things as it starts.
                    warm_up(line)
                    compiled[line].set()
    for event in compiled.values():
        event.set()
