"""Read binary formats in a process of their own, under limits of memory and time.

Most of their parsers are native code: a damaged file can crash one, and a small file can make
one fill the memory. Neither may take the dashboard down. The data travel by pipe and touch no disk.
"""

import contextlib
import os
import pickle
import re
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

# The worker writes this once it has its libraries, and before it has seen the file. Whatever comes
# earlier was printed as Python started.
READY = b"\0semicomp is ready\0"
_POLL_SECONDS = 0.02
_COMMAND = (sys.executable, "-P", "-m", "semicomp_core.reading.formats.worker")


def table_from_worker(kind: str, content: bytes, mapping: Mapping) -> Table:
    with _start_worker(kind) as worker, ThreadPoolExecutor(1) as exchange:
        reply = exchange.submit(worker.communicate, pickle.dumps((content, mapping)))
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
    _, ready, answer = output.partition(READY)
    if not ready:
        lines = complaint.decode(errors="replace").strip().splitlines()
        errors = [line for line in lines if re.match(r"[\w.]*Error\b", line)] or lines
        raise cannot_read(kind, errors[-1] if errors else f"status {worker.returncode}")
    if worker.returncode != 0:
        raise _too_large(kind) if b"memory allocation" in complaint else damaged(kind)
    outcome: Table | InputError = pickle.loads(answer)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def cannot_read(kind: str, cause: str) -> InputError:
    return InputError(
        f"The reader of {kind} files could not start ({cause[:300]}). The fault is in the "
        "installation, not in the file. Install semicomp again, or save the file as CSV."
    )


def _start_worker(kind: str) -> subprocess.Popen[bytes]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    command = [*_COMMAND, kind, str(os.getpid())]
    try:
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
    except OSError as error:
        raise cannot_read(kind, str(error)) from None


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
