"""Departures from the paper: where κ and δ stand, and how far they must go to matter."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.focus import slide_departure
from semicomp_core.analysis.estimates import Estimates, assuming
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.protocol import Departure
from semicomp_core.assumptions.registry import PAPER
from semicomp_core.document.sections.tipping import tipping_sentence
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import departure_clause, departure_notice, unreached
from semicomp_core.sentences.timing import timing_in_doubt
from semicomp_core.trial import ROLES, Trial

_WAIT = "Working out every {}…"


def relaxed(results: Sequence[Result]) -> list[Result]:
    """The fits under what is assumed, below a notice that says so unless the paper does too."""
    assumptions = session.workspace().assumptions
    assumed = [assuming(result, assumptions) for result in results]
    with st.container(key="kappa_notice"):
        if results and assumptions.departure:
            with st.container(horizontal=True, vertical_alignment="center"):
                words = f"The risks and τ here are{departure_clause(assumed[0], ' for ')}."
                meaning = for_markdown(departure_notice(assumed[0]))
                st.info(f"**{meaning}** {for_markdown(words)}", width="stretch")
                offer_return()
            make_ready(assumptions.departure, *results)
    return assumed


def offer_return() -> None:
    departure = session.workspace().assumptions.departure
    if departure:
        back = session.on(lambda tab: tab.look(assumptions=PAPER))
        st.button(f"Return to {departure.papers_value()}", on_click=back, icon=":material/undo:")


def show_unreached(result: Result) -> None:
    words = unreached(result, "This estimate is {}, whatever is assumed for τ.")
    if words:
        st.caption(words)


def make_ready(departure: Departure, *fits: Estimates) -> None:
    # A spinner for each, which is where a page that has been superseded stops.
    for fit in fits:
        if not departure.is_ready(fit.curves, fit.grid):
            with st.spinner(_WAIT.format(departure.symbol)):
                departure.integrals(fit.curves, fit.trial, fit.grid, np.array([departure.pair]))


def labelled(result: Result, table: pd.DataFrame, *, assumed: bool = True) -> pd.DataFrame:
    """A download must say what it assumes, unless that is what the paper does."""
    departure = result.assumptions.departure
    if timing_in_doubt(result.trial):
        table = table.assign(progression_timing=result.trial.progression_timing)
    if departure and assumed:
        pairs = zip(ROLES, departure.pair, strict=True)
        table = table.assign(**{f"{departure.name}_{role}": value for role, value in pairs})
    return table


def offer_departure(kind: type[Departure], trial: Trial) -> bool:
    """Its sliders, in a fold. Returns whether that is open."""
    with st.container(key=kind.name):
        if not kind.bears_on(trial):
            return False
        title = for_markdown(f"{kind.title(trial.progression_name)} ({kind.symbol})")
        fold = st.expander(title, key=f"{kind.name}_fold", on_change="rerun")
        with fold:
            slide_departure(kind, trial)
            now = session.workspace().assumptions.of(kind).meaning(trial)
            others = f"Moving {kind.symbol} puts any other departure back to the paper's value."
            st.caption(for_markdown(f"Now {now}. {others}"))
    return bool(fold.open)


def show_tipping_sentence(time: float, only: type[Departure] | None = None) -> None:
    with st.spinner(_WAIT.format(only.symbol if only else "departure")):
        sentence = tipping_sentence(session.workspace().analysis, time, only.name if only else None)
    st.markdown("\n\n".join(map(for_markdown, sentence.split("\n\n"))))


def show_explanation(kind: type[Departure], event: str) -> None:
    st.markdown("\n\n".join(map(for_markdown, kind.explanation(event))))
