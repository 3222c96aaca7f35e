"""This visitor's simulated trial and its fits, kept apart from the trial under analysis."""

from functools import cache
from typing import NamedTuple

import streamlit as st

from pages.parts import session
from pages.parts.display import show_figure
from pages.parts.fitting.notices import follow, show_best_model
from pages.parts.sharing.compatibility import presence
from semicomp_core import Result, Settings
from semicomp_core.jobs.fit_queue import shared_queue
from semicomp_core.jobs.job import Job
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import departure_clause, model_name
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.simulation.truth import truth_of
from semicomp_core.study.figures import survival_against_truth, tau_against_truth
from semicomp_core.study.replicate import simulated_trial
from semicomp_core.workspace.tabs import Tab
from semicomp_core.workspace.workspace import CANCELLED

_truth_of = cache(truth_of)


class Simulation(NamedTuple):
    scenario: int
    patients: int
    seed: int


_START = Simulation(1, 500, 1)


class Experiment:
    """One simulated trial, and a run of each model."""

    def __init__(self, simulation: Simulation) -> None:
        self.simulation, self.trial = simulation, simulated_trial(*simulation)
        self._is_open, self.is_cancelled = presence(), False
        jobs = {
            model.label: Job(self.trial, Settings(model=model.name)) for model in MODELS.values()
        }
        self.runs = {name: shared_queue().submit(job, self) for name, job in jobs.items()}

    def is_present(self) -> bool:
        return self._is_open()

    def catch_up(self) -> None:
        """The page looks at the runs for itself."""

    def cancel(self) -> None:
        self.is_cancelled = True
        for run in reversed(self.runs.values()):
            shared_queue().withdraw(run, self)


def show_one_trial() -> None:
    _show_controls()
    experiment: Experiment | None = session.tab().drafts.get("experiment")
    if experiment is None:
        st.caption("All models are fitted with their defaults. Your own trial is left as it is.")
        return
    # Read before the results, so that a fit which ends in between is not missed.
    waiting = {name: run for name, run in experiment.runs.items() if not run.finished.is_set()}
    runs = experiment.runs.values()
    with st.container(key="notices"):
        if experiment.is_cancelled:
            st.info(CANCELLED)
        else:
            follow(waiting, experiment.cancel)
        for failure in dict.fromkeys(run.failure for run in runs if run.failure):
            st.error(for_markdown(failure))
    if results := [run.result.for_trial(experiment.trial) for run in runs if run.result]:
        _show_fits(experiment, results)


def _show_controls() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        session.drafted(
            st.selectbox,
            "Scenario",
            "study_scenario",
            _START.scenario,
            options=list(SCENARIOS),
            format_func=lambda number: f"{number}. {SCENARIOS[number].title}",
            width=340,
        )
        for name, (low, high, step) in {"patients": (50, 2000, 50), "seed": (0, 10**9, 1)}.items():
            scale = {"min_value": low, "max_value": high, "step": step, "width": 150}
            start = getattr(_START, name)
            session.drafted(st.number_input, name.capitalize(), f"study_{name}", start, **scale)
        icon = ":material/play_arrow:"
        st.button("Simulate and fit", type="primary", icon=icon, on_click=session.on(_start))


def _start(tab: Tab) -> None:
    given = (tab.drafts.get(f"study_{name}", start) for name, start in _START._asdict().items())
    before, experiment = tab.drafts.get("experiment"), Experiment(Simulation._make(given))
    tab.drafts["experiment"] = experiment  # It is this tab's alone.
    if before:
        before.cancel()  # Not sooner, so that a fit which both want does not start again.


def _show_fits(experiment: Experiment, results: list[Result]) -> None:
    scenario, patients, seed = experiment.simulation
    truth = _truth_of(scenario)
    assumed = [result.with_delta(SCENARIOS[scenario].delta) for result in results]
    st.subheader(f"τ at the true ρ = {TRUE_RHO}{departure_clause(assumed[0], ' and ')}")
    st.caption(
        f"Simulated: Scenario {scenario}, {patients:,} patients, seed {seed}. Bands are 95% "
        "intervals at each time, so even a good model's band misses the truth somewhere in some "
        "trials. Grey marks times that the data cannot support."
    )
    show_figure(tau_against_truth(assumed, truth), "true_tau", of_results=False)
    st.subheader("Survival")
    show_figure(survival_against_truth(results, truth), "true_survival", of_results=False)
    for result in results:
        if not (checks := result.diagnostics()).converged:
            st.warning(f"**{model_name(result)}.** {for_markdown(checks.verdict)}")
    if len(results) == len(MODELS):
        show_best_model(results)
