"""Events, medians and hazard ratios, as the trial's own report has them."""

import pandas as pd
import streamlit as st

from pages.parts.display import show_table
from semicomp_core import Trial, hazard_ratios
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.hazards import HAZARDS_TITLE, hazard_note, hazard_rows


def show_hazards(trial: Trial) -> None:
    st.subheader(HAZARDS_TITLE)
    with st.spinner("Fitting Cox's model…"):
        headings, *rows = hazard_rows(trial)
    table, shown = hazard_ratios(trial), pd.DataFrame(rows, columns=headings)
    with st.container(key="hazard_ratios"):
        download = table.assign(time_unit=trial.time_unit)
        show_table(download, "hazard_ratios", shown=shown, scope=hazard_note(trial))
    st.caption(for_markdown(hazard_note(trial)))
