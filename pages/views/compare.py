"""Whether the answer changes with the prior, or from one fit to another."""

import streamlit as st

from pages.parts.comparison.pins import show_pinned
from pages.parts.comparison.prior_sensitivity import show_variants
from pages.parts.heading import begin_with_results

results = begin_with_results("Compare")
priors, pair = st.tabs(["Does the prior matter?", "Any two fits"], key="compare", on_change="rerun")
if priors.open:
    with priors:
        show_variants(results[0])
if pair.open:
    with pair:
        show_pinned(results)
