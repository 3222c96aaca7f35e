"""Fits that are kept aside, so that any two can be compared."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.parts.comparison.overlay import show_overlay
from pages.parts.comparison.prior_sensitivity import refits_of
from pages.parts.display import show_table
from semicomp_core import Result
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import description, incomparable
from semicomp_core.sentences.names import model_name

# A pin holds its draws in memory, outside the bound of the fit cache.
MOST_PINS = 6


def show_pinned(results: Sequence[Result]) -> None:
    fits = {f"{model_name(result)}, as shown": result for result in results}
    fits |= refits_of(results[0]).collect(results[0])
    controls = st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        _offer_pins(fits)
    fits |= {f"Pinned: {name}": result for name, result in _pins().items()}
    if len(fits) < 2:
        st.info("There is only one fit so far. Pin it, change a setting, and fit again.")
        return
    names = list(fits)
    with controls:
        first = st.selectbox("Compare", names, width=230)
        others = [name for name in names if name != first]
        # The latest pin, if there is one, is what the user came to compare.
        start = len(others) - 1 if others[-1].startswith("Pinned") else 0
        second = st.selectbox("With", others, start, width=230)
    pair = {name: fits[name] for name in (first, second)}
    one, other = (result.trial for result in pair.values())
    if reason := incomparable(one, other):
        st.error(for_markdown(reason))
    else:
        show_overlay(pair, controls)
        if one.covariates != other.covariates:
            st.caption("ρ is conditional on the covariates, so its meaning differs in these fits.")
    _show_differences(pair)


def _pins() -> dict[str, Result]:
    pins: dict[str, Result] = st.session_state.setdefault("pins", {})
    return pins


def _offer_pins(fits: dict[str, Result]) -> None:
    with st.popover("Pin a fit", icon=":material/push_pin:"):
        st.caption("A pinned fit stays when you fit again, until this tab is reloaded or closed.")
        with st.form("pin", border=False):
            st.selectbox("Fit", list(fits), key="pin_source")
            st.text_input("Name", key="pin_name", max_chars=40, placeholder="Before the change")
            st.form_submit_button("Pin", on_click=_pin, args=(fits.copy(),))
        if refusal := st.session_state.pop("pin_refusal", None):
            st.error(for_markdown(refusal))
        for place, name in enumerate(_pins()):
            st.button(
                for_markdown(f"Unpin {name}"),
                key=f"unpin_{place}",
                on_click=_unpin,
                args=(name,),
                type="tertiary",
                icon=":material/close:",
            )


def _pin(fits: dict[str, Result]) -> None:
    state, pins = st.session_state, _pins()
    unused = next(name for n in range(1, MOST_PINS + 2) if (name := f"Fit {n}") not in pins)
    name = state["pin_name"].strip() or unused
    if name in pins:
        state["pin_refusal"] = f"A fit is already pinned as {name}. Choose another name."
    elif len(pins) >= MOST_PINS:
        state["pin_refusal"] = f"At most {MOST_PINS} fits can be pinned. Unpin one first."
    else:
        pins[name], state["pin_name"] = fits[state["pin_source"]], ""


def _unpin(name: str) -> None:
    _pins().pop(name, None)


def _show_differences(pair: dict[str, Result]) -> None:
    st.subheader("How the two fits differ")
    table = pd.DataFrame({name: description(result) for name, result in pair.items()})
    differing = table[table.nunique(axis="columns") > 1]
    if differing.empty:
        st.caption("They do not: these are the same data and settings.")
    else:
        show_table(differing.reset_index(names="What differs"), "differences")
