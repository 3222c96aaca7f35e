"""The ρ slider, and the numbers that follow it during the drag.

Streamlit's slider reports only on release, and Plotly's never tells the server. This one draws
from frames that the browser already holds, and on release tells the server where it stands.
"""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.display import scripted
from pages.parts.focus import RHOS, move_focus, moves_from_elsewhere, rho_in_view, set_rho
from semicomp_core import Result
from semicomp_core.number_formats import chance, interval, ratio
from semicomp_core.sentences.names import arm_name, kappa_clause, rho_in_words
from semicomp_core.trial import rounded_time


def show_rho_card(result: Result, table: pd.DataFrame, time: float, *, preview: bool) -> None:
    """`table` is from `Result.tau`, at every ρ of the slider."""
    rho, rows = rho_in_view(), table[table["time"] == time].to_dict("records")
    scripted("rho_card", __file__)(
        key="rho_card",
        data={
            "position": RHOS.index(rho),
            "moves": moves_from_elsewhere("rho_card", rho),
            "frames": [tau_text(result, row, preview=preview) for row in rows],
        },
        on_release_change=_keep_rho,
    )


def tau_text(
    result: Result, row: Mapping[Hashable, Any], *, preview: bool = False
) -> dict[str, str]:
    """Plain text for one row of `Result.tau`. Where τ is not supported it gives no number."""
    trial = result.trial
    common = {
        "rho": rho_in_words(row["rho"]),
        "heading": f"τ at {rounded_time(trial, row['time'])}{' (preview)' if preview else ''}",
        "stratum": chance(row["stratum"]),
    }
    if not row["supported"]:
        sentence = f"The data cannot support τ here. {row['reason']}."
        return common | {"median": "–", "interval": "–", "chance": "–", "sentence": sentence}
    return common | {
        "median": ratio(row["median"]),
        "interval": interval(ratio, row["lower"], row["upper"]),
        "chance": chance(row["prob_below_one"]),
        "sentence": f"The risk of {trial.progression_name} on {arm_name(trial.treatment)} over "
        f"that on {arm_name(trial.control)}{kappa_clause(result)}.",
    }


def _keep_rho() -> None:
    release = st.session_state["rho_card"].get("release")
    if isinstance(release, dict) and release.get("position") in range(len(RHOS)):
        move_focus("rho_card", RHOS[int(release["position"])], set_rho)
