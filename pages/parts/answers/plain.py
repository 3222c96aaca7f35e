"""The findings of the fit on show, and the plain answer with which Explore and the report open."""

import streamlit as st

from pages.parts import session
from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.previews import Preview
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.answer import rough_answer
from semicomp_core.sentences.findings import Findings


def findings() -> Findings:
    return Findings(session.workspace().analysis)


def show_plain_answer(fit: Estimates, time: float) -> None:
    if isinstance(fit, Preview):
        answer = remembered(fit, rough_answer, session.workspace().minutes.rho_prior, time)
        cautions = session.workspace().cautions
    else:
        answer, cautions = findings().answer(time), findings().cautions
    risks, robustness, survival = map(for_markdown, answer)
    robustness += "".join(f" **{for_markdown(caution)}**" for caution in cautions)
    with st.container(key="plain_answer"):
        st.markdown(f"{risks}\n\n{robustness}\n\n**Survival.** {survival}")
