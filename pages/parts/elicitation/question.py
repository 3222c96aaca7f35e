"""The clinical questions about ρ and κ, their sliders with scatters, and the form for an answer."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import streamlit as st

from pages.parts import meeting
from pages.parts.answers.kappa import show_kappa_meaning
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
from semicomp_core.sentences.names import rho_range, trial_names

_PATIENTS = 150


class _Scale(NamedTuple):
    """`start` is wide, so that it suggests no answer."""

    key: str
    symbol: str
    limits: tuple[int, int]
    start: tuple[int, int]
    value_of: Callable[[int], float]


_RHO = _Scale("pairs", "ρ", (0, 100), (50, 100), explanation.rho_of_pairs)
_KAPPA = _Scale("kappa_pairs", "κ", (10, 90), (10, 90), explanation.kappa_of_pairs)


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
        _show_pairs(_RHO, f"Longer life on {control}", f"Longer life on {treatment}")
        st.caption("Each dot is a simulated patient, ranked among similar ones under each arm.")
        between = st.container()
        asked_twice = _ask_about_kappa()
    with form:
        _show_form()
    # They are about ρ, and must not seem to answer the second question.
    with between if asked_twice else st.container():
        _show_examples()


def _show_examples() -> None:
    examples = explanation.EXAMPLES.items()
    for card, (title, reason) in zip(st.columns(2, border=True), examples, strict=True):
        card.markdown(f"**{title}.** {reason}")
    st.caption("Both examples are the paper's. It expects more than 50 in most settings.")


def _ask_about_kappa() -> bool:
    own = meeting.own_range()
    st.session_state.setdefault("answers_kappa", bool(own and own.kappa))
    if not st.toggle("Answer a second question, about κ", key="answers_kappa"):
        return False
    event = asked.event if (asked := meeting.question()) else trial_names(None)[2]
    st.markdown(f"**{for_markdown(explanation.kappa_question(event))}**")
    _show_pairs(_KAPPA, f"Later {event}", "Longer life, other arm")
    st.caption(
        "The paper assumes 50. Your range holds for each arm by itself, and the button under your "
        "name records both ranges."
    )
    with st.expander("Why is this asked?"):
        show_kappa_meaning(event)
    return True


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
        st.success(f"Your range is {_in_words(own)}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Withdraw my range", on_click=meeting.withdraw_own_range)
            link_to("explore", "See the results")
    elif not meeting.is_guest():
        st.caption("A name that is given again replaces its earlier range.")


def _add(covariates: tuple[str, ...] | None) -> None:
    """`covariates` are those that the question named. What was typed stays if it is refused."""
    state = st.session_state
    lower, upper = _values(_RHO)
    kappa = _values(_KAPPA) if state.get("answers_kappa") else None
    name, reason = state["expert_name"].strip(), state["expert_reason"].strip()
    before = len(meeting.minutes().experts)
    try:
        meeting.give_range(expert := Expert(name, lower, upper, reason, covariates, kappa))
    except InputError as error:
        state["expert_refusal"] = str(error)
        return
    if not meeting.is_guest():
        state["expert_name"] = state["expert_reason"] = ""
    verb = "Added" if len(meeting.minutes().experts) > before else "Replaced the range of"
    st.toast(for_markdown(f"{verb} {name}: {_in_words(expert)}."))


def _in_words(expert: Expert) -> str:
    first = f"{explanation.pairs_in_words(expert.lower, expert.upper)} in 100"
    if expert.kappa is None:
        return first
    return f"{first}, and {explanation.pairs_in_words(*expert.kappa)} for κ"


def _show_pairs(scale: _Scale, across: str, upward: str) -> None:
    labels = {"symbol": scale.symbol, "limits": scale.limits, "titles": [across, upward]}
    scripted("pairs", __file__)(
        key=scale.key,
        data={"answer": _answer(scale), **labels, **_scatters(scale)},
        on_answer_change=partial(_keep_answer, scale),
    )


def _answer(scale: _Scale) -> tuple[int, int]:
    """The fewest and the most pairs in 100, where the sliders were last released."""
    own = meeting.own_range()
    given = own and (own.kappa if scale is _KAPPA else (own.lower, own.upper))
    start = [round(100 * concordance(end)) for end in given] if given else scale.start
    fewest, most = st.session_state.get(f"{scale.key}_answer", start)
    return fewest, most


def _values(scale: _Scale) -> tuple[float, float]:
    lower, upper = map(scale.value_of, _answer(scale))
    return lower, upper


def _keep_answer(scale: _Scale) -> None:
    ends = st.session_state[scale.key].get("answer")
    if isinstance(ends, list) and len(ends) == 2 and all(end in range(101) for end in ends):
        st.session_state[f"{scale.key}_answer"] = tuple(sorted(map(int, ends)))


@cache
def _scatters(scale: _Scale) -> dict[str, object]:
    values = [scale.value_of(pairs) for pairs in range(101)]
    places = [(100 * paired_survival(value, _PATIENTS)).round(1) for value in values]
    frames = [
        {"value": rho_range(value, value, scale.symbol), "upward": patients[:, 1].tolist()}
        for value, patients in zip(values, places, strict=True)
    ]
    return {"across": places[0][:, 0].tolist(), "frames": frames}
