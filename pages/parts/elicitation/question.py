"""The clinical question, its two sliders with their scatters, and the form for an answer."""

from functools import cache

import streamlit as st

from pages.parts import meeting
from pages.parts.display import scripted
from semicomp_core import Expert, InputError, Trial
from semicomp_core.analysis.beliefs import MOST_NAME_LENGTH, MOST_REASON_LENGTH, paired_survival
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import explanation
from semicomp_core.sentences.explanation import rho_of_pairs
from semicomp_core.sentences.names import rho_range, trial_names

_PATIENTS = 150
# Every positive ρ, so that the starting point suggests no answer.
_START = (50, 100)


def ask_expert(trial: Trial | None) -> None:
    control, treatment, _ = trial_names(trial)
    with st.container(key="answer", gap="xxsmall"):
        st.markdown(f"**{for_markdown(explanation.pairs_question(control, treatment))}**")
        similar = (
            explanation.similar_means([covariate.name for covariate in trial.covariates])
            if trial
            else "Similar means matched on the covariates that the analysis will use."
        )
        st.caption(for_markdown(f"{similar} No data can answer this, so give a range."))
    scatters, form = st.columns([2, 1], gap="large")
    with scatters:
        show_pairs(control, treatment)
        st.caption("Each dot is a simulated patient, ranked among similar ones under each arm.")
    with form:
        _show_form()
    examples = explanation.EXAMPLES.items()
    for card, (title, reason) in zip(st.columns(2, border=True), examples, strict=True):
        card.markdown(f"**{title}.** {reason}")
    st.caption("Both examples are the paper's. It expects more than 50 in most settings.")


def _show_form() -> None:
    with st.form("expert", enter_to_submit=False):
        st.text_input(
            "Name or role", key="expert_name", max_chars=MOST_NAME_LENGTH, placeholder="Oncologist"
        )
        st.text_area("Why this range?", key="expert_reason", max_chars=MOST_REASON_LENGTH)
        st.form_submit_button("Add this range", type="primary", on_click=_add)
        if refusal := st.session_state.pop("expert_refusal", None):
            st.error(for_markdown(refusal))


def _add() -> None:
    """What was typed stays in the form if it is refused."""
    state = st.session_state
    lower, upper = map(explanation.rho_of_pairs, answer())
    try:
        expert = Expert(state["expert_name"].strip(), lower, upper, state["expert_reason"].strip())
        meeting.add_expert(expert)
    except InputError as error:
        state["expert_refusal"] = str(error)
        return
    state["expert_name"] = state["expert_reason"] = ""
    st.toast(
        for_markdown(f"Added {expert.name}: {explanation.pairs_in_words(lower, upper)} in 100.")
    )


def show_pairs(control: str, treatment: str) -> None:
    scripted("pairs", __file__)(
        key="pairs",
        data={"answer": answer(), "control": control, "treatment": treatment, **_scatters()},
        on_answer_change=_keep_answer,
    )


def answer() -> tuple[int, int]:
    """The fewest and the most pairs in 100, where the sliders were last released."""
    fewest, most = st.session_state.get("pairs_answer", _START)
    return fewest, most


def _keep_answer() -> None:
    ends = st.session_state["pairs"].get("answer")
    if isinstance(ends, list) and len(ends) == 2 and all(end in range(101) for end in ends):
        st.session_state["pairs_answer"] = tuple(sorted(map(int, ends)))


@cache
def _scatters() -> dict[str, object]:
    rhos = [rho_of_pairs(pairs) for pairs in range(101)]
    places = [(100 * paired_survival(rho, _PATIENTS)).round(1) for rho in rhos]
    frames = [
        {"rho": rho_range(rho, rho), "upward": patients[:, 1].tolist()}
        for rho, patients in zip(rhos, places, strict=True)
    ]
    return {"across": places[0][:, 0].tolist(), "frames": frames}
