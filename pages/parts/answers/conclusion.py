"""Whether the finding about progression holds under other analyses, and what lies behind it."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import (
    labelled,
    scope,
    show_tipping_map,
    show_tipping_sentence,
)
from pages.parts.comparison.sensitivity import show_sensitivity
from pages.parts.comparison.subgroups import show_subgroups
from pages.parts.display import offer_csv, show_figure, show_sentence, show_table
from pages.parts.focus import choose_rho
from pages.parts.navigation import link_to
from semicomp_core import Result, RhoPrior, model_free_tau
from semicomp_core.analysis.estimates import regardless
from semicomp_core.estimands.grids import DEFAULT_RHOS
from semicomp_core.figures import people_figure, tau_bounds_figure
from semicomp_core.figures.conclusion_map import draw_map, map_table
from semicomp_core.number_formats import percent, points, ratio, with_interval
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.counts import survivor_counts
from semicomp_core.sentences.estimates import bounds_sentence, risks_sentence
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.model_free import unseen_deaths
from semicomp_core.sentences.names import REGARDLESS, arm_name, belief_in_words, model_name
from semicomp_core.sentences.stratum import stratum_description, stratum_rows

_BOUNDS = "The bounds, however a patient's two outcomes are linked"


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


def show_risks(result: Result, rho: float | RhoPrior, time: float) -> None:
    show_sentence(result, risks_sentence(result, rho, time))
    if (counts := survivor_counts(result, rho, time)).reason:
        return
    show_figure(people_figure(result, rho, time), "people")
    tau = result.tau_under(rho, [time]) if isinstance(rho, RhoPrior) else result.tau(rho, [time])
    control, treatment, gap = counts.rows
    (relative,) = tau.to_dict("records")
    figures = [
        (f"Risk on {arm_name(result.trial.control)}", control, "mean", percent),
        (f"Risk on {arm_name(result.trial.treatment)}", treatment, "mean", percent),
        ("Difference, in points", gap, "mean", points),
        ("Relative risk τ", relative, "median", ratio),
    ]
    cells = {
        f"{label} (95% interval)": with_interval(form, row[centre], row["lower"], row["upper"])
        for label, row, centre, form in figures
    }
    download = labelled(result, pd.DataFrame(counts.rows).assign(rho=belief_in_words(rho)))
    name, shown = f"stratum_risks_at_{time:.10g}", pd.DataFrame([cells])
    show_table(download, name, shown=shown, scope=scope(result, time, rho))


def show_stratum(result: Result, prior: RhoPrior, time: float) -> None:
    with st.spinner("Working it out…"):
        paragraph, table = regardless(result, stratum_description, prior, time)
    show_sentence(result, paragraph)
    if not table.empty:
        headings, *rows = stratum_rows(table)
        download = table.assign(rho=belief_in_words(prior))
        name = f"stratum_covariates_at_{time:.10g}"
        show_table(
            download,
            name,
            shown=pd.DataFrame(rows, columns=headings),
            scope=scope(result, time, prior),
        )


def _unseen_deaths(result: Result) -> str | None:
    return unseen_deaths(result.trial, model_free_tau(result.trial, DEFAULT_RHOS[1], result.times))


def show_bounds(result: Result, time: float) -> None:
    show_sentence(result, bounds_sentence(result, time))
    show_figure(remembered(result, tau_bounds_figure), "bounds")
    support = result.tau(DEFAULT_RHOS[1])[["supported", "reason"]]
    offer_csv(result.tau_bounds().join(support), "tau_bounds")


def show_conclusion(found: Findings) -> None:
    result, prior = found.result, found.prior
    with st.container():
        for caution in found.cautions:
            st.warning(for_markdown(caution))
    time = show_sensitivity(found)
    with st.container():
        show_subgroups(found, time)

    st.subheader("Over all times")
    st.container(key="conclusion").markdown(for_markdown(found.conclusion))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(for_markdown(f"{model_name(result)} model. {found.belief}"))
        link_to("meeting", "Choose ρ")
    if unseen := regardless(result, _unseen_deaths):
        st.caption(for_markdown(unseen))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("What that means for 100 patients")
        rho = _choose_belief(prior)
    show_risks(result, rho, time)
    varied = "ρ, κ and δ" if has_dropouts(result.trial) else "ρ and κ"
    st.subheader(f"How far {varied} must go to change it")
    tipping = st.container()
    folds = {
        "tipping": ("The map over ρ and κ", partial(show_tipping_map, found, time)),
        "map": ("The map over time and ρ", partial(show_map, result, found.span)),
        "bounds": (_BOUNDS, partial(show_bounds, result, time)),
    }
    with st.container(gap="xsmall"):
        for name, (label, show) in folds.items():
            with (fold := st.expander(label, key=f"{name}_fold", on_change="rerun")):
                if fold.open:
                    show()
    st.subheader(f"Who would be alive {REGARDLESS}")
    stratum = st.container()
    # These two take a pass over the draws, so the rest is there to read meanwhile.
    with tipping:
        show_tipping_sentence(time)
        link_to("explained", f"What {varied} mean")
    with stratum:
        show_stratum(result, prior, time)


def show_map(result: Result, span: tuple[float, float]) -> None:
    table = remembered(result, map_table)
    show_figure(draw_map(result, table, span), "map")
    st.caption(
        "An outline is the tipping point: inside it, τ's simultaneous 95% band excludes 1, which "
        "allows for looking at all times. Where it covers the whole height between the dashed "
        "lines, the finding holds for every ρ in the range. A pale cell leaves the question open."
    )
    offer_csv(labelled(result, table), "tau_over_time_and_rho")
