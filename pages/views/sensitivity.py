"""τ over time, and how it moves with ρ: the paper's Figure 4."""

import streamlit as st

from pages.parts.display import by_model, show_figure, show_table
from pages.parts.focus import choose_reported_time
from pages.parts.heading import begin_with_results
from pages.parts.rho.explorer import choose_overlaid_rhos, explore_rho, following
from pages.parts.rho.tau_text import for_display
from semicomp_core.figures import tau_figure
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.names import arm_name, model_name, rho_in_words
from semicomp_core.trial import time_in_words

results = begin_with_results("Sensitivity")
result, trial = results[0], results[0].trial

with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="large"):
    risk = f"{trial.progression_name} on {arm_name(trial.treatment)}"
    st.markdown(
        f"**τ** is the risk of {for_markdown(f'{risk} relative to {arm_name(trial.control)}')}, "
        "among patients who would be alive at that time whichever arm they were given. The line "
        f"is the posterior median of the {model_name(result)} model.",
        width="stretch",
    )
    time = choose_reported_time(result)

rho = explore_rho(result, time)

with following(rho), st.expander(f"The whole curve at {rho_in_words(rho)}", key="whole_curve"):
    curve = by_model([result], lambda fitted: fitted.tau(rho))
    show_table(curve, f"tau_rho_{rho:g}", shown=for_display(trial, curve))

st.subheader("Several values of ρ together")
rhos = choose_overlaid_rhos()
show_figure(tau_figure(*results, rho=rhos), "tau")

st.subheader(f"τ at {time_in_words(trial, time)}")
at_time = by_model(results, lambda fitted: fitted.tau(rhos, time))
show_table(at_time, f"tau_at_{time:.10g}", shown=for_display(trial, at_time))
st.caption(
    "A ratio has a heavy tail, so its mean can be far off where few are at risk: read the median. "
    "Patients alive under both arms can be counted, but never picked out."
)
