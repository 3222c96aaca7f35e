"""Departures from Assumption 4: what κ is, where it stands, and how far it must go to matter."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import meeting
from pages.parts.display import offer_csv, show_figure, show_sentence
from pages.parts.focus import slide_kappa
from pages.parts.memoization import remembered
from semicomp_core import Result, Trial
from semicomp_core.analysis.beliefs import kappa_span
from semicomp_core.estimands.grids import NO_DEPARTURE
from semicomp_core.figures.tipping_map import draw_tipping_map, tipping_table
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import explanation
from semicomp_core.sentences.names import kappa_in_words
from semicomp_core.sentences.timing import timing_in_doubt
from semicomp_core.sentences.tipping import tipping_sentence

_WAIT = "Working out every κ…"


def relaxed(results: Sequence[Result]) -> list[Result]:
    """The fits at the κ in view, under a notice that says so unless it is 0."""
    with st.container(key="kappa_notice"):
        if results and any(kappa := meeting.focus().kappa):
            _show_notice(results[0].trial, kappa)
            make_ready(*results)
    return [meeting.at_kappa(result) for result in results]


def _show_notice(trial: Trial, kappa: tuple[float, float]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        words = f"The risks and τ here are for {kappa_in_words(trial, kappa)}."
        st.info(f"**Assumption 4 is relaxed.** {for_markdown(words)}", width="stretch")
        st.button("Return to κ = 0", on_click=meeting.set_focus, kwargs={"kappa": NO_DEPARTURE})


def make_ready(*results: Result) -> None:
    # A spinner for each, which is where a page that has been superseded stops.
    for result in results:
        with st.spinner(_WAIT):
            result.curves.prepare_for_kappa(result.times, patient=True)


def labelled(result: Result, table: pd.DataFrame) -> pd.DataFrame:
    """A download must say what it assumes, unless that is what the paper does."""
    if timing_in_doubt(result.trial):
        table = table.assign(progression_timing=result.trial.progression_timing)
    if not any(result.kappa):
        return table
    return table.assign(kappa_control=result.kappa[0], kappa_treatment=result.kappa[1])


def show_kappa_control(trial: Trial) -> None:
    slide_kappa(trial)
    pairs = explanation.kappa_in_pairs(trial, meeting.focus().kappa)
    st.caption(
        for_markdown(
            f"Does later {trial.progression_name} on one arm go with longer life on the other? "
            f"Now in {pairs}. The paper assumes 50; κ is our extension."
        )
    )


def show_tipping_sentence(result: Result, time: float) -> None:
    """`result` is at κ = 0, so that the sentence is kept while κ moves."""
    with st.spinner(_WAIT):
        rhos, kappas = _ranges(result)
        sentence = remembered(result, tipping_sentence, rhos, time, kappas)
    show_sentence(result, sentence)


def show_tipping_map(result: Result, time: float) -> None:
    table = remembered(result, tipping_table, time)
    show_figure(draw_tipping_map(result.trial, table, *_ranges(result)), "tipping")
    st.caption(
        "An outline is the tipping contour: inside it, τ's 95% interval at this time excludes 1. "
        "The thin line at κ = 0 is the paper's assumption. Opposite values on the two arms are "
        "the worst case."
    )
    offer_csv(table, f"tau_over_rho_and_kappa_at_{time:.10g}")


def show_kappa_meaning(event: str) -> None:
    st.markdown("\n\n".join(map(for_markdown, explanation.kappa_meaning(event))))


def _ranges(result: Result) -> tuple[tuple[float, float], tuple[float, float] | None]:
    analysis = meeting.analysis_of(result)
    return (analysis.rho_prior.lower, analysis.rho_prior.upper), kappa_span(analysis.experts)
