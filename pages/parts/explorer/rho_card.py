"""The ρ slider, and the numbers that follow it during the drag.

Streamlit's slider reports only on release, and Plotly's never tells the server. This one draws
from frames that the browser already holds, and on release tells the server where it stands.
"""

from collections.abc import Hashable, Mapping
from typing import Any

import streamlit as st

from pages.parts import session
from pages.parts.display import scripted
from pages.parts.explorer.plots import tau_at_every_rho
from pages.parts.focus import RHOS, rho_in_view, set_rho
from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.previews import Preview
from semicomp_core.number_formats import chance, interval, ratio
from semicomp_core.runtime.escaping import isolated
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.names import arm_name, departure_clause, rho_in_words
from semicomp_core.trial import rounded_time


def show_rho_card(result: Estimates, time: float) -> None:
    table = tau_at_every_rho(result)
    if time not in result.times:
        table = remembered(result, Estimates.tau, RHOS, time)
    rho, rows = rho_in_view(), table[table["time"] == time].to_dict("records")
    binding, report = session.bind("rho_card", rho), session.reporter("rho_card", set_rho)

    def keep() -> None:
        release = st.session_state["rho_card"].get("release")
        if isinstance(release, dict) and release.get("position") in range(len(RHOS)):
            report(RHOS[int(release["position"])])

    frames = [tau_text(result, row) for row in rows]
    data = {"position": RHOS.index(rho), "moves": binding.key, "frames": frames}
    scripted("rho_card", __file__)(key="rho_card", data=data, on_release_change=keep)


def tau_text(result: Estimates, row: Mapping[Hashable, Any]) -> dict[str, str]:
    """Plain text for one row of `Result.tau`. Where τ is not supported it gives no number."""
    rough = ", preview" if isinstance(result, Preview) else ""
    trial = result.trial
    common = {
        "rho": rho_in_words(row["rho"]),
        "heading": f"Relative risk at {rounded_time(trial, row['time'])} (τ){rough}",
        "stratum": chance(row["stratum"]),
    }
    if not row["supported"]:
        sentence = isolated(f"At this ρ the data cannot support τ. {row['reason']}.")
        return common | {"median": "–", "interval": "–", "chance": "–", "sentence": sentence}
    return common | {
        "median": ratio(row["median"]),
        "interval": interval(ratio, row["lower"], row["upper"]),
        "chance": chance(row["prob_below_one"]),
        "sentence": isolated(
            f"{arm_name(trial.treatment)} over {arm_name(trial.control)}, at this one ρ"
            f"{departure_clause(result)}."
        ),
    }
