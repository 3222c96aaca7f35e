"""Departures from the paper: where κ and δ stand, and how far they must go to matter."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.plain import findings
from pages.parts.display import offer_csv, show_figure
from pages.parts.focus import slide_delta, slide_kappa
from semicomp_core import Result, RhoPrior, Trial
from semicomp_core.analysis.estimates import Estimates, regardless, under
from semicomp_core.estimands.assumptions import PAPER
from semicomp_core.figures.tipping_map import draw_tipping_map, tipping_table
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import explanation
from semicomp_core.sentences.dropout import delta_in_patients
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.names import (
    belief_in_words,
    delta_left_out,
    departure_clause,
    relaxed_assumption,
)
from semicomp_core.sentences.timing import timing_in_doubt, timing_label
from semicomp_core.trial import ROLES, time_in_words

_WAIT = "Working out every κ…"


def relaxed(results: Sequence[Result]) -> list[Result]:
    """The fits under what is assumed, below a notice that says so unless the paper does too."""
    assumptions = session.workspace().assumptions
    assumed = [under(result, assumptions) for result in results]
    with st.container(key="kappa_notice"):
        if results and assumptions.relaxed:
            with st.container(horizontal=True, vertical_alignment="center"):
                words = for_markdown(
                    f"The risks and τ here are{departure_clause(assumed[0], ' for ')}."
                )
                meaning = for_markdown(relaxed_assumption(assumed[0]))
                st.info(f"**{meaning}** {words}", width="stretch")
                offer_return()
            if any(assumptions.kappa):
                make_ready(*results)
    return assumed


def offer_return() -> None:
    if session.workspace().assumptions.relaxed:
        back = session.on(lambda tab: tab.look(assumptions=PAPER))
        st.button(f"Return to {papers_value()}", on_click=back, icon=":material/undo:")


def papers_value() -> str:
    """Of whichever of κ and δ has been moved."""
    return "δ = 1" if session.workspace().assumptions.doubts_dropout else "κ = 0"


def show_delta_left_out(result: Result) -> None:
    if result.assumptions.doubts_dropout:
        st.caption("δ does not reach this estimate, which is for δ = 1.")


def make_ready(*results: Estimates) -> None:
    # A spinner for each, which is where a page that has been superseded stops.
    for result in results:
        with st.spinner(_WAIT):
            result.curves.prepare_for_kappa(result.times)


def labelled(result: Result, table: pd.DataFrame, *, assumed: bool = True) -> pd.DataFrame:
    """A download must say what it assumes, unless that is what the paper does."""
    if timing_in_doubt(result.trial):
        table = table.assign(progression_timing=result.trial.progression_timing)
    for name, pair in result.assumptions.moved().items() if assumed else ():
        table = table.assign(**{f"{name}_{role}": v for role, v in zip(ROLES, pair, strict=True)})
    return table


def scope(result: Result, time: float | None = None, rho: float | RhoPrior | None = None) -> str:
    """What a page says around a table of risks or of τ, and its download must say too."""
    when = f", at {time_in_words(result.trial, time)}" if time else ""
    belief = "" if rho is None else f", for {belief_in_words(rho)}"
    return f"For {timing_label(result.trial)}{when}{belief}{departure_clause(result)}"


def show_kappa_control(trial: Trial) -> None:
    slide_kappa(trial)
    pairs = explanation.kappa_in_pairs(trial, session.workspace().assumptions.kappa)
    st.caption(
        for_markdown(
            f"Later {trial.progression_name} on one arm goes with longer life on the other in "
            f"{pairs}. The paper assumes 50."
        )
    )


def show_delta_control(trial: Trial) -> None:
    slide_delta(trial)
    now = delta_in_patients(trial, session.workspace().assumptions.delta)
    st.caption(for_markdown(f"Now {now}. The paper assumes 1. Moving δ or κ puts the other back."))


def show_dropout_tipping(time: float) -> None:
    with st.spinner("Working out every δ…"):
        sentence = findings().dropout_tipping(time)
    st.markdown(for_markdown(sentence))


def show_tipping_sentence(time: float) -> None:
    with st.spinner(_WAIT):
        sentence = findings().tipping(time)
    st.markdown("\n\n".join(map(for_markdown, sentence.split("\n\n"))))


def show_tipping_map(found: Findings, time: float) -> None:
    table = regardless(found.result, tipping_table, time)
    show_figure(draw_tipping_map(found.result.trial, table, found.span, found.kappas), "tipping")
    st.caption(
        "An outline is the tipping contour: inside it, τ's 95% interval at this time excludes 1"
        f"{delta_left_out(found.result)}. "
        "The thin line at κ = 0 is the paper's assumption. Opposite values on the two arms are "
        "the worst case."
    )
    offer_csv(table, f"tau_over_rho_and_kappa_at_{time:.10g}")


def show_kappa_meaning(event: str) -> None:
    st.markdown("\n\n".join(map(for_markdown, explanation.kappa_meaning(event))))
