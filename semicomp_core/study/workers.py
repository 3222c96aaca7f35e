"""Run fits on this machine's cores or on a Dask cluster, in whatever order they finish."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from importlib.metadata import version

from semicomp_core.analysis.fitting import warm_up
from semicomp_core.errors import InputError
from semicomp_core.runtime.threads import usable_cores
from semicomp_core.study.plan import Plan, Task
from semicomp_core.study.replicate import Estimates, fit_replicate

Finished = Generator[tuple[Task, Estimates], None, None]
RESUME = "Finished fits are kept: run the same command to resume."
_CONNECTING_SECONDS = 10


def run_locally(plan: Plan, tasks: Sequence[Task], workers: int | None) -> Finished:
    # Compile once here, so that the workers only load the result.
    for model in {task.model for task in tasks}:
        warm_up(model)
    count = min(workers or usable_cores(), len(tasks))
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        futures = {pool.submit(fit_replicate, plan, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenProcessPool:
        raise InputError(f"A worker was killed, perhaps for lack of memory. {RESUME}") from None
    finally:
        pool.shutdown(cancel_futures=True)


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
        release = version("semicomp")
        futures = {client.submit(_fit_as, release, plan, task, pure=False): task for task in tasks}
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield futures[future], future.result()
        except InputError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {str(error).rstrip('.')}"
            raise InputError(f"The cluster could not finish ({cause}). {RESUME}") from None


def _fit_as(release: str, plan: Plan, task: Task) -> Estimates:
    if (own := version("semicomp")) != release:
        raise InputError(f"A worker has semicomp {own}, and needs this machine's {release}.")
    return fit_replicate(plan, task)


def _serve_parent() -> None:
    """Leave Ctrl+C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
