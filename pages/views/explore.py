"""Choose the model and its settings, and fit it."""

import streamlit as st

from pages.parts.display import show_figure
from pages.parts.fitting import controls, notices
from pages.parts.fitting.request import find_shown, last_request, request_fit
from pages.parts.focus import plan_time
from pages.parts.frame import link_to
from pages.parts.heading import begin_with_trial
from pages.parts.sharing.current import current
from semicomp_core import InputError
from semicomp_core.figures import kaplan_meier_figure, survival_figure
from semicomp_core.runtime.escaping import for_markdown

trial = begin_with_trial("Fit")
waiting = notices.waiting_for()
shown = find_shown(trial)
settings, contradiction = None, None
try:
    settings = controls.chosen_settings()
except InputError as error:
    contradiction = str(error)

with st.container(border=True):
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        st.button(
            "Fit",
            key="fit",
            type="primary",
            icon=":material/play_arrow:",
            width=150,
            on_click=request_fit,
            args=(trial,),
        )
        controls.show_model_choice()
        plan_time(trial, too_late=bool(shown or current().fits))
    with st.container(key="notices"):
        if contradiction:
            st.error(for_markdown(contradiction))
        notices.show_progress(trial, waiting)
        request = last_request()
        if request and request.cancelled:
            st.info("The fit was cancelled.")
        if shown:
            # Always one row, so that the sliders below stay under the pointer.
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                notices.show_outdated(shown, offer_fit=False)
                if not shown.outdated_by():
                    st.info("The results match these settings.", icon=":material/done:")
                link_to("conclusion", "See the conclusion")
                link_to("survival", "See survival")
            notices.show_convergence(shown, busy=bool(waiting), reassure=True)
            notices.show_choice(shown.results[0])
            notices.show_warnings(shown)

with st.expander(f"Prior: {controls.prior_in_words()}", key="prior"):
    controls.show_prior_sliders()
with st.expander("Sampler: chains, iterations and seed", key="sampler"):
    controls.show_run_fields()
    if settings:
        longer = " If the chains do not agree by then, the run is doubled."
        st.caption(
            f"Each chain discards {settings.discarded:,} iterations, then keeps one in "
            f"{settings.stride:,}: {settings.chains * settings.draws_a_chain:,} draws in all."
            f"{longer if settings.open_ended else ''}"
        )

if shown:
    if len(shown.results) > 1 and not waiting:
        notices.show_best_model(shown.results)
    st.subheader("The fit against Kaplan–Meier")
    show_figure(survival_figure(*shown.results), "fitted")
else:
    st.subheader("Kaplan–Meier, before any fit")
    show_figure(kaplan_meier_figure(trial), "observed")
