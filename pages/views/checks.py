"""Whether the chains have converged, and the model suits the data."""

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.display import by_model, offer_csv, show_figure, show_table
from pages.parts.fitting.controls import offer_other_models
from pages.parts.fitting.notices import show_best_model
from pages.parts.heading import begin_with_trial, finished_results
from semicomp_core import Result
from semicomp_core.assumptions.registry import PAPERS_VALUES
from semicomp_core.checks.convergence import LEAST_ESS, MOST_RHAT
from semicomp_core.checks.lpml import LEAST_LEAD, STANDARD_ERRORS
from semicomp_core.document.sections.checks import checks_sentence, lpml_rows, misfit, score
from semicomp_core.document.table import Table
from semicomp_core.figures import alive_after_progression_figure, survival_figure, trace_figure
from semicomp_core.figures.checks import survival_after_progression_figure
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import model_name
from semicomp_core.trial import ONSET, as_recorded

VIEWS = {"chains": "Convergence", "data": "Match to the data", "models": "Which model?"}

heading = begin_with_trial("checks", VIEWS)
results = finished_results(heading, in_full=True)
trial = heading.trial
progression, scanned = for_markdown(as_recorded(trial)), trial.progression_timing == ONSET
with st.container(key="kappa_notice"):
    if session.workspace().assumptions.departure:
        st.caption(
            f"The checks are of the fit itself, so any τ on this page is for {PAPERS_VALUES}."
        )


def show_chains() -> None:
    by_name = {model_name(result): result for result in results}
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.segmented_control(
            "Model",
            list(by_name),
            default=model_name(results[0]),
            required=True,
            label_visibility="collapsed",
        )
        result = by_name[name]
        diagnostics = result.diagnostics()
        advice = f"**What to do:** {for_markdown(diagnostics.advice)}"
        st.caption(
            "Chains that have converged overlap in one level band, without drift. "
            + ("" if session.tab().presents else advice)
        )
    show_figure(trace_figure(result), "traces")
    st.subheader("R-hat and effective sample size (ESS)")
    st.caption(
        "Each row is the worst over the times that the data support; the CSV has every time. "
        f"The aims are an R-hat of at most {MOST_RHAT} and an ESS of at least {LEAST_ESS}."
    )
    worst = diagnostics.table.groupby("quantity", sort=False).agg({"rhat": "max", "ess": "min"})
    shown = {
        "Quantity": worst.index,
        "Largest R-hat": worst["rhat"].map("{:.3f}".format),
        "Smallest ESS": worst["ess"].map("{:,.0f}".format),
    }
    name = f"convergence_{result.settings.model}"
    show_table(Table.plain(name, diagnostics.table, pd.DataFrame(shown)))


def show_match() -> None:
    for result in results:
        st.markdown(f"**{model_name(result)}.** {for_markdown(checks_sentence(result))}")
    analysis = session.workspace().analysis
    if failure := misfit(analysis, analysis.answer_time):
        st.markdown(for_markdown(failure.sentence))
    st.subheader(f"Survival after {progression}")
    st.caption(
        "Dots are the trial's own Kaplan–Meier estimates. The line is the average of trials "
        "simulated from the fit, and a dot outside its band fails the check."
    )
    show_figure(survival_after_progression_figure(*results), "survival_after_progression")
    offer_csv(by_model(results, lambda result: result.fit_checks().table), "predictive_checks")
    st.subheader(f"Alive after {progression}")
    if scanned:
        st.caption(
            "Simulated patients are scanned as this trial's were, so the line and the dots both "
            "rise at the scans. A dot outside its band fails the check, and τ may then be off too."
        )
    else:
        st.caption(
            "The thin steps need no model. Where they stay outside a band for long, the model "
            "misses something in the data, and τ, which is built from these two curves, may be off "
            "too."
        )
    show_figure(alive_after_progression_figure(*results), "alive_after_progression")
    st.subheader("Survival")
    show_figure(survival_figure(*results), "survival_check")


def show_ranking() -> None:
    ranking = show_best_model(results)
    rivals = ranking.iloc[1:]
    shown = {
        "Model": ranking["model"],
        "LPML, both arms": ranking["lpml"].map(score),
        "Behind the best by": rivals["behind"].map(score),
        "Standard error": rivals["standard_error"].map(score),
        "Beyond noise": rivals["beyond_noise"].map({True: "Yes", False: "No"}),
    }
    show_table(Table.plain("ranking", ranking, pd.DataFrame(shown)))
    st.caption(
        f"A lead is beyond noise if it is over {STANDARD_ERRORS} standard errors and over "
        f"{LEAST_LEAD} points. No model's fit says anything about ρ."
    )


def show_lpml() -> None:
    if choice := results[0].model_choice:
        st.markdown(for_markdown(choice.reason))
    offer_other_models()
    if len(results) > 1:
        show_ranking()
    st.markdown(
        "The log pseudo-marginal likelihood (LPML) scores how well a model predicts each patient "
        "from all the others. **Higher, or less negative, is better.** Compare models within an "
        "arm, never the arms with each other. Densities are of log time."
        + (" An interval between scans counts with its probability." if scanned else "")
    )
    with st.spinner("Leaving out each patient in turn…"):
        show_table(lpml_rows(by_model(results, Result.lpml)))
    if len(results) == 1 and not session.tab().presents:
        st.caption("One score means little alone. Show the other models to compare.")


match heading.view:
    case "chains":
        show_chains()
    case "data":
        show_match()
    case "models":
        show_lpml()
