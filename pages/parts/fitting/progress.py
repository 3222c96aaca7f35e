"""How this visitor's fits are getting on."""

import streamlit as st

from pages.parts.fitting.request import Request, last_request
from semicomp_core import Trial
from semicomp_core.jobs.shared import shared_queue
from semicomp_core.settings import MODELS
from semicomp_core.text import for_markdown
from semicomp_core.words.wording import counted


def waiting_for() -> list[str]:
    request = last_request()
    return list(request.waiting()) if request else []


def show_progress(trial: Trial, waiting: list[str]) -> None:
    """`waiting` is read before the results, so that a fit which ends in between is not missed."""
    request = last_request()
    if request and waiting:
        follow(request, waiting)
    if request and request.digest == trial.digest:
        _show_setbacks(request)


@st.fragment(run_every=0.5)
def follow(request: Request, waiting: list[str]) -> None:
    if list(request.waiting()) != waiting:
        st.rerun()
    ticket = request.tickets[waiting[0]]
    ahead = shared_queue().ahead_of(ticket)
    stage = f"Waiting for {counted(ahead, 'other fit')}" if ahead else ticket.job.stage
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        st.progress(ticket.job.fraction, for_markdown(f"{MODELS[waiting[0]]} · {stage}"))
        st.button("Cancel", icon=":material/close:", on_click=request.cancel)


def _show_setbacks(request: Request) -> None:
    if request.refusal:
        st.error(for_markdown(request.refusal), title="The server is busy")
    jobs = {MODELS[model]: ticket.job for model, ticket in request.tickets.items()}
    failed = {name: job.failure for name, job in jobs.items() if job.failure}
    for failure in dict.fromkeys(failed.values()):
        names = " and ".join(name for name in failed if failed[name] == failure)
        st.error(for_markdown(failure), title=f"{names} could not be fitted")
    if any(j.cancel.is_set() and not j.result for j in jobs.values()) and not request.cancelled:
        st.info("The fit gave way to another while this browser was disconnected. Fit again.")
