"""The workspaces that a server holds: begun, found again, reopened from the disk and deleted."""

import time
from dataclasses import replace
from functools import cache
from threading import Lock, RLock

from semicomp_core.analysis.estimates import assuming, at_times
from semicomp_core.analysis.record import Analysis, said_in
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.errors import InputError
from semicomp_core.jobs.fit_queue import FitQueue, shared_queue
from semicomp_core.meetings.meeting import Focus, Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.store import Store, shared_store
from semicomp_core.reading.api import load_mapping
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.workspace.desk import Desk
from semicomp_core.workspace.fits import StoredFits
from semicomp_core.workspace.source import read, sample_upload, upload_read_as
from semicomp_core.workspace.storage import stored_fits
from semicomp_core.workspace.workspace import Workspace

# Of those with no open tab.
MOST_HELD, HELD_SECONDS = 8, 12 * 3600
_LOCK = Lock()


class Desks:
    def __init__(self, store: Store, queue: FitQueue) -> None:
        self.store, self.queue = store, queue
        self._used: dict[Desk, float] = {}
        self._lock = RLock()

    def start(self, workspace: Workspace, row: Meeting | None = None) -> Desk:
        desk = Desk(workspace, row, self.store, self.queue)
        with self._lock:
            # The one that was left last keeps its earlier fits in memory, for a refresh.
            resting = [one for one in self.held() if not one.is_present()][1:]
            self._used[desk] = time.time()
        for one in resting:
            one.rest()
        return desk

    def find(self, meeting_id: str) -> Desk | None:
        """From memory, or else from the disk."""
        with self._lock:
            if desk := next((one for one in self.held() if one.id == meeting_id), None):
                self._used[desk] = time.time()
                return desk
            self.store.settle()
            row = self.store.meetings.find(meeting_id)
            return self._reopen(row) if row else None

    def meeting(self, meeting_id: str) -> Meeting | None:
        """Its record alone: no file is read, and no desk counts as used."""
        desk = next((one for one in self.held() if one.id == meeting_id), None)
        return desk.workspace.meeting if desk else self.store.meetings.find(meeting_id)

    def held(self) -> list[Desk]:
        """The one used last comes first. Those that have been idle too long are forgotten."""
        with self._lock:
            desks = sorted(self._used, key=self._used.__getitem__, reverse=True)
            idle = [one for one in desks if not one.is_present() and not one.is_deleted]
            oldest = time.time() - HELD_SECONDS
            # A desk is new for a moment before its tab sits down.
            worth = [one for one in idle if one.workspace.source or one.row or not one.tabs]
            kept = [one for one in worth if self._used[one] > oldest][:MOST_HELD]
            desks = [one for one in desks if one in kept or not (one in idle or one.is_deleted)]
            self._used = {one: self._used[one] for one in desks}
            return desks

    def take_in(self, saved: Analysis, browser: str) -> Desk:
        """A saved analysis never enters the cache, where it could pass for somebody else's fit."""
        focus = Focus(time=saved.time, assumptions=saved.result.assumptions)
        meeting = Meeting(browser=browser, focus=focus, results_seen=True, shown_to=None)
        meeting = meeting.with_minutes(Minutes(**said_in(saved)))
        result = assuming(at_times(saved.result), PAPER)
        fit = Analysis(result=result, mapping=saved.mapping, recipe=saved.recipe)
        refits = {key: Analysis(result=at_times(one)) for key, one in saved.refits.items()}
        return self.start(Workspace.reopening(meeting, StoredFits([fit], refits=refits)))

    def delete(self, meeting_id: str) -> None:
        with self._lock:
            for desk in self.held():
                if desk.id == meeting_id:
                    desk.close()
            self.store.delete(meeting_id)

    def _reopen(self, row: Meeting) -> Desk:
        stored = stored_fits(self.store, row)
        workspace, failures = Workspace.reopening(row, stored), {}
        try:
            upload = self.store.uploads.read(row.id)
        except InputError as error:
            upload, failures = None, {"file": error.notice}
        if row.file in SAMPLES:
            upload = sample_upload(row.file)
            if stored.shown and (mapping := stored.shown[0].mapping):
                upload = upload_read_as(upload, load_mapping(mapping.encode()).as_settled())
        desk = self.start(replace(workspace, source=read(upload)) if upload else workspace, row)
        desk.writer.failures |= failures
        return desk


def shared_desks() -> Desks:
    with _LOCK:
        return _desks(shared_store(), shared_queue())


_desks = cache(Desks)
