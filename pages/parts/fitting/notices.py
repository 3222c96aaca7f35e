"""What a reader must know of the fits on a page: progress, convergence, warnings and ranking."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts.fitting.request import Request, Shown, last_request, request_fit, request_run_on
from pages.parts.memoization import remembered
from pages.parts.sharing.visitor import is_guest
from semicomp_core import Result, Trial
from semicomp_core.analysis.result import rank_results
from semicomp_core.jobs.fit_queue import shared_queue
from semicomp_core.models.registry import on_offer
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import ranking_in_words
from semicomp_core.sentences.estimates import checks_sentence
from semicomp_core.sentences.names import model_name


def show_outdated(shown: Shown, *, offer_fit: bool) -> None:
    if not (changes := shown.outdated_by()):
        return
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(
            "**These results no longer match the settings.** "
            + for_markdown(f"They were fitted with {', '.join(changes)}."),
            icon=":material/history:",
        )
        if offer_fit:
            st.button("Fit again", on_click=request_fit, args=(shown.results[0].trial,))


def show_convergence(shown: Shown, *, busy: bool, reassure: bool) -> None:
    """Warn of fits that have not converged, and offer to run on. `reassure` names the rest too."""
    with st.spinner("Checking the chains…"):
        checks = {model_name(result): result.diagnostics() for result in shown.results}
    verdicts = {
        name: f"**{name}.** {for_markdown(check.verdict)}" for name, check in checks.items()
    }
    sound = [verdicts[name] for name, check in checks.items() if check.converged]
    if sound and reassure:
        st.success("  \n".join(sound), icon=":material/check_circle:")
    if len(sound) == len(checks):
        return
    longer = max(check.suggested_iterations or 0 for check in checks.values())
    unconverged = [
        verdicts[name] + ("" if check.suggested_iterations else f" {for_markdown(check.advice)}")
        for name, check in checks.items()
        if not check.converged
    ]
    if shown.settings.open_ended:
        longer, spent = 0, not shown.results[0].diagnostics().converged
        unconverged += ["To run on, raise the budget under Sampler on the Fit page."] * spent
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning("  \n".join(unconverged), icon=":material/warning:")
        if longer and not is_guest():
            st.button(
                f"Run on to {longer:,} iterations",
                help="The chains go on from where they stopped. Those of a reopened analysis "
                "start again.",
                disabled=busy or bool(shown.outdated_by()),
                on_click=request_run_on,
                args=(shown.results, shown.settings, longer),
            )


def show_choice(result: Result) -> None:
    """Why this model, and what its predictive checks found."""
    reason = f"{result.model_choice.reason} " if result.model_choice else ""
    with st.spinner("Simulating trials from the fit…"):
        st.markdown(for_markdown(reason + checks_sentence(result)))


def show_warnings(shown: Shown, *, folded: bool = False) -> None:
    """A warning names its model unless all share it. `folded` leaves the room to the results."""
    models_of: dict[str, list[str]] = {}
    for result in shown.results:
        for warning in remembered(result, _warnings):
            models_of.setdefault(warning, []).append(model_name(result))
    lines = [
        ("" if len(models) == len(shown.results) else f"**{', '.join(models)}.** ")
        + for_markdown(warning)
        for warning, models in models_of.items()
    ]
    text = "\n".join(f"- {line}" for line in lines) if lines[1:] else "".join(lines)
    if lines and folded:
        label = counted(len(lines), "warning")
        st.popover(label, icon=":material/warning:", key="warnings").markdown(text)
    elif lines:
        st.warning(text)


def _warnings(result: Result) -> tuple[str, ...]:
    return tuple(dict.fromkeys(result.warnings))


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
        st.progress(ticket.job.fraction, for_markdown(f"{on_offer()[waiting[0]].label} · {stage}"))
        st.button("Cancel", icon=":material/close:", on_click=request.cancel)


def _show_setbacks(request: Request) -> None:
    if request.refusal:
        st.error(for_markdown(request.refusal), title="The server is busy")
    jobs = {on_offer()[model].label: ticket.job for model, ticket in request.tickets.items()}
    failed = {name: job.failure for name, job in jobs.items() if job.failure}
    for failure in dict.fromkeys(failed.values()):
        names = " and ".join(name for name in failed if failed[name] == failure)
        st.error(for_markdown(failure), title=f"{names} could not be fitted")
    if any(j.cancel.is_set() and not j.result for j in jobs.values()) and not request.cancelled:
        st.info("The fit gave way to another while this browser was disconnected. Fit again.")


def show_best_model(results: Sequence[Result]) -> pd.DataFrame:
    """Give the verdict on two results or more, and return the table behind it."""
    with st.spinner("Leaving out each patient in turn…"):
        ranking = rank_results(results)
    sentence = ranking_in_words(ranking)
    if not all(result.diagnostics().converged for result in results):
        sentence += " Not every fit has converged, so this could change."
    with st.container(key="answer"):
        st.markdown(for_markdown(sentence))
    return ranking
