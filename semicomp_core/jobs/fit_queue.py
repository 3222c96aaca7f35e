"""Run fits one at a time, in the order asked and never twice.

A fit that several have asked for stops only when all have cancelled. That of a closed tab runs on
until somebody else is waiting. The terminal is told where a fit failed but not the message, which
could quote patient data.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import takewhile
from threading import Event, Lock, RLock, Thread
from typing import Protocol

from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.result import Result
from semicomp_core.errors import FitCancelled, explain_failure
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.compiling import compile_in_background
from semicomp_core.jobs.job import Job, run_job

MOST_JOBS = 16
# So that one plan's many rows leave room in the queue. The others follow as these end.
_AHEAD = MOST_JOBS // 2
CACHE_BYTES = 2**30
_LOCK = Lock()


class Asker(Protocol):
    def is_present(self) -> bool: ...

    def catch_up(self) -> None:
        """Called on the queue's thread, when a run that was asked for has ended."""


@dataclass(eq=False)
class Run:
    """A job on its way. Once `finished`, it has a `result`, a `failure`, or was cancelled."""

    job: Job
    askers: list[Asker] = field(default_factory=list)
    cancel: Event = field(default_factory=Event)
    finished: Event = field(default_factory=Event)
    asked: float = field(default_factory=time.monotonic)
    fraction: float = 0.0
    stage: str = "Starting"
    preview: Preview | None = None
    result: Result | None = None
    failure: str | None = None

    def is_wanted(self) -> bool:
        return any(asker.is_present() for asker in self.askers)


class FitQueue:
    """A fit uses every core, so a second worker would only delay the first answer.

    Args:
        fit: `run_job`, or a function like it.
        cache: Where finished fits go.
    """

    def __init__(self, fit: Callable[..., Result], cache: ResultCache) -> None:
        self._fit, self.cache = fit, cache
        self._runs: list[Run] = []
        self._working = False
        self._lock = RLock()

    def submit(self, job: Job, asker: Asker) -> Run:
        """It has finished already if the cache had its result, or the queue is full."""
        with self._lock:
            if result := self.cache.get(job):
                return _ended(Run(job, result=result))
            same = (run for run in self._runs if run.job.key == job.key)
            if (run := next((run for run in same if not run.cancel.is_set()), None)) is None:
                if len(self._runs) >= MOST_JOBS:
                    busy = f"{MOST_JOBS} fits are waiting. Try again when one has ended."
                    return _ended(Run(job, failure=f"The server is busy. {busy}"))
                self._runs.append(run := Run(job))
            run.askers.append(asker)
            if not self._working:
                self._working = True
                Thread(target=self._work, name="semicomp-fits", daemon=True).start()
            return run

    def follow(self, jobs: dict[str, Job], runs: dict[str, Run], asker: Asker) -> dict[str, Run]:
        """Bring an asker's `runs` into line with the `jobs` that it wants, most urgent first."""
        keys = [job.key for job in jobs.values()]
        queued = [run for run in runs.values() if run.job.key in keys]
        # Nothing may run on ahead of a fit that is more urgent.
        kept = list(takewhile(lambda run: keys.index(run.job.key) == queued.index(run), queued))
        for run in reversed(runs.values()):
            if run not in kept:
                self.withdraw(run, asker)
        if asker.is_present():
            kept += [self.submit(job, asker) for job in list(jobs.values())[len(kept) : _AHEAD]]
        return dict(zip(jobs, kept, strict=False))

    def ahead_of(self, run: Run) -> int:
        """How many fits must end before this one starts."""
        with self._lock:
            return self._runs.index(run) if run in self._runs else 0

    def withdraw(self, run: Run, asker: Asker) -> None:
        """The fit stops unless somebody else is waiting for it."""
        with self._lock:
            if asker in run.askers:
                run.askers.remove(asker)
                if not run.is_wanted():
                    self._stop(run)

    def stop_all(self) -> None:
        with self._lock:
            for run in reversed(self._runs):
                run.askers.clear()
                self._stop(run)

    def _stop(self, run: Run) -> None:
        run.cancel.set()
        # The first is the worker's, which removes it when the cores are free again.
        if run in self._runs[1:]:
            self._runs.remove(_ended(run))

    def _work(self) -> None:
        while self._run_the_first():
            pass

    def _run_the_first(self) -> bool:
        with self._lock:
            if not self._runs:
                self._working = False
                return False
            run = self._runs[0]
        self._run(run)
        with self._lock:
            self._runs.remove(_ended(run))
            askers, run.askers = run.askers, []
        for asker in askers:
            try:
                asker.catch_up()
            except Exception as error:  # Its page meets the same error, and can show it.
                explain_failure(error)
        return True

    def _run(self, run: Run) -> None:
        def report(fraction: float, stage: str) -> None:
            run.fraction, run.stage = fraction, stage
            # Nobody can cancel the fit of a closed tab. It may finish only while it delays nobody.
            with self._lock:
                if not run.is_wanted() and any(other.is_wanted() for other in self._runs):
                    run.cancel.set()

        try:
            report(0.0, "Starting")
            if not run.cancel.is_set():
                result = self._fit(run.job, report, run.cancel, partial(setattr, run, "preview"))
                self.cache.put(result)
                run.result = result
        except FitCancelled:
            pass
        except Exception as error:
            run.failure = explain_failure(error)


def _ended(run: Run) -> Run:
    run.finished.set()
    return run


def shared_queue() -> FitQueue:
    """The first call starts compiling."""
    with _LOCK:
        return _queue()


@cache
def _queue() -> FitQueue:
    compile_in_background()
    return FitQueue(run_job, ResultCache(CACHE_BYTES))
