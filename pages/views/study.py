"""How close the models come to a truth that is known. It needs no trial."""

import streamlit as st

from pages.parts.study.findings import show_findings
from pages.parts.study.one_trial import show_one_trial

st.title("Simulation study")
many, one = st.tabs(
    ["Results of many trials", "Simulate one trial"], key="study", on_change="rerun"
)
if many.open:
    with many:
        show_findings()
if one.open:
    with one:
        show_one_trial()
