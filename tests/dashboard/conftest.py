"""A small simulated trial, its fits, and the dashboard without a browser."""

import json
import re
from dataclasses import replace
from threading import Event

import pytest
from streamlit.testing.v1 import AppTest

from pages.parts.explorer import glance
from semicomp_core import FitCancelled, Settings, fit, read_trial, simulate
from semicomp_core.analysis.previews import preview_of
from semicomp_core.jobs import fit_queue
from semicomp_core.jobs.cache import ResultCache
from semicomp_core.jobs.fit_queue import FitQueue
from semicomp_core.meetings.uploads import Upload
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.pipeline import Reading
from semicomp_core.reading.problems import Review
from semicomp_core.runtime.files import resource_root
from semicomp_core.workspace.controls import DEFAULTS
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.tabs import Guest
from semicomp_core.workspace.workspace import Workspace

PATIENCE = 300
SHORT = {"chains": 2, "iterations": 50}
ALL_MODELS = {"model": "bnp", "with_others": True, "until_converged": False}
# Equal data and settings give equal results, so each is fitted once for all tests.
_FITS = {}


def simulated_trial(covariate):
    table = simulate(1, 120, seed=1)
    table["arm"] = table["arm"].map({0: "Placebo", 1: "Drug"})
    return read_trial(
        table, control="Placebo", treatment="Drug", covariates=[covariate], time_unit="days"
    )


@pytest.fixture(scope="session")
def trial():
    return simulated_trial("x2")


@pytest.fixture(scope="session")
def trial_with_x1():
    """Its covariate is continuous."""
    return simulated_trial("x1")


@pytest.fixture(scope="session")
def result(trial):
    return fit(trial, Settings(model="bnp", **SHORT))


@pytest.fixture(scope="session")
def naive(trial):
    return fit(trial, Settings(model="naive", **SHORT))


@pytest.fixture(scope="session")
def fits(trial, result, naive):
    adaptive = fit(trial, Settings(model="adaptive", **SHORT))
    return {"BNP": result, "Naive": naive, "Adaptive": adaptive}


@pytest.fixture
def renamed(trial):
    """The same patients, with another name for the treatment arm."""
    return lambda label: replace(trial, treatment=replace(trial.treatment, label=label))


