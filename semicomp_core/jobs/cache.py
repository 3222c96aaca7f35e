"""Finished fits, kept by their data and settings within a bound in bytes."""

from collections import OrderedDict
from threading import Lock

from semicomp_core.analysis.result import Result
from semicomp_core.models.settings import Settings
from semicomp_core.trial import Trial

FitKey = tuple[str, Settings, str | None]


def fit_key(trial: Trial, settings: Settings) -> FitKey:
    # The unit decides the times at which a run is judged, and so where an open-ended one stops.
    return trial.digest, settings.spelt_out(), trial.time_unit if settings.open_ended else None


class ResultCache:
    """Forgets the results that were used longest ago.

    A result grows as it memoizes, so sizes are read afresh at every use. That rules out the
    usual caches, which weigh an entry once.
    """

    def __init__(self, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        self._results: OrderedDict[FitKey, Result] = OrderedDict()
        self._lock = Lock()

    def get(self, key: FitKey) -> Result | None:
        with self._lock:
            result = self._results.get(key)
            if result is not None:
                self._results.move_to_end(key)
            self._trim()
            return result

    def put(self, result: Result) -> None:
        key = fit_key(result.trial, result.requested)
        with self._lock:
            self._results[key] = result
            self._results.move_to_end(key)
            self._trim()

    def _trim(self) -> None:
        sizes = {key: result.nbytes for key, result in self._results.items()}
        # One that can never fit goes first, so that it does not take all others with it.
        for key in sorted(sizes, key=lambda key: sizes[key] <= self._most_bytes):
            if sum(sizes.values()) <= self._most_bytes:
                break
            del self._results[key], sizes[key]
