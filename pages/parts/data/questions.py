"""What the answer's words need and a file may not say: the unit, and whether the event is good."""

import streamlit as st

from pages.parts.data.source import rereading
from semicomp_core import Trial
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.trial import DAYS_PER_UNIT
from semicomp_core.workspace.source import Source

_KINDS = {"bad": "Bad, like a relapse", "good": "Good, like a recovery"}


def open_questions(trial: Trial) -> dict[str, tuple[str, dict[str, str]]]:
    """By reading choice, the question and its answers."""
    questions = {
        "time_unit": (
            "What unit are the times in? The file does not say.",
            {unit: unit.capitalize() for unit in DAYS_PER_UNIT},
        ),
        "progression_is": (
            f"Is the event that is read as {trial.progression_name} bad or good for the patient?",
            _KINDS,
        ),
    }
    return {choice: asked for choice, asked in questions.items() if getattr(trial, choice) is None}


def ask_questions(trial: Trial) -> None:
    for choice, (question, answers) in open_questions(trial).items():
        with st.container(key=f"question_{choice}", gap="xsmall"):
            st.info(for_markdown(question), icon=":material/help:")
            with st.container(horizontal=True):
                for value, label in answers.items():
                    st.button(label, on_click=rereading(Source.choosing, choice, value))
