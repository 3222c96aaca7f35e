"""Several fits on one plot, with a sentence and a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from pages.parts.answers.tau import for_display
from pages.parts.display import offer_csv, show_figure, show_table
from pages.parts.focus import choose_rho, choose_time
from semicomp_core import Result
from semicomp_core.estimands.tables import DIFFERENCE, stacked
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.overlay import difference_overlay, tau_overlay
from semicomp_core.number_formats import points, with_interval
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import agreement, survival_agreement
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.trial import time_in_words

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


def show_overlay(fits: Mapping[str, Result], controls: DeltaGenerator) -> None:
    """The first fit gives the times and the names. The choices are drawn in `controls`."""
    first = next(iter(fits.values()))
    with controls:
        time, rho = choose_time(first), choose_rho()
        curve = st.segmented_control("Curve", ["τ", "Survival"], default="τ", required=True)
    with st.spinner("Checking the chains…"):
        converged = [fit.diagnostics().converged for fit in fits.values()]
    trial, where = first.trial, time_in_words(first.trial, time)
    if curve == "τ":
        rows = stacked({name: fit.tau(rho, [time]) for name, fit in fits.items()}, "fit")
        rows["converged"] = converged
        curves = {name: fit.tau(rho) for name, fit in fits.items()}
        where = f"{where} and {rho_in_words(rho)}"
        sentence = agreement(rows, where)
        figure = with_notes(first, tau_overlay(trial, curves, time), rho)
        shown = for_display(trial, rows).drop(columns=["ρ", "Time", "Mean τ"])
    else:
        rows = stacked({name: _gap(fit.survival([time])) for name, fit in fits.items()}, "fit")
        rows["converged"] = converged
        curves = {name: _gap(fit.survival()) for name, fit in fits.items()}
        sentence = survival_agreement(rows, where)
        figure = difference_overlay(trial, curves, time)
        shown = _gaps_for_display(rows)
    with st.container(key="answer"):
        st.markdown(for_markdown(sentence))
    show_figure(figure, f"compared_{'tau' if curve == 'τ' else 'survival'}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("The band is the first fit's 95% interval, and the thin lines are the others'.")
        offer_csv(stacked(curves, "fit"), "compared_curves", label="Download the curves")
    shown["Converged"] = ["Yes" if sound else "No" for sound in converged]
    show_table(rows, f"compared_at_{time:.10g}", shown=shown, scope=f"At {where}")


def _gap(survival: pd.DataFrame) -> pd.DataFrame:
    return survival[survival["role"] == DIFFERENCE]


def _gaps_for_display(rows: pd.DataFrame) -> pd.DataFrame:
    gaps = [
        with_interval(points, row["mean"], row["lower"], row["upper"])
        for row in rows.to_dict("records")
    ]
    return pd.DataFrame({"Fit": rows["fit"], "Difference in points, with 95% interval": gaps})
