"""One row's curves over those of the primary analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.display import offer_csv, show_figure
from semicomp_core import Result
from semicomp_core.analysis.estimates import tau_at
from semicomp_core.estimands.tables import DIFFERENCE, stacked
from semicomp_core.figures.axes import with_notes
from semicomp_core.figures.overlay import difference_overlay, tau_overlay
from semicomp_core.plans.variant import PRIMARY
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import incomparable, survival_agreement
from semicomp_core.trial import time_in_words

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator


def show_overlay(
    name: str,
    primary: Result,
    fit: Result,
    time: float,
    place: DeltaGenerator,
) -> None:
    """The choice of a curve is drawn in `place`. Survival is on offer if the draws differ."""
    trial, curve = primary.trial, "τ"
    if reason := incomparable(trial, fit.trial):
        st.info(for_markdown(reason))
        return
    if fit.curves is not primary.curves:
        more = {"options": ["τ", "Survival"], "required": True, "label_visibility": "collapsed"}
        curve = session.drafted(place.segmented_control, "Curve", "row_curve", curve, **more)
    if curve == "τ":
        with st.spinner("Working out its curve…"):
            curves = {PRIMARY: tau_at(primary, primary.grid), name: tau_at(fit, fit.grid)}
        figure = tau_overlay(trial, curves, time)
        figure = with_notes(primary, figure, primary.assumptions.rho, "The primary is for")
    else:
        fits = {PRIMARY: primary, name: fit}
        rows = pd.concat([_gap(one.survival([time])) for one in fits.values()])
        rows["converged"] = [one.diagnostics().converged for one in fits.values()]
        st.markdown(for_markdown(survival_agreement(rows, time_in_words(trial, time))))
        curves = {label: _gap(one.survival()) for label, one in fits.items()}
        figure = difference_overlay(trial, curves, time)
    show_figure(figure, f"compared_{'tau' if curve == 'τ' else 'survival'}")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("The band is the primary's 95% interval, and the thin lines are this row's.")
        offer_csv(stacked(curves, "analysis"), "compared_curves", label="Download the curves")


def _gap(survival: pd.DataFrame) -> pd.DataFrame:
    return survival[survival["role"] == DIFFERENCE]
