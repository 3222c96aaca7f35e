"""The plain answer with which Explore and the report open."""

import streamlit as st

from pages.parts import session
from semicomp_core.analysis.estimates import Estimates, cached
from semicomp_core.analysis.previews import Preview
from semicomp_core.document.sections.answer import plain_answer, rough_answer
from semicomp_core.figures.browser import HUNDRED
from semicomp_core.figures.hundred import hundred_html
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.beliefs import belief_in_brief
from semicomp_core.sentences.counts import everyone


def show_plain_answer(fit: Estimates, time: float) -> None:
    if isinstance(fit, Preview):
        answer = rough_answer(fit, time, belief_in_brief(session.workspace().cautions))
    else:
        answer = plain_answer(session.workspace().analysis, time)
    lead, survivors, basis, caution = map(for_markdown, answer)
    st.html(HUNDRED)
    with st.container(key="plain_answer", gap="xxsmall"):
        with st.container(key="lead"):
            if lead:
                st.markdown(lead)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.container(key="everyone").html(hundred_html(cached(fit, everyone, time)))
            bold = f" **{caution}**" if caution else ""
            st.container(key="headline").markdown(f"{survivors}\n\n{basis}{bold}")
