"""Simulate a trial, fit every model to it, and lay the fits over the truth."""

from functools import cache

import streamlit as st

from pages.parts.charts import show_figure
from pages.parts.fitting.progress import follow
from pages.parts.fitting.ranking import show_best_model
from pages.parts.study.experiment import Design, Experiment, last_experiment, start_experiment
from semicomp_core import Result
from semicomp_core.figures.truth import survival_against_truth, tau_against_truth
from semicomp_core.settings import MODELS
from semicomp_core.simulation.scenarios import SCENARIOS, TRUE_RHO
from semicomp_core.simulation.truth import true_mixtures
from semicomp_core.text import for_markdown
from semicomp_core.words.names import model_name

_true_mixtures = cache(true_mixtures)


def show_one_trial() -> None:
    _show_controls()
    experiment = last_experiment()
    if experiment is None:
        st.caption(
            "All three models are fitted with their defaults. Your own trial is left as it is."
        )
        return
    # Read before the results, so that a fit which ends in between is not missed.
    waiting, request = list(experiment.request.waiting()), experiment.request
    with st.container(key="notices"):
        if waiting:
            follow(request, waiting)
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
    start_experiment(Design._make(st.session_state[f"study_{name}"] for name in Design._fields))


def _show_fits(experiment: Experiment, results: list[Result]) -> None:
    scenario, patients, seed = experiment.design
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
