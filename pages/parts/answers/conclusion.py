"""Whether the finding about progression holds under other analyses, and what lies behind it."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import labelled, show_tipping_sentence
from pages.parts.comparison.sensitivity import show_sensitivity
from pages.parts.comparison.subgroups import show_subgroups
from pages.parts.display import offer_csv, show_blocks, show_figure, show_sentence, show_table
from pages.parts.focus import choose_rho
from pages.parts.navigation import link_to
from semicomp_core import figures, model_free_tau
from semicomp_core.analysis.estimates import at_rho, cached, tau_at_every_rho
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.beliefs import RhoPrior
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Text
from semicomp_core.document.sections.answer import cautions, risks_sentence
from semicomp_core.document.sections.conclusion import conclusion
from semicomp_core.document.sections.further import contrast_rows_of
from semicomp_core.document.sections.model_free import unseen_deaths
from semicomp_core.document.sections.stratum import STRATUM_TITLE, stratum_blocks
from semicomp_core.document.sections.tau import (
    BOUNDS_TITLE,
    MAP_CAPTION,
    bound_rows,
    bounds_sentence,
    tipping_caption,
    tipping_map,
)
from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.figures.tipping_map import tipping_table
from semicomp_core.reading.messages import listed
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.beliefs import belief_source
from semicomp_core.sentences.counts import survivor_counts
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.names import model_name, scope


def show_conclusion(analysis: Analysis) -> None:
    fit, prior = analysis.primary, analysis.rho_prior
    with st.container():
        for caution in cautions(analysis):
            st.warning(for_markdown(caution))
    time = show_sensitivity(analysis)
    with st.container():
        show_subgroups(analysis, time)
    st.subheader("Over all times")
    st.container(key="conclusion").markdown(for_markdown(conclusion(analysis)))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(for_markdown(f"{model_name(fit)} model. {belief_source(analysis)}"))
        link_to("meeting", "Choose ρ")
    free = remembered(fit.trial, model_free_tau, DEFAULT_RHOS[1], None)
    show_blocks([Text(unseen_deaths(fit.trial, free) or "", "quiet")])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("What that means for 100 patients")
        rho = _choose_belief(prior)
    _show_risks(at_rho(fit, rho), time, analysis.declared_time)
    varied = listed([part.symbol for part in fit.assumptions.parts(fit.trial)])
    st.subheader(f"How far {varied} must go to change it")
    tipping = st.container()
    folds = {
        "tipping": ("The map over ρ and κ", _show_tipping_map),
        "map": ("The map over time and ρ", _show_map),
        "bounds": (BOUNDS_TITLE, _show_bounds),
    }
    with st.container(gap="xsmall"):
        for name, (title, show) in folds.items():
            fold = st.expander(title, key=f"{name}_fold", on_change="rerun")
            if fold.open:
                with fold:
                    show(analysis, time)
    st.subheader(STRATUM_TITLE)
    stratum = st.container()
    # These two take a pass over the draws, so the rest is there to read meanwhile.
    with tipping:
        show_tipping_sentence(time)
        link_to("explained", f"What {varied} mean")
    with stratum, st.spinner("Working it out…"):
        paragraph, table = stratum_blocks(fit, time)
        show_blocks([Text(hedged(fit, paragraph.text)), table])


def _choose_belief(prior: RhoPrior) -> float | RhoPrior:
    one = session.drafted(
        st.segmented_control,
        "Belief about ρ",
        "one_value_of_rho",
        False,
        options=[False, True],
        required=True,
        format_func=lambda one: "One value" if one else belief_in_words(prior),
    )
    return choose_rho() if one else prior


def _show_risks(fit: Result, time: float, declared: float | None) -> None:
    rho = fit.assumptions.rho
    show_sentence(fit, risks_sentence(fit, time, declared))
    counts = cached(fit, survivor_counts, time)
    if counts.reason:
        return
    show_figure(figures.people_figure(fit, rho, time), "people")
    data = labelled(fit, pd.DataFrame(counts.rows).assign(rho=belief_in_words(rho)))
    table = contrast_rows_of(f"stratum_risks_at_{time:.10g}", fit.trial, data.drop(columns="rho"))
    show_table(replace(table, data=data, scope=scope(fit, time)))


def _show_tipping_map(analysis: Analysis, time: float) -> None:
    show_figure(tipping_map(analysis, time), "tipping")
    st.caption(for_markdown(tipping_caption(analysis, time)))
    offer_csv(tipping_table(analysis.result, time), f"tau_over_rho_and_kappa_at_{time:.10g}")


def _show_map(analysis: Analysis, time: float) -> None:
    fit, prior = analysis.result, analysis.rho_prior
    show_figure(figures.conclusion_map_figure(fit, (prior.lower, prior.upper)), "map")
    st.caption(f"{MAP_CAPTION} A pale cell leaves the question open.")
    offer_csv(labelled(fit, tau_at_every_rho(fit, fit.grid)), "tau_over_time_and_rho")


def _show_bounds(analysis: Analysis, time: float) -> None:
    fit = analysis.primary
    show_sentence(fit, bounds_sentence(analysis, time))
    show_figure(cached(fit, figures.tau_bounds_figure), "bounds")
    offer_csv(bound_rows(fit, fit.grid).data, "tau_bounds")
