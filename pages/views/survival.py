"""Posterior survival against Kaplan–Meier: the paper's Figure 3."""

import streamlit as st

from pages.parts.answers.survival import for_display, survival_by_method
from pages.parts.display import show_figure, show_sentence, show_table
from pages.parts.focus import choose_any_time
from pages.parts.frame import link_to
from pages.parts.heading import begin_with_results
from semicomp_core.estimands.support import FEWEST_AT_RISK
from semicomp_core.estimands.tables import DIFFERENCE
from semicomp_core.figures import survival_difference_figure, survival_figure
from semicomp_core.number_formats import counted, interval, number, points, points_in_full
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.estimates import survival_sentence
from semicomp_core.sentences.names import arm_name, model_name
from semicomp_core.trial import time_in_words

results = begin_with_results("Survival")
trial = results[0].trial

with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium"):
    time = choose_any_time(trial)
    when = time_in_words(trial, time)
    at_time = survival_by_method(results, [time])
    gaps = at_time[at_time["role"] == DIFFERENCE].to_dict("records")
    contrast = for_markdown(f"{arm_name(trial.treatment)} minus {arm_name(trial.control)}")
    st.markdown(f"**Difference in survival at {when}**  \n{contrast}", width="stretch")
    for gap in gaps:
        with st.container(gap=None):
            st.metric(gap["method"], number(points_in_full, gap["estimate"]))
            limits = interval(points, gap["lower"], gap["upper"])
            st.caption(f"95% interval {limits}")
    fewest = int(at_time["at_risk"].min())

with st.container(key="thin_data"):
    if fewest < FEWEST_AT_RISK:
        st.warning(f"One arm has {counted(fewest, 'patient')} at risk by then: take care.")

show_figure(survival_figure(*results, time=time), "survival")
show_sentence(results[0], f"{model_name(results[0])} model. {survival_sentence(results[0], time)}")
st.caption(
    "Thick lines are posterior means, averaged over the patients of both arms, and bands are "
    "pointwise 95% intervals. Thin steps are Kaplan–Meier. The legend hides and shows curves."
)

if len(results) == 1:
    link_to("fit", "Fit another model, to see both side by side")

st.subheader(f"Survival at {when}, with 95% intervals")
show_table(at_time, f"survival_at_{time:.10g}", shown=for_display(at_time).drop(columns="Time"))

st.subheader("The difference over time")
show_figure(survival_difference_figure(*results, time=time), "difference")

details = st.expander("Survival at all times", key="all_survival", on_change="rerun")
if details.open:
    with details:
        curves = survival_by_method(results, results[0].times.tolist())
        show_table(curves, "survival", shown=for_display(curves))
