"""The answer, the two plots and the sliders, in one window."""

from pathlib import Path

import streamlit as st

from pages.parts import meeting
from pages.parts.answers.kappa import make_ready, show_kappa_control, show_tipping_sentence
from pages.parts.answers.plain import show_plain_answer
from pages.parts.explorer.earlier import offer_earlier_fits
from pages.parts.explorer.plots import show_plots, tau_at_every_rho
from pages.parts.explorer.rho_card import show_rho_card
from pages.parts.fitting import controls, history, notices
from pages.parts.fitting.request import LEAD, wanted_fits
from pages.parts.fitting.shown import Fitting, catch_up
from pages.parts.focus import rho_in_view, slide_time, time_in_view
from pages.parts.heading import Heading
from pages.parts.memoization import remembered
from semicomp_core import Result, Trial
from semicomp_core.analysis.previews import rough_result, slow_for_kappa
from semicomp_core.models.registry import models_behind
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.threads import RIGHT_OF_WAY
from semicomp_core.sentences.comparison import fit_in_words, movement_in_words
from semicomp_core.sentences.timing import timing_label

# Seconds for which a page waits for a new fit's first curves before it is drawn without them.
_PATIENCE = 2.0
_SECONDS_TO_DRAW = 1.0


def show_glance(heading: Heading) -> None:
    trial, fitting = heading.trial, catch_up(heading.trial, _PATIENCE)
    preview = fitting.preview and fitting.preview.for_trial(trial)
    finished = fitting.shown.results[0] if fitting.shown and not preview else None
    if preview:
        history.note_preview(preview, wanted_fits(trial)[LEAD])
    reference = None if meeting.is_guest() else _reference(trial, finished)
    st.html(Path(__file__).with_suffix(".css"))
    with st.container(horizontal=True, key="glance", gap="medium"):
        stage = st.container(key="stage", gap="xsmall")
        panel = st.container(key="controls", gap="xsmall")
    with panel:
        card = st.container()
        fold = st.expander("Doubt Assumption 4, with κ", key="kappa_fold", on_change="rerun")
        with fold:
            show_kappa_control(trial)
        timing = st.container()
        if not meeting.is_guest():
            _show_fit_controls(trial, preview or finished)
    fits = [fit for fit in (preview or finished, reference) if fit]
    slow = [fit for fit in fits if any(meeting.focus().kappa) and slow_for_kappa(fit)]
    if slow:
        RIGHT_OF_WAY.claim(_SECONDS_TO_DRAW)
    with stage:
        if fit := preview or finished:
            time, rough = time_in_view(fit), bool(preview) or fit in slow
            result = _drawn(fit, slow)
            show_plain_answer(result, time, preview=rough)
            show_plots(result, reference and _drawn(reference, slow), time, preview=rough)
            with card:
                show_rho_card(result, tau_at_every_rho(result), time, preview=rough)
            with timing:
                slide_time(fit)
        else:
            st.caption("The results will appear here.")
        with st.container(key="status", horizontal=True, vertical_alignment="center"):
            status = st.container(gap="xxsmall")
            with status:
                _show_status(trial, fitting, finished, None if slow else reference)
            if not meeting.is_guest():
                offer_earlier_fits(trial, finished)
    if finished:
        with heading.row:
            notices.show_warnings([finished], folded=True)
    # Last, so that the page is drawn and can be used meanwhile.
    if finished and (fold.open or slow):
        with status:
            previews = [remembered(fit, rough_result) for fit in fits if slow_for_kappa(fit)]
            make_ready(*previews, *fits)
            if not slow:
                show_tipping_sentence(finished, time)
        if slow:
            st.rerun()


def _drawn(fit: Result, slow: list[Result]) -> Result:
    """At the κ in view, from a few of its draws if all of them would take long."""
    return meeting.at_kappa(remembered(fit, rough_result) if fit in slow else fit)


def _reference(trial: Trial, finished: Result | None) -> Result | None:
    first = history.unfinished(trial)
    rough = first.preview if first and first.asked != wanted_fits(trial).get(LEAD) else None
    return history.reference_for(trial, finished) or rough


def _show_fit_controls(trial: Trial, on_show: Result | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        controls.show_model_choice()
        with st.popover("Sampler", key="sampler"):
            controls.show_run_fields()
    candidates = models_behind(controls.choice("model"))
    model = on_show.settings.model if on_show else None
    with st.container(key="sliders", gap="xxsmall"):
        controls.show_prior_sliders(trial, model if model in candidates else candidates[0])


def _show_status(
    trial: Trial, fitting: Fitting, finished: Result | None, reference: Result | None
) -> None:
    shown = fitting.shown if finished else None
    if finished and shown and shown.outdated_by():
        st.markdown(for_markdown(f"These curves are still those of {fit_in_words(finished)}."))
    elif finished and shown:
        chosen = ", chosen for this trial" if finished.model_choice else ""
        words = f"**{for_markdown(fit_in_words(finished))}**{chosen}."
        if finished.diagnostics().converged:
            words += " The chains have converged."
        st.markdown(f"{words} {for_markdown(_movement(trial, finished, reference))}")
        lead_alone = shown._replace(results=(finished,))
        notices.show_convergence(lead_alone, busy=bool(fitting.waiting), reassure=False)
    elif fitting.preview:
        gap = " A gap to the dashed reference may be no more than that." if reference else ""
        st.markdown(f"**Preview.** These curves come from few draws, and are noisy.{gap}")
    notices.show_progress(fitting, with_previews=True)


def _movement(trial: Trial, result: Result, reference: Result | None) -> str:
    if reference is None:
        return ""
    if (first := history.unfinished(trial)) and first.preview is reference:
        return "The dashed reference is still a preview, so a gap to it may be noise."
    before, after = map(meeting.at_kappa, (reference, result))
    moved = movement_in_words(before, after, rho_in_view(), time_in_view(result))
    other = set(reference.trial.covariate_names) != set(trial.covariate_names)
    caution = " Its covariates differ, and so does the meaning of ρ." if other else ""
    if reference.trial.progression_timing != trial.progression_timing:
        caution += f" It answers another question: {timing_label(reference.trial)}."
    return f"The dashed reference is {fit_in_words(reference)}.{caution} {moved}"
