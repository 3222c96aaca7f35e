"""The clinical question, its two sliders with their scatters, and the form for an answer."""

from functools import cache

import streamlit as st

from pages.parts import meeting
from pages.parts.display import scripted
from pages.parts.navigation import link_to
from semicomp_core import Expert, InputError
from semicomp_core.analysis.beliefs import (
    MOST_NAME_LENGTH,
    MOST_REASON_LENGTH,
    concordance,
    paired_survival,
)
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import explanation
from semicomp_core.sentences.explanation import rho_of_pairs
from semicomp_core.sentences.names import rho_range, trial_names

_PATIENTS = 150
# Every positive ρ, so that the starting point suggests no answer.
_START = (50, 100)


def ask_expert() -> None:
    asked = meeting.question()
    control, treatment = asked[:2] if asked else trial_names(None)[:2]
    with st.container(key="answer", gap="xxsmall"):
        st.markdown(f"**{for_markdown(explanation.pairs_question(control, treatment))}**")
        similar = (
            explanation.similar_means(asked.covariates)
            if asked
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
    own = meeting.own_range()
    if own and "expert_name" not in st.session_state:
        st.session_state.update(expert_name=own.name, expert_reason=own.reason)
    with st.form("expert", enter_to_submit=False):
        st.text_input(
            "Name or role", key="expert_name", max_chars=MOST_NAME_LENGTH, placeholder="Oncologist"
        )
        st.text_area("Why this range?", key="expert_reason", max_chars=MOST_REASON_LENGTH)
        label = "Change my range" if own else "Add this range"
        st.form_submit_button(label, type="primary", on_click=_add, args=(meeting.covariates(),))
        if refusal := st.session_state.pop("expert_refusal", None):
            st.error(for_markdown(refusal))
    if own:
        st.success(f"Your range is {explanation.pairs_in_words(own.lower, own.upper)} in 100.")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Withdraw my range", on_click=meeting.withdraw_own_range)
            link_to("explore", "See the results")
    elif not meeting.is_guest():
        st.caption("A name that is given again replaces its earlier range.")


def _add(covariates: tuple[str, ...] | None) -> None:
    """`covariates` are those that the question named. What was typed stays if it is refused."""
    state = st.session_state
    lower, upper = map(explanation.rho_of_pairs, answer())
    name, reason = state["expert_name"].strip(), state["expert_reason"].strip()
    before = len(meeting.minutes().experts)
    try:
        meeting.give_range(Expert(name, lower, upper, reason, covariates))
    except InputError as error:
        state["expert_refusal"] = str(error)
        return
    if not meeting.is_guest():
        state["expert_name"] = state["expert_reason"] = ""
    verb = "Added" if len(meeting.minutes().experts) > before else "Replaced the range of"
    st.toast(for_markdown(f"{verb} {name}: {explanation.pairs_in_words(lower, upper)} in 100."))


def show_pairs(control: str, treatment: str) -> None:
    scripted("pairs", __file__)(
        key="pairs",
        data={"answer": answer(), "control": control, "treatment": treatment, **_scatters()},
        on_answer_change=_keep_answer,
    )


def answer() -> tuple[int, int]:
    """The fewest and the most pairs in 100, where the sliders were last released."""
    own = meeting.own_range()
    start = [round(100 * concordance(end)) for end in (own.lower, own.upper)] if own else _START
    fewest, most = st.session_state.get("pairs_answer", start)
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
