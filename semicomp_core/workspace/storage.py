"""Between a workspace and the data folder: its fits are read, and its files are written."""

from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from time import monotonic

from semicomp_core.analysis.estimates import at_times
from semicomp_core.analysis.record import Analysis
from semicomp_core.errors import InputError, explain_failure
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.store import Store
from semicomp_core.meetings.uploads import Upload
from semicomp_core.workspace.fits import StoredFits
from semicomp_core.workspace.workspace import Workspace

# A write that fails is tried again after so many times as long as it took, or these seconds.
_PATIENCE, _LONGEST_WAIT = 10, 30.0


def stored_fits(store: Store, meeting: Meeting) -> StoredFits:
    """An earlier fit or a row whose file is lost must not keep the meeting shut."""

    def found(name: str) -> Analysis | None:
        with suppress(InputError):
            return _whole(store.fits.get(name))
        return None

    shown = [_whole(store.fits.get(name)) for name in meeting.fits]
    refits = {key: fit for key, name in meeting.refits.items() if (fit := found(name))}
    return StoredFits(shown, list(map(found, meeting.earlier)), refits, meeting.marks)


def _whole(fit: Analysis) -> Analysis:
    """The pages draw whole curves, but a fit may have been saved with a few times only."""
    result = at_times(fit.result)
    return fit if result is fit.result else replace(fit, result=result)


class Writer:
    """It writes one meeting's fits and kept file as they change, and tries again until it can.

    Attributes:
        failures: Why the "fits" or the "file" on disk lag behind.
    """

    def __init__(self, store: Store, workspace: Workspace) -> None:
        self._store, self._id = store, workspace.meeting.id
        self.failures: dict[str, str] = {}
        self._upload = workspace.source and workspace.source.upload
        self._fits: object = None
        self._writing: Future[None] | None = None
        self._retry_at: dict[str, float] = {}

    @property
    def failure(self) -> str | None:
        return next(iter(self.failures.values()), None)

    @property
    def is_done(self) -> bool:
        return not (self._writing or self.failures)

    def write(self, workspace: Workspace) -> None:
        if workspace.on_show:
            self._write_fits(workspace.to_store)
        if self._writing and self._writing.done():
            cause, self._writing = self._writing.exception(), None
            self.failures.pop("fits", None)
            self.failures |= {"fits": explain_failure(cause)} if cause else {}
        if workspace.source:
            self._write_upload(workspace.source.upload)

    def keep(self, upload: Upload | None) -> None:
        """None erases the file that is kept."""
        if upload:
            self._store.keep_upload(self._id, upload)
        else:
            self._store.uploads.erase(self._id)
        self._upload = upload
        self.failures.pop("file", None)

    def forget_fits(self) -> None:
        self._fits = None

    def _write_fits(self, stored: StoredFits) -> None:
        content = stored._replace(refits={}), {k: fit.result for k, fit in stored.refits.items()}
        is_due = "fits" in self.failures and not self._writing and self._may_retry("fits")
        if content == self._fits and not is_due:
            return
        if self._writing:
            self._writing.cancel()  # It is replaced before its turn.
        started, earlier = monotonic(), list(filter(None, stored.earlier))
        self._fits = content
        self._writing = self._store.show(
            self._id, stored.shown, earlier, stored.refits, stored.marks
        )
        self._writing.add_done_callback(lambda _: self._tried("fits", started))

    def _write_upload(self, upload: Upload) -> None:
        before = self._upload
        if upload is before or not self._store.uploads.is_on_disk(self._id):
            return
        # Another file is never stored unasked, nor put in the place of the one that was kept.
        if upload.sample or (before and before.content != upload.content):
            return
        if self._may_retry("file"):
            started = monotonic()
            try:
                self.keep(upload)
            except InputError as error:
                self.failures["file"] = str(error)
                self._tried("file", started)

    def _tried(self, part: str, started: float) -> None:
        wait = min(_PATIENCE * (monotonic() - started), _LONGEST_WAIT)
        self._retry_at[part] = monotonic() + wait

    def _may_retry(self, part: str) -> bool:
        return monotonic() >= self._retry_at.get(part, 0)
