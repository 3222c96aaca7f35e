"""The list of earlier fits, to bring one back or to make it the reference."""

from dataclasses import replace

import streamlit as st

from pages.parts.data.draft import start_draft
from pages.parts.fitting import history
from pages.parts.fitting.controls import choose_settings
from pages.parts.fitting.history import Earlier
from semicomp_core import Result, Trial
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import incomparable


def offer_earlier_fits(trial: Trial, on_show: Result | None) -> None:
    fits = history.named_fits(trial)
    with st.popover("Earlier fits", icon=":material/history:", disabled=not fits, key="earlier"):
        for place, (name, fit) in enumerate(fits.items()):
            is_reference = fit.key == history.chosen_reference()
            with st.container(horizontal=True, vertical_alignment="center", width=620):
                st.markdown(for_markdown(name), width="stretch")
                is_on_show = on_show is not None and fit.key == history.position(on_show)
                st.button(
                    "On show" if is_on_show else "Bring back",
                    key=f"bring_back_{place}",
                    disabled=is_on_show,
                    on_click=_bring_back,
                    args=(fit,),
                )
                st.button(
                    "Release the reference" if is_reference else "Make the reference",
                    key=f"make_reference_{place}",
                    disabled=incomparable(trial, fit.result.trial) is not None,
                    on_click=history.choose_reference,
                    args=(None if is_reference else fit.key,),
                )
        st.caption(
            f"The last {history.MOST_EARLIER} that finished in this tab. Until you choose a "
            "reference, it is the fit that was on show before."
        )


def _bring_back(fit: Earlier) -> None:
    choose_settings(fit.result.requested)
    if fit.result.trial.digest == st.session_state["trial"].digest:
        return
    st.session_state["trial"] = fit.result.trial
    if fit.draft:
        start_draft(replace(fit.draft, held_under=None))
    else:
        st.session_state.pop("data_draft", None)
