"""Run fits on this machine's cores or on a Dask cluster, in whatever order they finish."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection, wait

from semicomp_core.analysis.warming import warm_up
from semicomp_core.errors import InputError
from semicomp_core.runtime.children import end_with_parent
from semicomp_core.runtime.release import release
from semicomp_core.runtime.threads import as_finished, usable_cores
from semicomp_core.study.plan import Plan, Task
from semicomp_core.study.replicate import Estimates, fit_replicate

Finished = Generator[tuple[Task, Estimates], None, None]
RESUME = "Finished fits are kept: run the same command to resume."
_CONNECTING_SECONDS = 10
_MOST_ON_WINDOWS = 61  # `ProcessPoolExecutor` refuses more.
# Taken as the code is loaded, since a worker may outlive an upgrade of its files.
_RELEASE = release()
# In a local worker: set once the parent wants no more fits.
_UNWANTED = threading.Event()


def run_locally(plan: Plan, tasks: Sequence[Task], workers: int | None) -> Finished:
    # Compile once here, so that the workers only load the result.
    for model in {task.model for task in tasks}:
        warm_up(model)
    count = min(workers or usable_cores(), len(tasks))
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    context = multiprocessing.get_context("spawn")
    line, own_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, context, _serve_parent, (line, os.getpid()))
    try:
        futures = {pool.submit(_fit_while_wanted, plan, task): task for task in tasks}
        for future in as_finished(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise InputError(f"A worker was killed, perhaps for lack of memory. {RESUME}") from None
    finally:
        own_end.close()  # Else Ctrl+C would wait for fits that are then thrown away.
        pool.shutdown(cancel_futures=True)
        line.close()


def run_on_cluster(plan: Plan, tasks: Sequence[Task], scheduler: str) -> Finished:
    """The scheduler gives a lost worker's fits to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'semicomp[cluster]'.") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        futures = {client.submit(_fit_as, _RELEASE, plan, task, pure=False): task for task in tasks}
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except InputError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {str(error).rstrip('.')}"
            raise InputError(f"The cluster could not finish ({cause}). {RESUME}") from None


def _fit_as(wanted: str, plan: Plan, task: Task) -> Estimates:
    if wanted != _RELEASE:
        raise InputError(f"A worker has semicomp {_RELEASE}, and needs this machine's {wanted}.")
    return fit_replicate(plan, task)


def _fit_while_wanted(plan: Plan, task: Task) -> Estimates:
    return fit_replicate(plan, task, _UNWANTED)


def _serve_parent(line: Connection, parent_id: int) -> None:
    """Leave Ctrl+C to the parent, stop when it closes the line, and do not outlive it."""
    end_with_parent(parent_id)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_await_closing, args=(line,), daemon=True).start()


def _await_closing(line: Connection) -> None:
    wait([line])
    _UNWANTED.set()
