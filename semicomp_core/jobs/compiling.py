"""Get the kernels ready while the user is still choosing a trial."""

import atexit
import subprocess
import sys
from contextlib import suppress
from threading import Event, Thread

from semicomp_core.fitting import warm_up

# Naive has the kernels of the first. A fit of the default model need not wait for the second.
_STAGES = ("bnp", "adaptive")
_COMPILE = f"""
import sys
sys.path[:] = sys.argv[1:]
from semicomp_core.fitting import warm_up
for model in {_STAGES}:
    warm_up(model)
    print(model, flush=True)
"""


def compile_in_background() -> dict[str, Event]:
    """For each model, an event that is set when a fit of it can start at once."""
    compiled = {model: Event() for model in _STAGES}
    Thread(target=_compile, args=(compiled,), name="semicomp-compile", daemon=True).start()
    return compiled | {"naive": compiled["bnp"]}


def _compile(compiled: dict[str, Event]) -> None:
    # Whatever fails here fails again in the first fit, which can show the cause.
    with suppress(Exception):
        # Compiling holds the GIL and would stall the pages, so another process fills the disk
        # cache, and this one only loads it.
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-c", _COMPILE, *sys.path]
        with subprocess.Popen(
            command, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet, text=True
        ) as process:
            atexit.register(process.kill)
            # Ctrl+C ends that process too. Compiling here instead would hold up the exit.
            for model in map(str.strip, process.stdout or ()):
                warm_up(model)
                compiled[model].set()
    for event in compiled.values():
        event.set()
