"""Which of the models on show fits the trial best."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from semicomp_core import Result
from semicomp_core.estimands.ranking import joint_ordinates, rank_models
from semicomp_core.text import for_markdown
from semicomp_core.words.names import model_name
from semicomp_core.words.ranking import ranking_in_words


def show_best_model(results: Sequence[Result]) -> pd.DataFrame:
    """Give the verdict on two results or more, and return the table behind it."""
    with st.spinner("Leaving out each patient in turn…"):
        ranking = rank_models({model_name(one): joint_ordinates(one._curves) for one in results})
    sentence = ranking_in_words(ranking)
    if not all(result.diagnostics().converged for result in results):
        sentence += " Not every fit has converged, so this could change."
    with st.container(key="answer"):
        st.markdown(for_markdown(sentence))
    return ranking
