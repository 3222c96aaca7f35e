"""What has been said in the meeting, and the ρ, κ and time in view. Every page reads it here.

Another browser can change any of it between two runs of a page. So take a widget's value from
these functions before drawing it, and write back only in the widget's callback.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.parts.memoization import remembered
from pages.parts.sharing import visitor
from pages.parts.sharing.autosave import mapping_of
from pages.parts.sharing.current import amend, current, is_stored, join
from semicomp_core import Analysis, Expert, InputError, Result, RhoPrior, Trial
from semicomp_core.meetings.meeting import Focus, Question
from semicomp_core.meetings.minutes import Minutes, Remark
from semicomp_core.sentences.names import trial_names


def is_guest() -> bool:
    """A guest may give, change or withdraw their own range, and add a note."""
    return visitor.is_guest()


def analysis_of(result: Result) -> Analysis:
    return Analysis(
        result=at_kappa(result),
        mapping=mapping_of(result.trial),
        experts=minutes().experts,
        agreed=minutes().agreed,
        time=focus().time,
        time_fixed=focus().time is not None and focus().time == minutes().planned_time,
        notes=minutes().all_notes,
        agreed_covariates=minutes().agreed_covariates,
        title=minutes().title,
    )


def at_kappa(result: Result) -> Result:
    """The fit at the κ in view. It stays the same object, so that what is worked out is kept."""
    kappa = focus().kappa
    return result if kappa == result.kappa else remembered(result, Result.with_kappa, kappa)


def minutes() -> Minutes:
    return current().minutes


def put_question(trial: Trial) -> None:
    """Only when this tab's trial changes, so that two tabs of one meeting do not take turns."""
    asked = _question_about(trial)
    if st.session_state.get("question_put") != (current().id, asked):
        st.session_state["question_put"] = (current().id, asked)
        if not is_stored():
            join(replace(current(), question=asked))
        elif current().question != asked:
            amend(lambda now: replace(now, question=asked))


def question() -> Question | None:
    """That of the trial in this tab. A guest's may be an earlier fit, or none at all."""
    trial: Trial | None = st.session_state.get("trial")
    if trial is None or (is_guest() and current().question):
        return current().question
    return _question_about(trial)


def _question_about(trial: Trial) -> Question:
    return Question(*trial_names(trial)[:2], trial.covariate_names, trial.progression_name)


def covariates() -> tuple[str, ...] | None:
    """Those on which ρ is conditional, if there is a trial yet."""
    return asked.covariates if (asked := question()) else None


def own_range() -> Expert | None:
    """This guest's."""
    return minutes().range_of(key) if (key := visitor.guest_key()) else None


def awaits_own_range() -> bool:
    """Whether this is a guest who must answer before they see what might sway them."""
    return is_guest() and not current().open_to_guests and own_range() is None


def set_open_to_guests(is_open: bool) -> None:
    _require_host()
    amend(lambda now: replace(now, open_to_guests=is_open))


def give_range(expert: Expert) -> None:
    """Raises `InputError` if the name is somebody else's, or the meeting is full."""
    _record(lambda now: now.with_range(expert, visitor.guest_key()))


def withdraw_own_range() -> None:
    _record(lambda now: now.without_range(now.range_of(visitor.guest_key() or "")))


def remove_expert(expert: Expert) -> None:
    _record_as_host(lambda now: now.without_range(expert))


def set_agreed(prior: RhoPrior | None) -> None:
    given_for = covariates() if prior else None
    _record_as_host(lambda now: replace(now, agreed=prior, agreed_covariates=given_for))


def set_title(title: str) -> None:
    _record_as_host(lambda now: replace(now, title=title.strip()))


def set_notes(text: str) -> None:
    _record_as_host(lambda now: replace(now, notes=text))


def plan_time(time: float | None) -> None:
    """It becomes the time in view. Once the meeting has a fit, it is too late."""
    _require_host()
    amend(
        lambda now: (
            now
            if now.fits
            else replace(
                now,
                minutes=replace(now.minutes, planned_time=time),
                focus=now.focus._replace(time=time),
            )
        )
    )


def add_remark(remark: Remark) -> None:
    _record(lambda now: replace(now, remarks=(*now.remarks, remark)))


def remove_remark(remark: Remark) -> None:
    _record_as_host(lambda now: replace(now, remarks=_without(now.remarks, remark)))


def is_blinded() -> bool:
    """Whether the host has hidden the results, from guests too."""
    return current().blinded


def set_blinded(blinded: bool) -> None:
    _require_host()
    amend(lambda now: replace(now, blinded=blinded))


def focus() -> Focus:
    in_view: Focus = st.session_state.get("own_focus", current().focus)
    return in_view


def set_focus(**parts: Any) -> None:
    """The parts of `Focus` that are left out stay. A guest stops following the host."""
    moved = focus()._replace(**parts)
    if is_guest():
        st.session_state["own_focus"] = moved
    else:
        with suppress(InputError):  # The meeting has been deleted, which the page will say.
            amend(lambda now: replace(now, focus=moved))


def is_following() -> bool:
    return "own_focus" not in st.session_state


def set_following(following: bool) -> None:
    if following:
        st.session_state.pop("own_focus", None)
    else:
        set_focus()


def _record(change: Callable[[Minutes], Minutes]) -> None:
    amend(lambda now: replace(now, minutes=change(now.minutes)))


def _record_as_host(change: Callable[[Minutes], Minutes]) -> None:
    _require_host()
    _record(change)


def _require_host() -> None:
    if is_guest():
        raise InputError("Only the host can change this.")


def _without(items: tuple[Remark, ...], item: Remark) -> tuple[Remark, ...]:
    place = items.index(item) if item in items else len(items)
    return items[:place] + items[place + 1 :]
