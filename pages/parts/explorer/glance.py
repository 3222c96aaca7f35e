"""The answer, the two plots and the sliders, in one window."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from time import monotonic

import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import (
    make_ready,
    offer_departure,
    offer_return,
    show_tipping_sentence,
)
from pages.parts.answers.plain import show_plain_answer
from pages.parts.explorer.earlier import offer_earlier_fits
from pages.parts.explorer.model_free import show_model_free
from pages.parts.explorer.plots import show_plots
from pages.parts.explorer.rho_card import show_rho_card
from pages.parts.fitting import controls, notices
from pages.parts.focus import slide_time, time_in_view
from pages.parts.heading import Heading
from semicomp_core import Result, Trial
from semicomp_core.analysis.estimates import Estimates, assuming
from semicomp_core.analysis.previews import Preview, is_slow, preview_of
from semicomp_core.assumptions.protocol import Departure
from semicomp_core.assumptions.registry import DEPARTURES
from semicomp_core.models.registry import models_behind
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.runtime.memo import remembered
from semicomp_core.runtime.threads import COMPILING
from semicomp_core.sentences.comparison import fit_in_words, movement_in_words
from semicomp_core.trial import timing_label

# Seconds for which a page waits for a new fit's first curves before it is drawn without them.
_PATIENCE = 2.0


def show_glance(heading: Heading) -> None:
    trial, latest = heading.trial, _latest_preview()
    workspace, preview = session.workspace(), latest and latest.for_trial(trial)
    assumptions = workspace.assumptions
    finished = None if preview else next(iter(workspace.results), None)
    presents = session.tab().presents
    reference = None if presents else workspace.reference_for(finished) or workspace.rough_reference
    if preview or finished:
        session.tab().see_results(preview)
    st.html(Path(__file__).with_suffix(".css"))
    # With no sliders to make room for, the answer takes the whole width.
    above = st.container(key="above")
    with st.container(horizontal=True, key="glance", gap="medium"):
        stage = st.container(key="stage", gap="xsmall")
        panel = st.container(key="controls", gap="xsmall")
    with panel:
        card = st.container()
        timing = st.container()
        opened = [kind for kind in reversed(DEPARTURES) if offer_departure(kind, trial)]
        with st.container(key="way_back"):
            offer_return()
        if not presents:
            _show_fit_controls(trial, preview or finished)
    fits = [fit for fit in (preview or finished, reference) if fit]
    slow = [fit for fit in fits if is_slow(fit, assumptions.departure)]

    def drawn(fit: Estimates) -> Estimates:
        """From a few of its draws, if all of them would take long."""
        return assuming(remembered(fit, preview_of) if fit in slow else fit, assumptions)

    with stage:
        if fit := preview or finished:
            time, curves = time_in_view(fit), drawn(fit)
            with above if presents else nullcontext():
                show_plain_answer(curves, time)
            show_plots(curves, reference and drawn(reference), time)
            with card:
                show_rho_card(curves, time)
            with timing:
                slide_time(fit)
        else:
            show_model_free(trial, card)
        with st.container(key="status", horizontal=True, vertical_alignment="center"):
            status = st.container(gap="xxsmall")
            with status:
                _show_status(preview or finished, None if slow else reference)
                notices.show_progress(previews=[latest] if session.tab().lead_run else [])
            if not presents:
                offer_earlier_fits(trial, finished)
    if finished:
        with heading.row:
            notices.show_warnings([finished], folded=True)
    # Last, so that the page is drawn and can be used meanwhile.
    if finished:
        with status:
            _work_out(opened, fits, time, is_rough=bool(slow))


def _work_out(
    opened: list[type[Departure]], fits: Sequence[Estimates], time: float, is_rough: bool
) -> None:
    """The departure in view, and the tipping points of those whose folds are `opened`."""
    assumptions = session.workspace().assumptions
    for departure in filter(None, [assumptions.departure, *map(assumptions.of, opened)]):
        previews = [remembered(fit, preview_of) for fit in fits if is_slow(fit, departure)]
        make_ready(departure, *previews, *fits)
    if is_rough:
        st.rerun()
    if opened:
        show_tipping_sentence(time, None if opened[1:] else opened[0])


def _latest_preview() -> Preview | None:
    """Drawing a page before a new fit's first curves would only take the cores from them."""
    if (run := session.tab().lead_run) is None:
        return None
    # A page with no curves yet has those of no model to show, and waits less.
    until = run.asked + (_PATIENCE if session.workspace().results else _PATIENCE / 4)
    while monotonic() < until and run.stage != COMPILING:
        if run.preview or run.finished.wait(0.01):
            break
    return run.preview


def _show_fit_controls(trial: Trial, on_show: Estimates | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
        controls.show_model_choice()
        with st.popover("Sampler", key="sampler"):
            controls.show_run_fields()
    candidates = models_behind(session.workspace().controls["model"])
    model = on_show.settings.model if on_show else None
    with st.container(key="sliders", gap="xxsmall"):
        controls.show_prior_sliders(trial, model if model in candidates else candidates[0])


def _show_status(fit: Estimates | None, reference: Estimates | None) -> None:
    if isinstance(fit, Result) and session.workspace().outdated_by:
        st.markdown(for_markdown(f"These curves are still those of {fit_in_words(fit)}."))
    elif isinstance(fit, Result):
        chosen = ", chosen for this trial" if fit.model_choice else ""
        words = f"**{for_markdown(fit_in_words(fit))}**{chosen}."
        if fit.diagnostics().converged:
            words += " The chains have converged."
        if not session.tab().presents:
            st.markdown(f"{words} {for_markdown(_movement(fit, reference))}")
        notices.show_convergence([fit], reassure=False)
    elif fit:
        gap = " A gap to the dashed reference may be no more than that." if reference else ""
        st.markdown(f"**Preview.** These curves come from few draws, and are noisy.{gap}")


def _movement(result: Result, reference: Estimates | None) -> str:
    if not isinstance(reference, Result):
        rough = "The dashed reference is still a preview, so a gap to it may be noise."
        return rough if reference else ""
    trial, caution = result.trial, ""
    before, after = (assuming(fit, session.workspace().assumptions) for fit in (reference, result))
    moved = movement_in_words(before, after, time_in_view(result))
    if set(reference.trial.covariate_names) != set(trial.covariate_names):
        caution = " Its covariates differ, and so does the meaning of ρ."
    if reference.trial.progression_timing != trial.progression_timing:
        caution += f" It answers another question: {timing_label(reference.trial)}."
    return f"The dashed reference is {fit_in_words(reference)}.{caution} {moved}"
