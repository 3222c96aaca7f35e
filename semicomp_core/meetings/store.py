"""The data folder: each meeting's record, and its fits as saved analyses named by content."""

import hashlib
import json
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from threading import Lock
from weakref import WeakValueDictionary

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.meetings.access import Keys
from semicomp_core.meetings.database import Database, data_folder
from semicomp_core.meetings.meeting import Meeting, Meetings, new_id
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.uploads import Uploads
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.files import PARTIAL
from semicomp_core.saving import manifest
from semicomp_core.saving.api import load_analysis, save_analysis

_LOCK = Lock()

SUFFIX = ".semicomp"
# A partial file this old was left by a crash, and is not being written by another server.
_ABANDONED_SECONDS = 3600


class Store:
    def __init__(self, folder: Path) -> None:
        database = Database(folder)
        self.folder = folder
        self.meetings = Meetings(database)
        self.keys = Keys(database)
        self.fits = FitFiles(folder / "fits")
        self.fits.sweep()
        self.uploads = Uploads(folder / "uploads")
        # For each meeting, the fits that wait to be written, and whether to keep the earlier ones.
        self._waiting: dict[str, tuple[Sequence[Analysis], bool]] = {}
        self._lock = Lock()
        # One thread writes and deletes files, in the order asked. Python waits for it on exit.
        self._clerk = ThreadPoolExecutor(1, "semicomp-store")

    def show(
        self, meeting_id: str, fits: Sequence[Analysis], *, keep_earlier: bool = False
    ) -> Future[None]:
        """Make these a meeting's fits, in the background, so that no page waits for the disk.

        The fit that they replace stays stored, as a meeting of its own, if `keep_earlier` or if
        notes or ranges were written while it was on show, since they may speak of its numbers.
        Fits that are replaced before their turn are never written.
        """
        with self._lock:
            keep_earlier |= self._waiting.get(meeting_id, ((), False))[1]
            self._waiting[meeting_id] = (fits, keep_earlier)
        return self._clerk.submit(self._show, meeting_id)

    def settle(self) -> None:
        """Wait until all that has been asked for is on disk."""
        self._clerk.submit(lambda: None).result()

    def delete(self, meeting_id: str) -> None:
        self._clerk.submit(self._delete, meeting_id).result()

    def _show(self, meeting_id: str) -> None:
        with self._lock:
            fits, keep_earlier = self._waiting.pop(meeting_id, ((), False))
        if not fits or (before := self.meetings.find(meeting_id)) is None:
            return
        names = tuple(self.fits.put(fit) for fit in fits)
        replaced = before.fits and before.fits[0] not in names
        if replaced and (keep_earlier or before.minutes != Minutes()):
            self._keep_copy(before, keep_earlier)
        title = _title(fits[0].result)
        self.meetings.amend(meeting_id, lambda now: replace(now, fits=names, title=title))
        self._delete_unused(before.fits)

    def _keep_copy(self, meeting: Meeting, always: bool) -> None:
        """Otherwise one for each state of the minutes, however often the sliders move."""
        words = hashlib.sha256((meeting.id + meeting.minutes.to_json()).encode()).hexdigest()[:32]
        taken = self.meetings.find(words) is not None
        alike = [
            other
            for other in self.meetings.all()
            if other.id != meeting.id
            and (other.fits[:1], other.minutes) == (meeting.fits[:1], meeting.minutes)
        ]
        if not alike and (always or not taken):
            title = f"{meeting.title} · earlier fit"
            self.meetings.add(replace(meeting, id=new_id() if taken else words, title=title))

    def _delete(self, meeting_id: str) -> None:
        self.uploads.release(meeting_id)
        self.uploads.erase(meeting_id)
        if (meeting := self.meetings.find(meeting_id)) is not None:
            self.meetings.remove(meeting_id)
            self._delete_unused(meeting.fits)

    def _delete_unused(self, names: Iterable[str]) -> None:
        used = {name for meeting in self.meetings.all() for name in meeting.fits}
        for name in set(names) - used:
            self.fits.delete(name)


def shared_store() -> Store:
    """The one store of a server."""
    with _LOCK:
        return _store_in(data_folder())


@cache
def _store_in(folder: Path) -> Store:
    return Store(folder)


def _title(result: Result) -> str:
    trial, settings = result.trial, result.settings
    covariates = ", ".join(trial.covariate_names) or "no covariates"
    run = (
        f"{MODELS[settings.model].label}, {settings.iterations:,} iterations, seed {settings.seed}"
    )
    return f"{trial.name} · {covariates} · {run}"


def fit_name(result: Result, mapping: str | None) -> str:
    """The draws count too, since another release may draw others from the same seed."""
    about = manifest.describe(Analysis(result=result, mapping=mapping))
    content = hashlib.sha256(json.dumps([about["trial"], about["settings"], mapping]).encode())
    if "requested" in about:
        content.update(json.dumps(about["requested"]).encode())
    content.update(result.times.tobytes())
    for draws in result._curves.posterior.draws:
        content.update(draws.covariance.tobytes())
    return content.hexdigest()[:32]


class FitFiles:
    """All who look at a fit share one copy in memory, for as long as any of them holds it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._held: WeakValueDictionary[str, Analysis] = WeakValueDictionary()
        self._lock = Lock()

    def put(self, fit: Analysis) -> str:
        name = fit_name(fit.result, fit.mapping)
        # A file that this server has neither read nor written may be damaged.
        if name not in self._held or not self._path(name).exists():
            self._folder.mkdir(0o700, exist_ok=True)
            save_analysis(Analysis(result=fit.result, mapping=fit.mapping), self._path(name))
        self._held.setdefault(name, fit)
        return name

    def get(self, name: str) -> Analysis:
        with self._lock:
            if (fit := self._held.get(name)) is None:
                fit = self._held[name] = load_analysis(self._path(name))
            return fit

    def size(self, name: str) -> int:
        with suppress(FileNotFoundError):
            return self._path(name).stat().st_size
        return 0

    def delete(self, name: str) -> None:
        self._path(name).unlink(missing_ok=True)

    def sweep(self) -> None:
        """Delete what a crash left half written."""
        for path in self._folder.glob(f".*{PARTIAL}"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                    path.unlink()

    def _path(self, name: str) -> Path:
        return self._folder / f"{name}{SUFFIX}"
