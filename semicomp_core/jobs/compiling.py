"""Compile on all cores after installation. It can start before numba has been imported.

numba compiles one function at a time and holds the GIL meanwhile. So other processes fill the cache
on disk, and this one only loads from it.
"""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Event, Thread
from typing import NamedTuple

from semicomp_core.models.registry import MODELS, PAPER_MODEL, RIVAL_MODEL
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES, UNDER_WAY, mark_of
from semicomp_core.runtime.threads import usable_cores

# What the first preview needs comes first. The rest leave the cores to it and to the pages.
_FOR_A_PREVIEW, _DEFERENCE = (CURVES, MODELS[PAPER_MODEL].kernels[0]), 10
_SAMPLERS = [name for model in MODELS.values() for name in model.kernels]
FOR_THE_DASHBOARD = tuple(
    dict.fromkeys([*_FOR_A_PREVIEW, *MODELS[RIVAL_MODEL].kernels, DEPARTURES, *_SAMPLERS])
)
# It compiles each set of kernels that it reads the name of. Collecting garbage as often as usual
# would take a tenth of its time.
_HELPER = """
import gc, os, sys
gc.set_threshold(30_000)
sys.path[:] = sys.argv[2:]
from semicomp_core.runtime.children import end_with_parent
end_with_parent(int(sys.argv[1]))
from semicomp_core.analysis.warming import WARMERS
for line in sys.stdin:
    WARMERS[line.strip()]()
    print(f"\\n{line}", end="", flush=True)
os._exit(0)
"""


class _Task(NamedTuple):
    kernels: str
    mark: Path
    ended: Event


def compile_ahead(names: Sequence[str]) -> None:
    """Start on those sets of kernels that the cache lacks, in this order. A fit waits for them."""
    marks = {name: mark_of(name) for name in names if name not in UNDER_WAY}
    wanted = deque(
        _Task(name, mark, UNDER_WAY.setdefault(name, Event()))
        for name, mark in marks.items()
        if mark and not mark.exists()
    )
    for _ in range(min(len(wanted), usable_cores())):
        Thread(target=_employ_helper, args=(wanted,), name="semicomp-compile", daemon=True).start()


def compile_in_background() -> None:
    """For a server: compile all, and load each set before a visitor needs it."""
    compile_ahead(FOR_THE_DASHBOARD)
    Thread(target=_load, name="semicomp-load", daemon=True).start()


def _employ_helper(wanted: deque[_Task]) -> None:
    """What a helper fails at, the first fit compiles for itself, and so can show the cause."""
    command = [sys.executable, "-c", _HELPER, str(os.getpid()), *sys.path]
    pipe, taken = subprocess.PIPE, []
    with (
        suppress(OSError, IndexError),
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, errors="replace"
        ) as helper,
    ):
        while True:
            taken.append(task := wanted.popleft())
            if task.kernels not in _FOR_A_PREVIEW and hasattr(os, "setpriority"):
                with suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, helper.pid, os.nice(0) + _DEFERENCE)
            print(task.kernels, file=helper.stdin, flush=True)
            # Python may print other things as it starts.
            if task.kernels not in map(str.strip, helper.stdout or ()):
                break
            task.mark.touch()
            task.ended.set()
    with suppress(IndexError):
        while True:
            taken.append(wanted.popleft())
    for task in taken:
        task.ended.set()


def _load() -> None:
    with suppress(Exception):
        for name in FOR_THE_DASHBOARD:
            if name in UNDER_WAY:
                UNDER_WAY[name].wait()
            # Ctrl+C ends the helpers too. Compiling here instead would hold up the exit.
            if (mark := mark_of(name)) and mark.exists():
                import_module("semicomp_core.analysis.warming").WARMERS[name]()
        import_module("arviz_stats.base")
