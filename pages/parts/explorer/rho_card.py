"""The ρ slider, and the numbers that follow it during the drag.

Streamlit's slider reports only on release, and Plotly's never tells the server. This one draws
from frames that the browser already holds, and on release tells the server where it stands.
"""

import streamlit as st

from pages.parts import session
from pages.parts.display import scripted
from pages.parts.focus import RHOS, rho_in_view, set_rho
from semicomp_core.analysis.estimates import Estimates, tau_at_every_rho
from semicomp_core.analysis.previews import Preview
from semicomp_core.analysis.verdict import Verdict, judge, verdict_at
from semicomp_core.number_formats import chance, interval, ratio, with_interval
from semicomp_core.runtime.escaping import isolated
from semicomp_core.sentences.names import rho_in_words
from semicomp_core.trial import arm_name, rounded_time


def show_rho_card(fit: Estimates, time: float) -> None:
    """The primary τ, and under it what τ would be at the slider's ρ."""
    rho, declared = rho_in_view(), session.workspace().minutes.declared_time
    table = tau_at_every_rho(fit, fit.grid if time in fit.grid else [time])
    verdicts = judge(table[table["time"] == time], fit, declared)
    binding, report = session.bind("rho_card", rho), session.reporter("rho_card", set_rho)

    def keep() -> None:
        release = st.session_state["rho_card"].get("release")
        if isinstance(release, dict) and release.get("position") in range(len(RHOS)):
            report(RHOS[int(release["position"])])

    data = {
        "primary": _primary(fit, verdict_at(fit, time, declared)),
        "frames": [
            {"rho": rho_in_words(one), "tau": _what_if(own)}
            for one, own in zip(RHOS, verdicts, strict=True)
        ],
        "position": RHOS.index(rho),
        "moves": binding.key,
    }
    scripted("rho_card", __file__)(key="rho_card", data=data, on_release_change=keep)


def _primary(fit: Estimates, verdict: Verdict) -> dict[str, str]:
    """Plain text. Where τ is not supported it gives no number."""
    trial, rough = fit.trial, ", preview" if isinstance(fit, Preview) else ""
    arms = f"{arm_name(trial.treatment)} over {arm_name(trial.control)}"
    texts = {
        "heading": f"Relative risk at {rounded_time(trial, verdict.time)} (τ){rough}",
        "sentence": isolated(f"{arms}, for {fit.assumptions.words(trial)}."),
        "median": ratio(verdict.median),
        "interval": interval(ratio, verdict.lower, verdict.upper),
        "chance": chance(verdict.prob_below_one),
        "rule": "At the time fixed beforehand"
        if verdict.by == "interval"
        else "Band over all times",
        "verdict": _clearness(verdict) if verdict.is_given else "no verdict",
    }
    if verdict.by == "band" and verdict.is_given:
        texts["verdict"] = f"{interval(ratio, *verdict.limits)}: {texts['verdict']}"
    if verdict.supported:
        return texts
    sentence = isolated(f"The data cannot support τ then. {verdict.reason}.")
    return texts | dict.fromkeys(("median", "interval", "chance"), "–") | {"sentence": sentence}


def _what_if(verdict: Verdict) -> str:
    if not verdict.supported:
        return "the data cannot support τ"
    tau = with_interval(ratio, verdict.median, verdict.lower, verdict.upper)
    if verdict.needs_reason:
        return f"{tau}, but its band includes 1"
    return f"{tau}, {_clearness(verdict)}" if verdict.is_given else tau


def _clearness(verdict: Verdict) -> str:
    return "clear" if verdict.side else "not clear"
