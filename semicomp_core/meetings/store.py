"""The data folder: each meeting's record, kept in step with the files that it names."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from threading import Lock

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.errors import InputError
from semicomp_core.meetings.access import Keys
from semicomp_core.meetings.database import Database, data_folder
from semicomp_core.meetings.fits import SUFFIX, FitFiles
from semicomp_core.meetings.meeting import Meeting, Meetings, new_id
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.uploads import Upload, Uploads
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.files import PARTIAL

_LOCK = Lock()

# The names that the store gives. Any other file in its folders is somebody's own.
_STORED = re.compile(rf"[0-9a-f]{{32}}\.(semicomp|zip)|.*\{PARTIAL}")


class Store:
    def __init__(self, folder: Path) -> None:
        self._database = Database(folder)
        self.folder = folder
        self.meetings = Meetings(self._database)
        self.keys = Keys(self._database)
        self.fits = FitFiles(folder / "fits")
        self.uploads = Uploads(folder / "uploads")
        with self._database.locking_files():
            if self._database.is_new:
                self._recover()
            self._sweep()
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

    def keep_upload(self, meeting_id: str, upload: Upload) -> None:
        self._clerk.submit(self._keep_upload, meeting_id, upload).result()

    def _show(self, meeting_id: str) -> None:
        with self._lock:
            fits, keep_earlier = self._waiting.pop(meeting_id, ((), False))
        if not fits:  # An earlier turn has already stored the latest.
            return
        with self._changing_files():
            if (before := self.meetings.find(meeting_id)) is None:
                return
            names = tuple(self.fits.put(fit) for fit in fits)
            replaced = before.fits and before.fits[0] not in names
            if replaced and (keep_earlier or before.minutes != Minutes()):
                self._keep_copy(before, keep_earlier)
            title = _title(fits[0].result)
            self.meetings.amend(meeting_id, lambda now: replace(now, fits=names, title=title))

    def _keep_upload(self, meeting_id: str, upload: Upload) -> None:
        with self._changing_files():
            self.uploads.write(meeting_id, upload)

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
        with self._database.locking_files():
            # Files first: on a full disk, the database has no room to change until they are gone.
            failures = self._sweep(as_if_without=meeting_id)
            self.meetings.remove(meeting_id)
        if failures:
            raise InputError(
                f"The meeting is deleted, but {failures[0].filename} is not: "
                f"{failures[0].strerror}. It holds patient data. semicomp tries again as it starts."
            )

    @contextmanager
    def _changing_files(self) -> Iterator[None]:
        """Whether the change is completed or not, only files that a meeting names outlast it."""
        with self._database.locking_files():
            try:
                yield
            finally:
                self._sweep()

    def _sweep(self, as_if_without: str = "") -> list[OSError]:
        """Delete the files that no meeting names, whole or half written. Returns the failures."""
        named = {one.id: {one.id, *one.fits} for one in self.meetings.all()}
        released = named.pop(as_if_without, set())
        used, failures = set().union(*named.values()), []
        for path in [*self.folder.glob("fits/*"), *self.folder.glob("uploads/*")]:
            if path.stem not in used and (path.stem in released or _STORED.fullmatch(path.name)):
                try:
                    path.unlink(missing_ok=True)
                except OSError as error:
                    failures.append(error)
        return failures

    def _recover(self) -> None:
        """Fits that outlived their database are listed, and not swept up."""
        for path in self.folder.glob(f"fits/*{SUFFIX}"):
            if _STORED.fullmatch(path.name):
                self.meetings.add(Meeting(title="Recovered fit", fits=(path.stem,)))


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
