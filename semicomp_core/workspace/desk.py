"""The one holder of a workspace, which keeps the queue and the disk in step with it."""

from collections.abc import Callable
from threading import RLock
from typing import NamedTuple, Protocol

from semicomp_core.errors import InputError
from semicomp_core.jobs.fit_queue import FitQueue, Run
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.merging import merged_fields
from semicomp_core.meetings.store import Store
from semicomp_core.workspace.storage import Writer, stored_fits
from semicomp_core.workspace.workspace import Workspace

Action = Callable[[Workspace], Workspace]


class Seat(Protocol):
    def is_at(self, desk: "Desk") -> bool: ...


class State(NamedTuple):
    """A desk at one moment. `runs` are by name, and `failure` says why the disk lags behind."""

    workspace: Workspace
    runs: dict[str, Run]
    failure: str | None = None


class Desk:
    """All the tabs of a meeting's host work at one desk, so that none can undo another's work.

    Attributes:
        row: The meeting as the database has it. None until there is something to keep.
        browsers: Those that brought the file, which may hold identifiers.
        tabs: Those that have sat down here. Some may have left.
        writer: It keeps the fits and any kept file on disk.
    """

    def __init__(
        self, workspace: Workspace, row: Meeting | None, store: Store, queue: FitQueue
    ) -> None:
        self.workspace, self.row, self._store, self._queue = workspace, row, store, queue
        self.id, self.is_deleted = workspace.meeting.id, False
        self.browsers: set[str] = set()
        self.tabs: tuple[Seat, ...] = ()
        self.writer = Writer(store, workspace)
        self._runs: dict[str, Run] = {}
        self._failure: str | None = None
        self._is_resting = False
        self._digests: set[str] = set()
        self._lock = RLock()

    def is_present(self) -> bool:
        return any(tab.is_at(self) for tab in self.tabs)

    def catch_up(self) -> None:
        self.apply(lambda workspace: workspace)

    def apply(self, action: Action) -> State:
        with self._lock:
            if self._is_resting and self._refresh() and self.row:
                self.workspace = self.workspace.restoring(stored_fits(self._store, self.row))
            self._is_resting = False
            # A guest may write in between, and the action is then taken afresh.
            while self._refresh() and not self._commit(action(self.workspace).settled()):
                pass
            while not self.is_deleted and self._ask():
                self._refresh()
            if not self.is_deleted:
                self._commit(self.workspace)
            if self.row and not self.is_deleted:
                self.writer.write(self.workspace)
            return State(self.workspace, self._runs, self._failure or self.writer.failure)

    def rest(self) -> None:
        """Free the memory of the fits that are not on show, if the disk has them all."""
        with self._lock:
            if self._is_resting or not self.workspace.on_show:
                return
            self.catch_up()
            if self.row and self.writer.is_done and not self._runs:
                self._digests |= {fit.result.trial.digest for fit in self.workspace.fits}
                self.workspace, self._is_resting = self.workspace.resting(), True
                self.writer.forget_fits()

    def store(self) -> None:
        with self._lock:
            if not (self.row or self.is_deleted):
                self.row = self._store.meetings.add(self.workspace.meeting)

    def keep_file(self, keep: bool) -> None:
        """Whether the file is kept is recorded nowhere else than by its being on disk."""
        with self._lock:
            source = self.workspace.source
            if keep and source and not source.upload.sample:
                self.store()
                self.writer.keep(source.upload)
            elif not keep:
                self.writer.keep(None)

    def close(self) -> None:
        """Nothing that arrives later is kept."""
        with self._lock:
            self.is_deleted = True
            for run in reversed(self._runs.values()):
                self._queue.withdraw(run, self)
            self._digests |= {fit.result.trial.digest for fit in self.workspace.fits}
            self._queue.cache.forget(self._digests)
            self.writer.forget_fits()
            self.workspace, self._runs = Workspace(Meeting(self.id)), {}

    def _refresh(self) -> bool:
        """Take in what others have written, and the fits that have ended. False if deleted."""
        if self.row and not self.is_deleted:
            if (row := self._store.meetings.find(self.id)) is None:
                self.close()
            elif row != self.row:
                # What could not be written yet must outlast what others have written.
                meeting = merged_fields(self.row, row, self.workspace.meeting)
                self.row, self.workspace = row, self.workspace.with_meeting(meeting)
        ended = {name: run for name, run in self._runs.items() if run.finished.is_set()}
        self._runs = {name: run for name, run in self._runs.items() if name not in ended}
        for run in ended.values():
            if run.result:
                self.workspace = self.workspace.receiving(run.result).settled()
            elif run.failure:
                self.workspace = self.workspace.failing(run.job, run.failure)
        return not self.is_deleted

    def _commit(self, workspace: Workspace) -> bool:
        """False if the meeting has changed meanwhile. A full disk must not stop the work."""
        meeting, before = workspace.meeting, self.row
        try:
            if before and meeting != before:
                row = self._store.meetings.amend(
                    self.id, lambda now: meeting if now == before else now
                )
                if row != meeting:
                    return False
                self.row = row
            elif not before and (meeting.has_begun or workspace.on_show):
                self.row = self._store.meetings.add(meeting)
            self._failure = None
        except InputError as error:
            self._failure = str(error)
        self.workspace = workspace
        return True

    def _ask(self) -> bool:
        """Have the queue run what is lacking, in its order. True if some has ended already."""
        self._runs = self._queue.follow(self.workspace.due, self._runs, self)
        return any(run.finished.is_set() for run in self._runs.values())
