"""The stored fits: saved analyses, named by their content."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from threading import Lock
from weakref import WeakValueDictionary

from semicomp_core.analysis.record import Analysis
from semicomp_core.runtime.files import INTERNAL, replacing, size_on_disk
from semicomp_core.runtime.memo import remembered
from semicomp_core.saving import manifest
from semicomp_core.saving.api import load_analysis, write_analysis

SUFFIX = ".semicomp"


def fit_name(fit: Analysis) -> str:
    """The draws count too, since another release may draw others from the same seed."""
    about, result = manifest.describe(fit), fit.result
    facts = [about[key] for key in ("trial", "settings", "mapping", "recipe")]
    content = hashlib.sha256((json.dumps(facts) + json.dumps(about["requested"])).encode())
    content.update(result.times.tobytes())
    for grouping in (*result.trial.strata, *result.trial.subgroups):
        content.update(grouping.codes.tobytes())
    for draws in result.curves.posterior.draws:
        content.update(draws.covariance.tobytes())
    return content.hexdigest()[:32]


class FitFiles:
    """All who look at a fit share one copy in memory, for as long as any of them holds it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: WeakValueDictionary[str, Analysis] = WeakValueDictionary()
        self._sound: set[str] = set()
        self._lock = Lock()

    def put(self, fit: Analysis) -> str:
        name = remembered(fit, fit_name)
        # A file that this server has neither read nor written may be damaged.
        if name not in self._sound or not self._path(name).exists():
            with suppress(OSError):  # Saving gives the cause.
                self._folder.mkdir(0o700, exist_ok=True)
            with replacing(self._path(name), INTERNAL) as file:
                write_analysis(fit, file)
        self._held.setdefault(name, fit)
        self._sound.add(name)
        return name

    def get(self, name: str) -> Analysis:
        with self._lock:
            if (fit := self._held.get(name)) is None:
                fit = self._held[name] = load_analysis(self._path(name))
                self._sound.add(name)
            return fit

    def size(self, name: str) -> int:
        return size_on_disk(self._path(name))

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}{SUFFIX}"
