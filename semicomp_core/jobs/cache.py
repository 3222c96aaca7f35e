"""Finished fits, kept within a bound in bytes."""

from collections.abc import Container
from threading import Lock

from semicomp_core.analysis.result import Result
from semicomp_core.jobs.job import Job


class ResultCache:
    """Forgets the results that were used longest ago.

    A result grows as it memoizes, so sizes are read afresh at every use. That rules out the
    usual caches, which weigh an entry once.
    """

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._results: list[Result] = []
        self._lock = Lock()

    def get(self, job: Job) -> Result | None:
        """It may carry another visitor's labels: use `for_trial`."""
        result = next(filter(job.is_done_by, self._results), None)
        self.put(result)
        return result

    def put(self, result: Result | None) -> None:
        with self._lock:
            kept = [one for one in self._results if one is not result]
            kept += [result] if result else []
            # One that can never fit goes first, so that it does not take all others with it.
            kept = [one for one in kept if one.nbytes <= self._most_bytes]
            while sum(one.nbytes for one in kept) > self._most_bytes:
                del kept[0]
            self._results = kept

    def forget(self, digests: Container[str]) -> None:
        with self._lock:
            self._results = [one for one in self._results if one.trial.digest not in digests]
