"""The fits that this tab has shown, and which of them the curves are compared with."""

from copy import copy
from typing import NamedTuple

import streamlit as st

from pages.parts.data.draft import Draft, current_draft
from semicomp_core import Result, Settings, Trial
from semicomp_core.analysis.result import own_settings
from semicomp_core.jobs.cache import FitKey, fit_key
from semicomp_core.sentences.comparison import fit_in_words, incomparable
from semicomp_core.trial import patients_digest

# Each holds its draws in memory, outside the bound of the fit cache.
MOST_EARLIER = 8


class Earlier(NamedTuple):
    """`draft` is the file as it was read for this fit."""

    result: Result
    draft: Draft | None

    @property
    def key(self) -> FitKey:
        return position(self.result)


class Unfinished(NamedTuple):
    """The first curves seen of a trial. They are the reference if the user moves on at once."""

    preview: Result
    asked: Settings


def position(result: Result) -> FitKey:
    return fit_key(result.trial, own_settings(result))


def earlier_fits() -> list[Earlier]:
    """The one shown last comes last."""
    fits: list[Earlier] = st.session_state.setdefault("earlier_fits", [])
    return fits


def named_fits(trial: Trial) -> dict[str, Earlier]:
    """The latest first, under names that differ. Another trial's say whose they are."""
    named: dict[str, Earlier] = {}
    for one in reversed(earlier_fits()):
        name = fit_in_words(one.result)
        if one.result.trial.name != trial.name:
            name = f"{one.result.trial.name}: {name}"
        named[f"{name} ({len(named) + 1})" if name in named else name] = one
    return named


def remember(result: Result) -> None:
    fits = [one for one in earlier_fits() if one.key != position(result)]
    fits.append(Earlier(result, copy(current_draft())))
    if len(fits) > MOST_EARLIER:
        del fits[int(fits[0].key == chosen_reference())]
    st.session_state["earlier_fits"] = fits


def unfinished(trial: Trial) -> Unfinished | None:
    first: Unfinished | None = st.session_state.get("unfinished")
    return first if first and first.preview.trial is trial else None


def note_preview(preview: Result, asked: Settings) -> None:
    first = unfinished(preview.trial)
    if not _alike(preview.trial) and (first is None or first.asked == asked):
        st.session_state["unfinished"] = Unfinished(preview, asked)


def forget_unfinished() -> None:
    st.session_state.pop("unfinished", None)


def has_been_shown(trial: Trial) -> bool:
    """Whether any answer about these patients has been on this tab's screen."""
    first: Unfinished | None = st.session_state.get("unfinished")
    seen = [one.result for one in earlier_fits()] + ([first.preview] if first else [])
    return patients_digest(trial) in {patients_digest(result.trial) for result in seen}


def chosen_reference() -> FitKey | None:
    key: FitKey | None = st.session_state.get("reference")
    return key


def choose_reference(key: FitKey | None) -> None:
    """None: whichever fit was on show before."""
    st.session_state["reference"] = key


def reference_for(trial: Trial, on_show: Result | None) -> Result | None:
    """`on_show` is None while the curves are a preview."""
    here = on_show and position(on_show)
    for one in earlier_fits():
        if here != one.key == chosen_reference() and not incomparable(trial, one.result.trial):
            return one.result
    return next((one.result for one in reversed(_alike(trial)) if one.key != here), None)


def _alike(trial: Trial) -> list[Earlier]:
    return [
        one
        for one in earlier_fits()
        if patients_digest(one.result.trial) == patients_digest(trial)
        and not incomparable(trial, one.result.trial)
    ]
