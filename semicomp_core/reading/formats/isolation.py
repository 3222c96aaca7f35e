"""Read binary formats in a process of their own, under limits of memory and time.

Most of their parsers are native code: a damaged file can crash one, and a small file can make
one fill the memory. Neither may take the dashboard down. The data travel by pipe and touch no disk.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait

import psutil

from semicomp_core.errors import InputError
from semicomp_core.reading import limits
from semicomp_core.reading.formats.signatures import damaged
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.table import Table

_POLL_SECONDS = 0.02
_COMMAND = (sys.executable, "-P", "-m", "semicomp_core.reading.formats.worker")


def table_from_worker(kind: str, content: bytes, mapping: Mapping) -> Table:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    with (
        subprocess.Popen(_COMMAND, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as worker,
        ThreadPoolExecutor(1) as exchange,
    ):
        reply = exchange.submit(worker.communicate, pickle.dumps((kind, content, mapping)))
        deadline = time.monotonic() + limits.WORKER_SECONDS
        try:
            while not wait([reply], _POLL_SECONDS).done:
                if _resident_bytes(worker.pid) > limits.WORKER_BYTES:
                    raise _too_large(kind)
                if time.monotonic() > deadline:
                    raise InputError(
                        f"Reading the {kind} file passed the limit of {limits.WORKER_SECONDS} "
                        "seconds. It may be damaged. Save it as CSV."
                    )
        finally:
            worker.kill()
        output, complaint = reply.result()
    if worker.returncode != 0:
        raise _too_large(kind) if b"memory allocation" in complaint else damaged(kind)
    outcome: Table | InputError = pickle.loads(output)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _resident_bytes(process_id: int) -> int:
    with contextlib.suppress(psutil.Error):
        process = psutil.Process(process_id)
        # On Windows, a virtual environment's python is a launcher for the real one.
        family = [process, *(process.children() if os.name == "nt" else ())]
        return sum(member.memory_info().rss for member in family)
    return 0


def _too_large(kind: str) -> InputError:
    return InputError(
        f"Reading the {kind} file passed the limit of {limits.WORKER_BYTES // 10**6:,} MB of "
        "memory. It may be damaged, or have a stray cell far from the table. Save it as CSV."
    )
