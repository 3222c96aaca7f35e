"""The clinical questions about ρ and κ, their sliders with scatters, and the form for an answer."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import show_explanation
from pages.parts.blinding import no_results_yet
from pages.parts.display import scripted
from pages.parts.navigation import link_to
from semicomp_core import Expert
from semicomp_core.assumptions.beliefs import MOST_NAME_LENGTH, MOST_REASON_LENGTH, name_key
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.pairs import (
    concordance,
    kappa_of_pairs,
    paired_survival,
    pairs_in_words,
    rho_of_pairs,
)
from semicomp_core.meetings.meeting import Question
from semicomp_core.meetings.minutes import NameInUse
from semicomp_core.number_formats import value_range
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences import explanation
from semicomp_core.sentences.names import trial_names
from semicomp_core.workspace.tabs import Tab

_PATIENTS = 150
_HOLDER = "name_in_use"


class _Scale(NamedTuple):
    """`start` is wide, so that it suggests no answer."""

    key: str
    symbol: str
    limits: tuple[int, int]
    start: tuple[int, int]
    value_of: Callable[[int], float]


_RHO = _Scale("pairs", "ρ", (0, 100), (50, 100), rho_of_pairs)
_KAPPA = _Scale("kappa_pairs", "κ", (10, 90), (10, 90), kappa_of_pairs)


def ask_expert() -> None:
    asked = session.workspace().meeting.question
    control, treatment, event = (*asked[:2], asked.event) if asked else trial_names(None)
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
        asked_twice = _ask_about_kappa(event)
    with form:
        _show_form(asked)
    # They are about ρ, and must not seem to answer the second question.
    with between if asked_twice else st.container():
        _show_examples()


def _show_examples() -> None:
    examples = explanation.EXAMPLES.items()
    for card, (title, reason) in zip(st.columns(2, border=True), examples, strict=True):
        card.markdown(f"**{title}.** {reason}")
    st.caption("Both examples are the paper's. It expects more than 50 in most settings.")


def _ask_about_kappa(event: str) -> bool:
    start = _start(session.tab().own_range)["answers_kappa"]
    if not session.drafted(st.toggle, "Answer a second question, about κ", "answers_kappa", start):
        return False
    st.markdown(f"**{for_markdown(Kappa.question(event))}**")
    _show_pairs(_KAPPA, f"Later {event}", "Longer life, other arm")
    st.caption(
        "The paper assumes 50. Your range holds for each arm by itself, and the button under your "
        "name records both ranges."
    )
    with st.expander("Why is this asked?"):
        show_explanation(Kappa, event)
    return True


def _show_form(asked: Question | None) -> None:
    own = session.tab().own_range
    start = _start(own)
    with st.container(border=True):
        more = {"max_chars": MOST_NAME_LENGTH, "placeholder": "Oncologist"}
        session.drafted(st.text_input, "Name or role", "expert_name", start["expert_name"], **more)
        reason, most = start["expert_reason"], MOST_REASON_LENGTH
        session.drafted(st.text_area, "Why this range?", "expert_reason", reason, max_chars=most)
        label, add = (
            "Change my range" if own else "Add this range",
            session.on(_add, asked, place="expert"),
        )
        st.button(label, type="primary", on_click=add)
        session.show_refusal("expert")
        _ask_about_name(asked)
    if own:
        st.success(f"Your range is {_in_words(own)}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Withdraw my range", on_click=session.on(Tab.withdraw_range, own))
            _lead_on()


def _lead_on() -> None:
    if session.tab().results_hidden:
        st.caption("The results are hidden while experts choose ρ.")
    elif session.workspace().results:
        link_to("explore", "See the results")
    else:
        st.caption(no_results_yet())


def _ask_about_name(asked: Question | None) -> None:
    """After the host has entered a range under a name that is in use, and while that is typed."""
    tab, minutes = session.tab(), session.workspace().minutes
    holder = next((one for one in minutes.experts if hash(one) == tab.drafts.get(_HOLDER)), None)
    typed = tab.drafts.get("expert_name", "")
    if holder is None or name_key(typed) != name_key(holder.name):
        return
    other = minutes.free_name(typed.strip())
    st.warning(
        for_markdown(
            f"{holder.name} has given a range already: {_in_words(holder)}. Is this somebody else? "
            "To replace that range erases it, with its reason."
        )
    )
    both = session.on(_add, asked, other, place="expert")
    st.button(for_markdown(f"Keep both, and add this as {other}"), on_click=both, wrap=True)
    st.button("Replace that range", on_click=session.on(_add, asked, None, holder, place="expert"))


def _start(own: Expert | None) -> dict[str, Any]:
    """Where each field stands until it has a draft."""
    ranges = {_RHO: own and (own.lower, own.upper), _KAPPA: own and own.kappa}
    return {
        "expert_name": own.name if own else "",
        "expert_reason": own.reason if own else "",
        "answers_kappa": bool(own and own.kappa),
    } | {
        scale.key: [round(100 * concordance(end)) for end in ends] if ends else list(scale.start)
        for scale, ends in ranges.items()
    }


def _add(
    tab: Tab, asked: Question | None, name: str | None = None, replacing: Expert | None = None
) -> None:
    """The range is for the question as it was `asked`. What was typed stays if it is refused."""
    given = _start(tab.own_range) | tab.drafts
    rho, kappa = (tuple(map(scale.value_of, given[scale.key])) for scale in (_RHO, _KAPPA))
    expert = Expert(
        name or given["expert_name"].strip(),
        rho[0],
        rho[1],
        given["expert_reason"].strip(),
        covariates=asked and asked.covariates,
        kappa=(kappa[0], kappa[1]) if given["answers_kappa"] else None,
        arms=asked and asked[:2],
    )
    before = len(tab.workspace.minutes.experts)
    try:
        tab.give_range(expert, replacing)
    except NameInUse as refusal:
        if tab.guest:
            raise
        tab.draft(_HOLDER, hash(refusal.holder))
        return
    # The next expert must not start from this answer, and a guest's form shows their range itself.
    fields = [field for field in _start(None) if tab.guest or field != "answers_kappa"]
    tab.discard(_HOLDER, *fields)
    verb = "Added" if len(tab.workspace.minutes.experts) > before else "Replaced the range of"
    st.toast(for_markdown(f"{verb} {expert.name}: {_in_words(expert)}."))


def _in_words(expert: Expert) -> str:
    first = f"{pairs_in_words(expert.lower, expert.upper)} in 100"
    if expert.kappa is None:
        return first
    return f"{first}, and {pairs_in_words(*expert.kappa)} for κ"


def _show_pairs(scale: _Scale, across: str, upward: str) -> None:
    answer = (_start(session.tab().own_range) | session.tab().drafts)[scale.key]
    key = session.bind(scale.key, answer).key
    report = session.reporter(scale.key, lambda tab, ends: tab.draft(scale.key, ends))

    def keep() -> None:
        ends = st.session_state[key].get("answer")
        if isinstance(ends, list) and len(ends) == 2 and all(end in range(101) for end in ends):
            report(sorted(map(int, ends)))

    labels = {"symbol": scale.symbol, "limits": scale.limits, "titles": [across, upward]}
    data = {"answer": answer, **labels, **_scatters(scale)}
    scripted("pairs", __file__)(key=key, data=data, on_answer_change=keep)


@cache
def _scatters(scale: _Scale) -> dict[str, object]:
    values = [scale.value_of(pairs) for pairs in range(101)]
    places = [(100 * paired_survival(value, _PATIENTS)).round(1) for value in values]
    frames = [
        {"value": value_range(scale.symbol, value, value), "upward": patients[:, 1].tolist()}
        for value, patients in zip(values, places, strict=True)
    ]
    return {"across": places[0][:, 0].tolist(), "frames": frames}
