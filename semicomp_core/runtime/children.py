"""End a process that we start together with its parent, however that ends."""

import ctypes
import os
import signal
import sys
import time
from contextlib import suppress
from threading import Thread

import psutil

_PR_SET_PDEATHSIG = 1
_SECONDS_A_LOOK = 0.2


def end_with_parent(parent_id: int) -> None:
    """Call it first in the child. The thread that started the child must wait for it.

    The parent gives its own id, since it may be gone already, or have gone through a launcher.
    """
    if sys.platform == "linux":
        # This works even while native code holds the GIL, which would stall the thread below.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    Thread(target=_watch, args=(parent_id,), name="semicomp-parent", daemon=True).start()


def _watch(parent_id: int) -> None:
    with suppress(psutil.AccessDenied):
        while _is_running(parent_id):
            time.sleep(_SECONDS_A_LOOK)
        os._exit(1)


def _is_running(process_id: int) -> bool:
    try:
        return bool(psutil.Process(process_id).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
