"""This visitor's simulated trial and its fits, kept apart from the trial under analysis."""

from functools import partial
from typing import NamedTuple

import streamlit as st

from pages.parts.fitting.request import Request
from semicomp_core import InputError, Settings, Trial
from semicomp_core.jobs.shared import shared_queue
from semicomp_core.settings import MODELS
from semicomp_core.study.replicate import simulated_trial
from semicomp_core.text import for_markdown


class Design(NamedTuple):
    scenario: int
    patients: int
    seed: int


class Experiment(NamedTuple):
    design: Design
    trial: Trial
    request: Request


def last_experiment() -> Experiment | None:
    experiment: Experiment | None = st.session_state.get("experiment")
    return experiment


def start_experiment(design: Design) -> None:
    previous = last_experiment()
    try:
        trial = simulated_trial(*design)
    except InputError as error:
        st.toast(f"This simulated trial cannot be used. {for_markdown(str(error))}")
        return
    request, submit = Request(trial.digest, Settings()), shared_queue().submit
    st.session_state["experiment"] = Experiment(design, trial, request)
    asks = {model: partial(submit, trial, Settings(model=model)) for model in MODELS}
    request.ask(asks, previous.request if previous else None)
