"""A server with no browser and no worker thread: a fit ends when the test says so."""

from functools import cache

from semicomp_core import fit, simulate
from semicomp_core.analysis.previews import preview_of
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.fit_queue import FitQueue
from semicomp_core.meetings.store import Store
from semicomp_core.meetings.uploads import Upload
from semicomp_core.reading.mapping import Mapping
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
