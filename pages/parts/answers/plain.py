"""The plain answer, as Explore and the report open with it."""

import streamlit as st

from pages.parts import meeting
from pages.parts.memoization import remembered
from semicomp_core import Result
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.answer import plain_answer, rough_answer
from semicomp_core.sentences.beliefs import belief_caution
from semicomp_core.sentences.estimates import hedged


def show_plain_answer(result: Result, time: float, *, preview: bool = False) -> None:
    analysis = meeting.analysis_of(result)
    answer = remembered(result, rough_answer if preview else plain_answer, analysis.rho_prior, time)
    paragraphs = [
        for_markdown(answer.risks if preview else hedged(result, answer.risks)),
        for_markdown(answer.robustness),
        f"**Survival.** {for_markdown(answer.survival)}",
    ]
    if belief_caution(analysis):
        paragraphs[1] += " **That range was given for other covariates: see Meeting.**"
    with st.container(key="plain_answer"):
        st.markdown("\n\n".join(paragraphs))
