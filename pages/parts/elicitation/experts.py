"""The ranges given so far, and what each implies."""

import math

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.display import show_figure, show_sentence, show_table
from pages.parts.focus import choose_time
from semicomp_core import Expert, Result, RhoPrior
from semicomp_core.estimands.beliefs import kappa_span
from semicomp_core.figures.beliefs import beliefs, experts_figure, ranges_figure
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.beliefs import covariates_in_words, kappa_range_in_words, pool_weights
from semicomp_core.sentences.conclusion import conclusion
from semicomp_core.sentences.estimates import hedged, tau_sentence
from semicomp_core.sentences.explanation import pairs_in_words
from semicomp_core.sentences.names import rho_range
from semicomp_core.workspace.tabs import Tab


def show_experts(result: Result | None) -> None:
    """With no result, it shows the ranges alone."""
    experts = session.workspace().minutes.experts
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("The experts' ranges")
        if not session.is_guest():
            _offer_removal(experts)
        time = choose_time(result) if result else None
    if len(experts) > 1:
        st.caption(for_markdown(pool_weights(experts)))
    if result and time is not None:
        pooled = "Pooled. " if len(experts) > 1 else ""
        show_sentence(result, pooled + tau_sentence(result, RhoPrior.pool(experts), time))
        show_figure(remembered(result, experts_figure, experts, time), "experts")
    else:
        show_figure(ranges_figure(experts), "ranges", of_results=False)
    table = _table(experts)
    shown = {
        "Expert": table["expert"],
        "Range": [
            f"{pairs_in_words(*ends)}, {rho_range(*ends)}"
            for ends in zip(table["rho_lower"], table["rho_upper"], strict=True)
        ],
    }
    if span := kappa_span(experts):
        ranges = [*(one.kappa for one in experts), span][: len(table)]
        table[["kappa_lower", "kappa_upper"]] = [ends or (math.nan,) * 2 for ends in ranges]
        shown["Range of κ"] = list(map(kappa_range_in_words, ranges))
    shown |= {"Given for the covariates": table["covariates"], "Reason": table["reason"]}
    if result:
        shown["Conclusion"] = table["conclusion"] = remembered(result, _conclusions, experts)
    show_table(table, "experts", shown=pd.DataFrame(shown), of_results=False)


def _table(experts: tuple[Expert, ...]) -> pd.DataFrame:
    words = [*((one.reason, covariates_in_words(one.covariates)) for one in experts), ("", "")]
    rows = [
        (name, prior.lower, prior.upper, *said)
        for (name, prior), said in zip(beliefs(experts), words, strict=False)
    ]
    return pd.DataFrame(rows, columns=["expert", "rho_lower", "rho_upper", "reason", "covariates"])


def _conclusions(result: Result, experts: tuple[Expert, ...]) -> list[str]:
    return [
        hedged(result, conclusion(result, prior.lower, prior.upper))
        for _, prior in beliefs(experts)
    ]


def _offer_removal(experts: tuple[Expert, ...]) -> None:
    with st.popover("Remove a range", icon=":material/delete:"):
        for expert in dict.fromkeys(experts):
            st.button(
                for_markdown(f"{expert.name}, {pairs_in_words(expert.lower, expert.upper)}"),
                key=f"remove_expert_{hash(expert)}",
                on_click=session.on(Tab.record, Minutes.without_range, expert),
                type="tertiary",
                icon=":material/close:",
            )
