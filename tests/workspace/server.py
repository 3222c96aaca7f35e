"""A server with no browser and no worker thread: a fit ends when the test says so."""

import html
import io
import time
import zipfile
from functools import cache

from semicomp_core import Expert, RhoPrior, fit, simulate
from semicomp_core.analysis.planning import plan_of
from semicomp_core.analysis.previews import preview_of
from semicomp_core.assumptions.beliefs import MEETING, Agreement
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.fit_queue import FitQueue
from semicomp_core.meetings.store import Store
from semicomp_core.meetings.uploads import Upload
from semicomp_core.reading.mapping import Mapping
from semicomp_core.report import WRITERS
from semicomp_core.saving.api import analysis_to_bytes
from semicomp_core.workspace.desks import Desks
from semicomp_core.workspace.tabs import Guest, Host

SHORT = {"chains": 1, "iterations": 20, "most_iterations": 20}
# Equal jobs give equal results, so each is fitted once for all tests.
_FITS = {}


def fitted(job):
    if job.key not in _FITS:
        _FITS[job.key] = fit(job.trial, job.settings, workers=1)
    return _FITS[job.key]


@cache
def table(name):
    """Three arms, a covariate with gaps, and identifiers that a search of the disk can find."""
    rows = simulate(1, 75, seed=ord(name))
    rows.loc[::5, "arm"] = 2
    rows.loc[[1, 2, 3], "x1"] = None
    return rows.assign(id=[f"SIMULATED-{name}-{number}" for number in range(len(rows))])


def upload(name, rows=None, **choices):
    content = (table(name) if rows is None else rows).to_csv(index=False).encode()
    mapping = Mapping().with_choices(**{"control": 0, "treatment": 1} | choices)
    return Upload(f"{name}.csv", content, None, mapping)


class ManualQueue(FitQueue):
    def __init__(self, cache_bytes):
        super().__init__(self._fit_now, ResultCache(cache_bytes))
        self._working, self.started = True, []

    def _fit_now(self, job, progress, cancel, show):
        self.started.append(job)
        return fitted(job)

    def step(self):
        more = self._run_the_first()
        self._working = True
        return more


class Server:
    def __init__(self, folder, cache_bytes=2**30):
        self.store, self.queue = Store(folder), ManualQueue(cache_bytes)
        self.desks, self.closed = Desks(self.store, self.queue), set()

    def host(self, meeting_id=None, browser="laptop", has_pass=False):
        token = object()
        tab = Host(self.desks, browser, lambda: token not in self.closed, has_pass=has_pass)
        tab.close = lambda: self.closed.add(token)
        if meeting_id:
            tab.open(meeting_id)
        return tab

    def guest(self, host, key="phone"):
        host.make_link("")
        tab = Guest(self.store, self.store.keys.links_to(host.desk.id)[-1].token, key)
        tab.catch_up()
        return tab

    def finish(self, *tabs):
        """Let every fit end and be stored."""
        while self.queue.step():
            pass
        self.store.settle()
        for tab in tabs:
            tab.catch_up()

    def wait_until_stored(self, host, fitting=True):
        """A write that has failed is tried again only after a pause."""
        for _ in range(1000):
            self.finish() if fitting else self.store.settle()
            host.catch_up()
            if host.desk.writer.is_done:
                return
            time.sleep(0.01)
        raise AssertionError(host.failure)

    def preview(self, host):
        host.see_results(preview_of(fitted(host.lead_run.job)).for_trial(host.workspace.trial))
        host.catch_up()

    def restart(self):
        self.queue.stop_all()
        self.store.settle()
        return Server(self.store.folder)

    def files(self):
        self.store.settle()
        return list(self.store.folder.glob("*/*"))

    def disk(self):
        self.store.settle()
        files = [path for path in self.store.folder.rglob("*") if path.is_file()]
        return b"".join(path.read_bytes() for path in files)


def give(tab, name, lower=0.1, upper=0.5, reason="", **more):
    """A range for the question that the tab shows."""
    tab.catch_up()
    asked = tab.workspace.meeting.question
    about = {"arms": asked[:2], "covariates": asked.covariates} if asked else {}
    tab.give_range(Expert(name, lower, upper, reason, **about), **more)


def agree(host, prior=None):
    """On the pool, unless there is another `prior`."""
    host.catch_up()
    asked, experts = host.workspace.meeting.question, host.workspace.minutes.experts
    about = (asked[:2], asked.covariates) if asked else ()
    host.agree(Agreement(prior or RhoPrior.pool(experts), MEETING, experts, *about))


def downloads(analysis):
    """The text of every file that can be downloaded, the saved analysis's record included."""
    files = [write(analysis) for write in WRITERS.values()]
    files += [] if analysis.result.trial.for_guests else [analysis_to_bytes(analysis)]
    return plan_of(analysis) + "".join(map(text_of, files))


def text_of(file):
    if not zipfile.is_zipfile(io.BytesIO(file)):
        return html.unescape(file.decode())
    with zipfile.ZipFile(io.BytesIO(file)) as archive:
        names = [name for name in archive.namelist() if name.endswith((".xml", ".json"))]
        return "".join(archive.read(name).decode() for name in names)
