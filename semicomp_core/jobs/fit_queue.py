"""Run fits one at a time, in the order asked and never twice, once their kernels are ready."""

import atexit
import subprocess
import sys
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from threading import Event, Lock, RLock, Thread

from semicomp_core.analysis.fitting import warm_up
from semicomp_core.analysis.previews import fit_with_previews
from semicomp_core.analysis.result import Result
from semicomp_core.errors import FitCancelled, InputError, explain_failure
from semicomp_core.jobs.cache import ResultCache, fit_key
from semicomp_core.models.registry import MODELS, models_behind
from semicomp_core.models.settings import Settings
from semicomp_core.trial import Trial

# It takes the keywords progress, cancel and preview.
Task = Callable[..., Result]
Presence = Callable[[], bool]

MOST_JOBS = 16

CACHE_BYTES = 2**30
_LOCK = Lock()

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


@dataclass(eq=False)
class Job:
    """Once `finished` is set, it has a `result`, or a `failure`, or neither: it was cancelled.

    `preview` is the latest rough result, until there is a real one.
    """

    key: Hashable
    model: str
    task: Task
    tickets: list["Ticket"] = field(default_factory=list)
    cancel: Event = field(default_factory=Event)
    finished: Event = field(default_factory=Event)
    fraction: float = 0.0
    stage: str = "Starting"
    preview: Result | None = None
    result: Result | None = None
    failure: str | None = None

    def is_wanted(self) -> bool:
        return any(ticket.is_present() for ticket in self.tickets)


@dataclass(frozen=True, eq=False)
class Ticket:
    """One visitor's interest in a job. `is_present` says whether that visitor is still there."""

    job: Job
    is_present: Presence


class FitQueue:
    """A fit uses every core, so a second worker would only delay the first answer.

    Args:
        fit: `fit_with_previews`, or a function like it.
        cache: Where finished fits go.
        compiled: By model, set once its kernels are ready. A job that waits can be cancelled.
    """

    def __init__(
        self, fit: Callable[..., Result], cache: ResultCache, compiled: Mapping[str, Event]
    ) -> None:
        self._fit = fit
        self._cache = cache
        self._compiled = compiled
        self._jobs: list[Job] = []
        self._working = False
        self._lock = RLock()

    def cached(self, trial: Trial, settings: Settings) -> Result | None:
        """The finished fit, if there is one, under this trial's own labels and notes."""
        result = self._cache.get(fit_key(trial, settings))
        return None if result is None else result.for_trial(trial)

    def submit(self, trial: Trial, settings: Settings, is_present: Presence) -> Ticket:
        """Ask for a fit. Its result may carry another visitor's labels: use `for_trial`."""
        key = fit_key(trial, settings)
        with self._lock:
            if (result := self._cache.get(key)) is not None:
                done = Job(key, settings.model, lambda **_: result, result=result)
                done.finished.set()
                return Ticket(done, is_present)
            return self._join(key, settings.model, partial(self._fit, trial, settings), is_present)

    def run_on(self, result: Result, iterations: int, is_present: Presence) -> Ticket:
        """Ask for a fit to be continued to `iterations` in all."""
        return self._join(
            (fit_key(result.trial, result.requested), iterations),
            result.settings.model,
            lambda preview, **watchers: result.run_on(iterations, **watchers),
            is_present,
        )

    def ahead_of(self, ticket: Ticket) -> int:
        """How many fits must end before this one starts."""
        with self._lock:
            return self._jobs.index(ticket.job) if ticket.job in self._jobs else 0

    def withdraw(self, ticket: Ticket) -> None:
        """Give up a ticket. The fit stops unless another visitor is waiting for it."""
        with self._lock:
            if ticket in ticket.job.tickets:
                ticket.job.tickets.remove(ticket)
                if not ticket.job.is_wanted():
                    self._stop(ticket.job)

    def stop_all(self) -> None:
        with self._lock:
            for job in reversed(self._jobs):
                self._stop(job)

    def _join(self, key: Hashable, model: str, task: Task, is_present: Presence) -> Ticket:
        with self._lock:
            job = next((j for j in self._jobs if j.key == key and not j.cancel.is_set()), None)
            if job is None:
                if len(self._jobs) >= MOST_JOBS:
                    raise InputError(f"{MOST_JOBS} fits are waiting. Try again when one has ended.")
                job = Job(key, model, task)
                self._jobs.append(job)
            ticket = Ticket(job, is_present)
            job.tickets.append(ticket)
            if not self._working:
                self._working = True
                Thread(target=self._work, name="semicomp-fits", daemon=True).start()
            return ticket

    def _stop(self, job: Job) -> None:
        job.cancel.set()
        # The first job is the worker's, which removes it when the cores are free again.
        if job in self._jobs[1:]:
            self._jobs.remove(job)
            job.finished.set()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._jobs:
                    self._working = False
                    return
                job = self._jobs[0]
            self._run(job)
            with self._lock:
                self._jobs.remove(job)
            job.finished.set()

    def _run(self, job: Job) -> None:
        def report(fraction: float, stage: str) -> None:
            job.fraction, job.stage = fraction, stage
            self._give_way_if_abandoned(job)

        try:
            for model in models_behind(job.model):
                while not self._compiled[model].is_set() and not job.cancel.wait(0.1):
                    job.stage = "Preparing the sampler (about a minute, once after installation)"
            report(0.0, "Starting")
            if not job.cancel.is_set():
                show = partial(setattr, job, "preview")
                result = job.task(progress=report, cancel=job.cancel, preview=show)
                self._cache.put(result)
                job.result, job.preview = result, None
        except FitCancelled:
            pass
        except Exception as error:
            job.failure = explain_failure(error)

    def _give_way_if_abandoned(self, job: Job) -> None:
        """Nobody can cancel the fit of a closed tab. It may finish only while it delays nobody."""
        with self._lock:
            if not job.is_wanted() and any(other.is_wanted() for other in self._jobs):
                job.cancel.set()


def shared_queue() -> FitQueue:
    """The first call starts compiling."""
    with _LOCK:
        return _queue()


@cache
def _queue() -> FitQueue:
    return FitQueue(fit_with_previews, ResultCache(CACHE_BYTES), compile_in_background())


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
