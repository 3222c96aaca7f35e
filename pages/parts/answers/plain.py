"""The findings of the fit on show, and the plain answer with which Explore and the report open."""

import streamlit as st

from pages.parts import session
from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.previews import Preview
from semicomp_core.figures.browser import HUNDRED
from semicomp_core.figures.states import hundred_html
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.answer import rough_answer
from semicomp_core.sentences.beliefs import belief_in_brief
from semicomp_core.sentences.counts import everyone
from semicomp_core.sentences.findings import Findings


def findings() -> Findings:
    return Findings(session.workspace().analysis)


def show_plain_answer(fit: Estimates, time: float) -> None:
    if isinstance(fit, Preview):
        now = session.workspace()
        cautions = belief_in_brief(now.cautions)
        answer = remembered(fit, rough_answer, now.minutes.rho_prior, time, cautions)
    else:
        answer = findings().answer(time)
    lead, survivors, basis, caution = map(for_markdown, answer)
    st.html(HUNDRED)
    with st.container(key="plain_answer", gap="xxsmall"):
        with st.container(key="lead"):
            if lead:
                st.markdown(lead)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.container(key="everyone").html(hundred_html(remembered(fit, everyone, time)))
            bold = f" **{caution}**" if caution else ""
            st.container(key="headline").markdown(f"{survivors}\n\n{basis}{bold}")
