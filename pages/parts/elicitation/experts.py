"""The ranges given so far, and what each implies."""

import math
from functools import partial

import streamlit as st

from pages.parts import session
from pages.parts.display import show_figure, show_sentence, show_table
from pages.parts.focus import choose_time
from semicomp_core import Expert, Result, RhoPrior
from semicomp_core.analysis.estimates import at_rho, cached
from semicomp_core.assumptions.pairs import pairs_in_words
from semicomp_core.document.sections.beliefs import expert_ranges
from semicomp_core.document.sections.conclusion import conclusion_under
from semicomp_core.document.table import Table, label
from semicomp_core.figures.beliefs import experts_figure, ranges_figure
from semicomp_core.number_formats import counted, value_range
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.beliefs import kappa_range_in_words, pool_weights
from semicomp_core.sentences.verdicts import tau_sentence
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
        pool = at_rho(result, RhoPrior.pool(experts))
        show_sentence(
            result, pooled + tau_sentence(pool, time, session.workspace().minutes.declared_time)
        )
        show_figure(cached(result, experts_figure, experts, time), "experts")
    else:
        show_figure(ranges_figure(experts), "ranges", of_results=False)
    show_table(_table(experts, with_conclusions=result is not None), of_results=False)


def show_other_comparisons() -> None:
    """What is kept for other pairs of arms. A guest sees only their own range there."""
    guest = session.tab().guest
    for arms, said in session.workspace().minutes.comparisons:
        pair = for_markdown(f"{arms[1]} against {arms[0]}")
        if not guest:
            kept = counted(len(said.experts), "range")
            kept += " and an agreement" if said.agreed else ""
            st.caption(f"Kept for {pair}, until you choose those arms again on Data: {kept}.")
        elif own := said.range_of(guest):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption(f"Your range for {pair} is kept.", width="content")
                withdraw = session.on(Tab.withdraw_range, own)
                st.button(
                    "Withdraw it", f"withdraw_{hash(own)}", on_click=withdraw, type="tertiary"
                )


def _table(experts: tuple[Expert, ...], with_conclusions: bool) -> Table:
    shown = expert_ranges(experts)
    data = shown[["expert"]].assign(reason=shown["why"], covariates=shown["covariates"])
    data[["rho_lower", "rho_upper"]] = [(prior.lower, prior.upper) for prior in shown["prior"]]
    columns = [label("Expert", "expert"), label("Range", "prior", _range_in_words)]
    if shown["kappa"].any():
        data[["kappa_lower", "kappa_upper"]] = [ends or (math.nan,) * 2 for ends in shown["kappa"]]
        columns.append(label("Range of κ", "kappa", kappa_range_in_words))
    columns += [label("Given for the covariates", "covariates"), label("Reason", "why")]
    if with_conclusions:
        conclude = partial(conclusion_under, session.workspace().analysis)
        data["conclusion"] = shown["conclusion"] = shown["prior"].map(conclude)
        columns.append(label("Conclusion", "conclusion"))
    return Table("experts", data, columns, shown=shown)


def _range_in_words(prior: RhoPrior) -> str:
    return (
        f"{pairs_in_words(prior.lower, prior.upper)}, {value_range('ρ', prior.lower, prior.upper)}"
    )


def _offer_removal(experts: tuple[Expert, ...]) -> None:
    with st.popover("Remove a range", icon=":material/delete:"):
        for expert in dict.fromkeys(experts):
            st.button(
                for_markdown(f"{expert.name}, {pairs_in_words(expert.lower, expert.upper)}"),
                key=f"remove_expert_{hash(expert)}",
                on_click=session.on(Tab.withdraw_range, expert),
                type="tertiary",
                icon=":material/close:",
            )
