"""What a reader must know of the fits on a page: progress, convergence, warnings and ranking."""

from collections.abc import Callable, Sequence
from functools import partial

import pandas as pd
import streamlit as st

from pages.parts.fitting.controls import chosen_settings
from pages.parts.fitting.request import REFERENCE, Request, ask_again, request_run_on
from pages.parts.fitting.shown import Fitting, Shown, stop
from pages.parts.memoization import remembered
from pages.parts.sharing.visitor import is_guest
from semicomp_core import InputError, Result
from semicomp_core.analysis.result import rank_results
from semicomp_core.jobs.fit_queue import shared_queue
from semicomp_core.models.registry import on_offer
from semicomp_core.number_formats import counted
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import ranking_in_words
from semicomp_core.sentences.names import model_name


def show_outdated(shown: Shown) -> None:
    if changes := shown.outdated_by():
        st.warning(
            "**These results no longer match the settings.** "
            + for_markdown(f"They were fitted with {', '.join(changes)}."),
            icon=":material/history:",
        )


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
        unconverged += ["To run on, raise the budget under Sampler on Explore."] * spent
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning("  \n".join(unconverged), icon=":material/warning:")
        if longer and not is_guest():
            st.button(
                f"Run on to {longer:,} iterations",
                help="The chains go on from where they stopped. Those of a reopened analysis "
                "start again.",
                disabled=busy or bool(shown.outdated_by()),
                on_click=request_run_on,
                args=(shown.results, longer),
            )


def show_warnings(results: Sequence[Result], *, folded: bool = False) -> None:
    """A warning names its model unless all share it. `folded` leaves the room to the results."""
    models_of: dict[str, list[str]] = {}
    for result in results:
        for warning in remembered(result, _warnings):
            models_of.setdefault(warning, []).append(model_name(result))
    lines = [
        ("" if len(models) == len(results) else f"**{', '.join(models)}.** ")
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


def show_progress(fitting: Fitting, *, with_previews: bool = False) -> None:
    """The bar, and whatever keeps the fit from arriving. `with_previews` redraws for each."""
    request = fitting.request
    if fitting.waiting:
        seen = id(fitting.preview) if with_previews else None
        follow(request, fitting.waiting, partial(stop, st.session_state["trial"]), seen)
    try:
        chosen_settings()
    except InputError as error:
        st.error(for_markdown(str(error)))
    jobs = [ticket.job for ticket in request.tickets.values()]
    for failure in dict.fromkeys(job.failure for job in jobs if job.failure):
        names = " and ".join(on_offer()[job.model].label for job in jobs if job.failure == failure)
        st.error(for_markdown(failure), title=f"{names} could not be fitted")
    if setback := _setback(request):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info(for_markdown(setback))
            st.button("Fit again", on_click=ask_again)


@st.fragment(run_every=0.5)
def follow(
    request: Request, waiting: list[str], cancel: Callable[[], None], seen: int | None = None
) -> None:
    if list(request.waiting()) != waiting or seen not in (None, id(request.preview())):
        st.rerun()
    ticket = request.tickets[waiting[0]]
    ahead = shared_queue().ahead_of(ticket)
    stage = f"Waiting for {counted(ahead, 'other fit')}" if ahead else ticket.job.stage
    name = "The reference" if waiting[0] == REFERENCE else on_offer()[ticket.job.model].label
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="medium"):
        st.progress(ticket.job.fraction, for_markdown(f"{name} · {stage}"))
        st.button("Cancel", icon=":material/close:", type="tertiary", on_click=cancel)


def _setback(request: Request) -> str | None:
    if request.refusal:
        return f"The server is busy. {request.refusal}"
    if request.cancelled:
        return "The fit was cancelled."
    jobs = [ticket.job for ticket in request.tickets.values()]
    if any(job.cancel.is_set() and not job.result for job in jobs):
        return "The fit gave way to another while this browser was disconnected."
    return None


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
