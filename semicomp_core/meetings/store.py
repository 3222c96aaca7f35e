"""The data folder: each meeting's record, kept in step with the files that it names.

A fit or a file that no meeting names, as after a crash or a full disk, is deleted when a server
starts, stores or deletes. The empty `files.lock` lets several servers share the folder. A kept
upload is a ZIP archive of the trial's file, its mapping, and any other files that it was read with.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.errors import InputError
from semicomp_core.meetings.access import Keys
from semicomp_core.meetings.cleaning import clean
from semicomp_core.meetings.database import Database, data_folder
from semicomp_core.meetings.fits import SUFFIX, FitFiles
from semicomp_core.meetings.meeting import Marks, Meeting, Meetings
from semicomp_core.meetings.uploads import Upload, Uploads
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.files import PARTIAL
from semicomp_core.sentences.names import trial_in_counts

_LOCK = Lock()

# The names that the store gives. Any other file in its folders is somebody's own.
_STORED = re.compile(rf"[0-9a-f]{{32}}\.(semicomp|zip)|.*\{PARTIAL}")


class Room(NamedTuple):
    """The bytes that each part of a meeting takes, with one number for each fit."""

    on_show: list[int]
    earlier: list[int]
    rows: list[int]
    file: int
    minutes: int

    @property
    def total(self) -> int:
        return sum([*self.on_show, *self.earlier, *self.rows, self.file, self.minutes])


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
            with suppress(InputError):  # A full disk must not keep the meetings shut.
                clean(self._database, self.uploads)
            self._sweep()
        # One thread writes and deletes files, in the order asked. Python waits for it on exit.
        self._clerk = ThreadPoolExecutor(1, "semicomp-store")

    def show(
        self,
        meeting_id: str,
        fits: Sequence[Analysis],
        earlier: Sequence[Analysis] = (),
        refits: Mapping[str, Analysis] | None = None,
        marks: Sequence[Marks] = (),
    ) -> Future[None]:
        """Make these a meeting's fits, in the background, so that no page waits for the disk."""
        return self._clerk.submit(self._show, meeting_id, fits, earlier, refits or {}, marks)

    def settle(self) -> None:
        """Wait until all that has been asked for is on disk."""
        self._clerk.submit(lambda: None).result()

    def room(self, meeting: Meeting) -> Room:
        shown = set(meeting.fits)
        marked = zip((*meeting.fits, *meeting.earlier), meeting.marks, strict=False)
        rows = {name for name, marks in marked if marks.row and not marks.listed}
        rows = (rows | set(meeting.refits.values())) - shown
        groups = (shown, meeting.stored_fits - shown - rows, rows)
        on_show, earlier, of_rows = (list(map(self.fits.size, names)) for names in groups)
        file, minutes = self.uploads.size(meeting.id), len(meeting.minutes.to_json())
        return Room(on_show, earlier, of_rows, file, minutes)

    def delete(self, meeting_id: str) -> None:
        self._clerk.submit(self._delete, meeting_id).result()

    def keep_upload(self, meeting_id: str, upload: Upload) -> None:
        self._clerk.submit(self._keep_upload, meeting_id, upload).result()

    def _show(
        self,
        meeting_id: str,
        fits: Sequence[Analysis],
        earlier: Sequence[Analysis],
        refits: Mapping[str, Analysis],
        marks: Sequence[Marks],
    ) -> None:
        with self._changing_files():
            if self.meetings.find(meeting_id):
                parts: dict[str, Any] = {
                    "fits": tuple(map(self.fits.put, fits)),
                    "earlier": tuple(map(self.fits.put, earlier)),
                    "refits": {key: self.fits.put(fit) for key, fit in refits.items()},
                    "marks": tuple(marks),
                    "title": _title(fits[0].result),
                }
                self.meetings.amend(meeting_id, lambda now: replace(now, **parts))

    def _keep_upload(self, meeting_id: str, upload: Upload) -> None:
        with self._changing_files():
            self.uploads.write(meeting_id, upload)

    def _delete(self, meeting_id: str) -> None:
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
        named = {one.id: {one.id, *one.stored_fits} for one in self.meetings.all()}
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
    return f"{trial.name} · {covariates} · {trial_in_counts(trial)} · {run}"
