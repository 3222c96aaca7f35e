"""τ in full: several values of ρ together (the paper's Figure 4), and its tables."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import labelled, scope
from pages.parts.display import by_model, show_figure, show_table
from pages.parts.fitting.controls import offer_other_models
from pages.parts.focus import RHOS, choose_rho, choose_time
from semicomp_core import Result, Trial
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_rhos
from semicomp_core.figures import tau_figure
from semicomp_core.figures.style import SERIES_COLOURS
from semicomp_core.number_formats import chance, interval, number, ratio
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import REGARDLESS, arm_name
from semicomp_core.trial import time_in_words


def show_tau(results: Sequence[Result]) -> None:
    lead, trial = results[0], results[0].trial
    risk = f"{trial.progression_name} on {arm_name(trial.treatment)}"
    st.markdown(
        f"**τ** is the risk of {for_markdown(f'{risk} relative to {arm_name(trial.control)}')}, "
        f"among patients who would be alive at that time {REGARDLESS}. A line is its "
        "posterior median."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        rhos, time = _choose_overlaid_rhos(), choose_time(lead)
        offer_other_models()
    show_figure(tau_figure(*results, rho=rhos), "tau_by_rho")
    st.subheader(f"τ at {time_in_words(trial, time)}")
    at_time = by_model(results, lambda fitted: fitted.tau(rhos, time))
    show_table(
        labelled(lead, at_time),
        f"tau_at_{time:.10g}",
        shown=for_display(trial, at_time),
        scope=scope(lead),
    )
    st.caption("A ratio has a heavy tail, so its mean can be far off: read the median.")
    with st.expander("The whole curve at one ρ", key="whole_curve"):
        rho = choose_rho()
        curve = by_model([lead], lambda fitted: fitted.tau(rho))
        show_table(
            labelled(lead, curve),
            f"tau_rho_{rho:g}",
            shown=for_display(trial, curve),
            scope=scope(lead),
        )


def _choose_overlaid_rhos() -> list[float]:
    """The paper's three unless others are chosen. A typed value that is no ρ is named."""
    start = [f"{rho:g}" for rho in DEFAULT_RHOS]
    own = session.tab().drafts.get("overlaid_rhos", [])
    typed = session.drafted(
        st.multiselect,
        "Values of ρ to overlay (any from −1 to 1 can be typed)",
        "overlaid_rhos",
        start,
        options=list(dict.fromkeys([*(f"{rho:g}" for rho in RHOS[::2]), *own])),
        max_selections=len(SERIES_COLOURS),
        accept_new_options=True,
        placeholder="The paper's three",
        width=520,
    )
    rhos = set()
    for text in typed:
        try:
            rhos.add(check_rhos(float(text.replace("−", "-").replace(",", "."))).item())
        except ValueError:
            st.error(for_markdown(f"{text} is left out: ρ must be a number from −1 to 1."))
    return sorted(rhos or DEFAULT_RHOS)


def for_display(trial: Trial, table: pd.DataFrame) -> pd.DataFrame:
    """Rows of `Result.tau`, led by the model or the group if `table` names one."""
    rows = [
        {name.capitalize(): row[name] for name in ("model", "group") if name in row}
        | {
            "ρ": f"{row['rho']:g}".replace("-", "−"),
            "Time": time_in_words(trial, row["time"]),
            "Median τ": number(ratio, row["median"]),
            "95% interval": interval(ratio, row["lower"], row["upper"]),
            "Mean τ": number(ratio, row["mean"]),
            "Pr[τ < 1]": number(chance, row["prob_below_one"]),
            f"Alive {REGARDLESS}": chance(row["stratum"]),
            "Supported by the data": "Yes" if row["supported"] else f"No. {row['reason']}.",
        }
        for row in table.to_dict("records")
    ]
    return pd.DataFrame(rows)
