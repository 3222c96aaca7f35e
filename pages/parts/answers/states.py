"""The three states, of all the patients or of one kind of patient."""

import pandas as pd
import streamlit as st

from pages.parts.display import show_figure, show_table
from semicomp_core import Result, Trial
from semicomp_core.analysis.estimates import along
from semicomp_core.figures import states_figure
from semicomp_core.number_formats import percent, with_interval
from semicomp_core.sentences.names import state_names
from semicomp_core.sentences.timing import timing_label
from semicomp_core.trial import time_in_words


def show_states(result: Result, time: float) -> None:
    st.subheader("What becomes of all the patients")
    show_figure(states_figure(result, time), "states")
    table, trial = along(result, time, result.states), result.trial
    shown = for_display(trial, table, time)
    show_table(table, "states", shown=shown, scope=f"For {timing_label(trial)}, and δ = 1")


def for_display(trial: Trial, table: pd.DataFrame, time: float) -> pd.DataFrame:
    """A row for each state, and a column for each arm."""
    heading, names = f"At {time_in_words(trial, time)}, with 95% intervals", state_names(trial)
    rows = []
    for state, arms in table[table["time"] == time].groupby("state", sort=False):
        rows.append({heading: names[str(state)]})
        for row in arms.to_dict("records"):
            share = with_interval(percent, row["mean"], row["lower"], row["upper"])
            rows[-1][f"{row['arm']} ({row['role']})"] = (
                share if row["supported"] else "Not supported"
            )
    return pd.DataFrame(rows)
