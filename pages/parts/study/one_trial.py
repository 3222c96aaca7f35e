"""This visitor's simulated trial and its fits, kept apart from the trial under analysis."""

from functools import cache, partial
from typing import NamedTuple

import streamlit as st

from pages.parts.display import show_figure
from pages.parts.fitting.notices import follow, show_best_model
from pages.parts.fitting.request import Request
from semicomp_core import InputError, Result, Settings, Trial
from semicomp_core.jobs.fit_queue import shared_queue
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import model_name
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.simulation.truth import true_mixtures
from semicomp_core.study.figures import survival_against_truth, tau_against_truth
from semicomp_core.study.replicate import simulated_trial

_true_mixtures = cache(true_mixtures)


class Simulation(NamedTuple):
    scenario: int
    patients: int
    seed: int


class Experiment(NamedTuple):
    simulation: Simulation
    trial: Trial
    request: Request


def last_experiment() -> Experiment | None:
    experiment: Experiment | None = st.session_state.get("experiment")
    return experiment


def start_experiment(simulation: Simulation) -> None:
    previous = last_experiment()
    try:
        trial = simulated_trial(*simulation)
    except InputError as error:
        st.toast(f"This simulated trial cannot be used. {for_markdown(str(error))}")
        return
    request, submit = Request(), shared_queue().submit
    st.session_state["experiment"] = Experiment(simulation, trial, request)
    asks = {model: partial(submit, trial, Settings(model=model)) for model in MODELS}
    request.ask(asks, previous.request if previous else None)


def show_one_trial() -> None:
    _show_controls()
    experiment = last_experiment()
    if experiment is None:
        st.caption("All models are fitted with their defaults. Your own trial is left as it is.")
        return
    # Read before the results, so that a fit which ends in between is not missed.
    waiting, request = list(experiment.request.waiting()), experiment.request
    with st.container(key="notices"):
        if waiting:
            follow(request, waiting, request.cancel)
        elif request.cancelled:
            st.info("The fit was cancelled.")
        failures = [request.refusal, *(ticket.job.failure for ticket in request.tickets.values())]
        for failure in dict.fromkeys(filter(None, failures)):
            st.error(for_markdown(failure))
    if results := [one.for_trial(experiment.trial) for one in request.results().values()]:
        _show_fits(experiment, results)


def _show_controls() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Scenario",
            SCENARIOS,
            format_func=lambda number: f"{number}. {SCENARIOS[number]}",
            width=340,
            key="study_scenario",
            persist_state="session",
        )
        for name, limits in {"patients": (50, 2000, 500, 50), "seed": (0, 10**9, 1, 1)}.items():
            st.number_input(
                name.capitalize(), *limits, width=150, key=f"study_{name}", persist_state="session"
            )
        st.button("Simulate and fit", type="primary", icon=":material/play_arrow:", on_click=_start)


def _start() -> None:
    # Read now: a click can arrive together with a change to a control.
    start_experiment(
        Simulation._make(st.session_state[f"study_{name}"] for name in Simulation._fields)
    )


def _show_fits(experiment: Experiment, results: list[Result]) -> None:
    scenario, patients, seed = experiment.simulation
    truth = _true_mixtures(scenario)
    st.subheader(f"τ at the true ρ = {TRUE_RHO}")
    st.caption(
        f"Simulated: Scenario {scenario}, {patients:,} patients, seed {seed}. Bands are 95% "
        "intervals at each time, so even a good model's band misses the truth somewhere in some "
        "trials. Grey marks times that the data cannot support."
    )
    show_figure(tau_against_truth(results, truth), "true_tau", of_results=False)
    st.subheader("Survival")
    show_figure(survival_against_truth(results, truth), "true_survival", of_results=False)
    for result in results:
        if not (checks := result.diagnostics()).converged:
            st.warning(f"**{model_name(result)}.** {for_markdown(checks.verdict)}")
    if len(results) == len(MODELS):
        show_best_model(results)