class Dashboard:
    """The real pages on a queue of their own. `fitted` lists the fits that they started."""

    def __init__(self, trial):
        self.fitted = []
        self._tab = {}
        self.gate = Event()
        self.gate.set()
        # While this is set, a fit stays at its preview.
        self.previewing = Event()
        self.queue = FitQueue(self._fit, ResultCache(2**30))
        self._trial = trial

    def start(self):
        self.app = AppTest.from_file(resource_root() / "app.py", default_timeout=PATIENCE).run()
        self.use(self._trial)

    def _fit(self, job, progress, cancel, show):
        while not self.gate.wait(0.01):
            progress(0.0, "Held")
            if cancel.is_set():
                raise FitCancelled
        if cancel.is_set():
            raise FitCancelled
        self.fitted.append(job.settings)
        if job.key not in _FITS:
            _FITS[job.key] = fit(job.trial, job.settings, progress=progress, cancel=cancel)
        if self.previewing.is_set():
            show(preview_of(_FITS[job.key]))
        while self.previewing.is_set():
            if cancel.wait(0.01):
                raise FitCancelled
        return _FITS[job.key]

    @property
    def tab(self):
        return self.app.session_state["session"].tab

    def use(self, trial):
        """As if its file had been read. Nothing is fitted until a page is opened."""
        upload = Upload("simulated.csv", b"", None, Mapping())
        source = trial and Source(upload, Reading(Mapping(), Review(), trial))
        self._change(lambda now: replace(now, source=source))

    def _change(self, action):
        # A fit that ends meanwhile has the desk write back the workspace that it had read.
        with self.tab.desk._lock:
            self.tab.desk.workspace = action(self.tab.desk.workspace)

    def open(self, address):
        """A place, or a view in it, such as explore/survival."""
        page, _, view = address.partition("/")
        self._tab = {}
        self.app.session_state[f"view_{page}"] = view
        self.app.switch_page(f"pages/views/{page}.py").run()
        assert not self.app.exception
        assert not self.says("An unexpected error")
        return self.app

    def open_tab(self, page, key, label):
        self.open(page)
        self._tab = {key: label}
        return self._run_in_tab()

    def _run_in_tab(self):
        # AppTest does not send back which tab is open.
        for key, label in self._tab.items():
            self.app.session_state[key] = label
        return self.app.run()

    def widget(self, kind, label):
        """By the start of its label, or by the symbol in the brackets that end it."""
        named = re.compile(rf"{re.escape(label)}|.*\({re.escape(label)}\)$")
        return next(one for one in self.app.get(kind) if named.match(one.label.replace("\\", "")))

    def choose_time(self, time):
        self.tab.look(time=float(time))
        self._run_in_tab()

    def choose(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        self._run_in_tab()

    def table(self, index=0):
        def unescaped(text):
            return text.replace("\\", "").replace("\u2060", "")

        return self.app.table[index].value.map(unescaped).rename(columns=unescaped)

    def press(self, label):
        self.widget("button", label).click()
        self._run_in_tab()

    def finish(self):
        while self.tab.catch_up() or self.tab.runs:
            assert all(run.finished.wait(PATIENCE) for run in self.tab.runs.values())
        # `set` goes round the desk, so a fit that was stored after it would undo it.
        self.tab.desks.store.settle()
        return self.app.run()

    def fit(self):
        self.open("explore")
        return self.finish()

    def see_preview(self):
        self.open("explore")
        run = self.tab.lead_run
        for _ in range(100 * PATIENCE):
            if run.preview:
                return self.app.run()
            assert not run.finished.wait(0.01)
        pytest.fail("No preview came.")

    def upload(self, table):
        self.use(None)
        self.tab.choose(
            Upload("simulated.csv", table.to_csv(index=False).encode(), None, Mapping())
        )

    def set(self, **controls):
        self._change(lambda now: now.moving(controls))

    def components(self, name):
        drawn = [item.proto for item in self.app.get("bidi_component")]
        return [json.loads(item.json) for item in drawn if item.component_name == name]

    @property
    def figures(self):
        return self.components("figure") + self.components("plots")

    def says(self, words):
        kinds = ("error", "warning", "info", "success", "markdown", "caption")
        texts = [item.value for kind in kinds for item in getattr(self.app, kind)]
        return any(words in text.replace("\\", "") for text in texts)

    @property
    def results(self):
        return self.tab.workspace.results


@pytest.fixture
def dashboard(trial, monkeypatch, store):
    made = Dashboard(trial)
    monkeypatch.setattr(fit_queue, "_queue", lambda: made.queue)
    monkeypatch.setattr(glance, "_PATIENCE", 0)
    for name, value in (SHORT | ALL_MODELS).items():
        monkeypatch.setitem(DEFAULTS, name, value)
    made.start()
    yield made
    made.queue.stop_all()


@pytest.fixture(scope="session")
def supported_time(result):
    """Late, where ρ matters most, but supported whatever ρ is."""
    table = result.tau([-1, 1]).groupby("time")["supported"].all()
    return float(table.index[table][-1])


@pytest.fixture
def fitted(dashboard):
    dashboard.fit()
    return dashboard


@pytest.fixture
def become_guest(dashboard, store):
    def become():
        host = dashboard.tab
        host.make_link("")
        host.apply(Workspace.with_meeting, replace(host.workspace.meeting, open_to_guests=True))
        store.settle()
        guest = Guest(store, store.keys.links_to(host.desk.id)[0].token, "guest")
        dashboard.app.session_state["session"].tab = guest

    return become
