"""Spread work over threads, tell the caller how far it is, and stop when asked."""

import os
import threading
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

from threadpoolctl import threadpool_limits

from semicomp_core.errors import FitCancelled, InputError
from semicomp_core.runtime.compile_cache import UNDER_WAY, is_under_way

Item = TypeVar("Item")
Output = TypeVar("Output")
Progress = Callable[[float, str], None]
COMPILING = "Compiling, once after installation"
_SECONDS_A_WAIT, _SECONDS_TO_CANCEL = 0.2, 0.1
_most_cores: int | None = None


class Work:
    """One computation in stages, each of which takes a share of the progress bar.

    What is computed from a posterior takes its `Work` from there, and so keeps the fit's `workers`.
    """

    def __init__(
        self,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
        workers: int | None = None,
    ) -> None:
        self._progress, self._cancel = progress, cancel
        self.workers = _checked(workers)
        self._abandoned = False
        self._lock = threading.Lock()
        self._stage, self._done, self._step = "", 0.0, 0.0

    @property
    def left(self) -> float:
        """The share of the progress bar that is not yet filled."""
        return 1 - self._done

    def begin(self, stage: str, share: float = 0.0, steps: int = 1) -> None:
        self._stage, self._step = stage, share / max(steps, 1)
        self.advance(0)

    def advance(self, steps: int = 1) -> None:
        """Count finished steps. Raises `FitCancelled` if the work is no longer wanted."""
        if self._abandoned or (self._cancel is not None and self._cancel.is_set()):
            raise FitCancelled
        with self._lock:
            self._done = min(1.0, self._done + steps * self._step)
            if self._progress is not None:
                self._progress(self._done, self._stage)

    def await_kernels(self, name: str) -> None:
        """Wait while another process compiles them. Call it before `begin`."""
        # Under a limit, those that compile other kernels are using the cores that it allows.
        awaited = list(UNDER_WAY) if _most_cores else [name]
        for kernels in filter(is_under_way, awaited):
            self.begin(COMPILING)
            while not UNDER_WAY[kernels].wait(_SECONDS_TO_CANCEL):
                self.advance(0)

    def map(self, function: Callable[[Item], Output], items: Iterable[Item]) -> list[Output]:
        """Results in the order of the items. One failure stops the rest."""
        with serial_algebra(), ThreadPoolExecutor(self.workers or usable_cores()) as pool:
            futures = [pool.submit(function, item) for item in items]
            try:
                for future in as_finished(futures):
                    future.result()
            except BaseException:
                self._abandoned = True
                pool.shutdown(cancel_futures=True)
                raise
        return [future.result() for future in futures]


def as_finished(futures: Collection[Future[Output]]) -> Iterator[Future[Output]]:
    """`as_completed` in short waits, since on Windows Ctrl+C is noticed only between them."""
    finished: SimpleQueue[Future[Output]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    for _ in futures:
        next_one = None
        while next_one is None:
            with suppress(Empty):
                next_one = finished.get(timeout=_SECONDS_A_WAIT)
        yield next_one


class _SerialAlgebra:
    """Hold BLAS to one thread while anyone needs it so. The limit is the whole process's.

    Its own threads would fight ours, and would make rounding depend on the number of cores.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limits = ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._users == 0:
                self._limits.enter_context(threadpool_limits(1, "blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._limits.close()


serial_algebra = _SerialAlgebra()


def limit_cores(workers: int | None) -> None:
    """For a command: hold all that this process does to so many cores, or lift the limit."""
    global _most_cores
    _most_cores = _checked(workers)


def _checked(workers: int | None) -> int | None:
    if workers is not None and workers < 1:
        raise InputError(f"Workers must number 1 or more, not {workers}.")
    return workers


def usable_cores() -> int:
    if _most_cores:
        return _most_cores
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
