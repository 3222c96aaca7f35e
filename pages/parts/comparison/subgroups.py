"""The forest of subgroups, and the choice of their columns."""

from functools import partial

import streamlit as st

from pages.parts import session
from pages.parts.comparison.forest import offer_forest, show_forest
from pages.parts.comparison.sensitivity import offer_fitting
from pages.parts.data.mapping_form import baseline_columns
from semicomp_core import figures
from semicomp_core.analysis.record import Analysis
from semicomp_core.document.sections.subgroups import (
    SUBGROUPS_TITLE,
    subgroup_note,
    subgroup_rows,
    whether_they_differ,
)
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.figures.forest import subgroup_forest
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.audience import SUBGROUPS
from semicomp_core.sentences.intervals import tau_with_interval
from semicomp_core.workspace.rows import grouping_by

_CHOOSING = "subgroups"


def show_subgroups(analysis: Analysis, time: float) -> None:
    trial, presents = analysis.result.trial, session.tab().presents
    if presents and not trial.subgroups:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader(SUBGROUPS_TITLE, anchor=False)
        if not presents:
            _choose_columns()
    with st.container(key="subgroup_notices"):
        session.show_refusal(_CHOOSING)
    with st.spinner("Working out the subgroups…"):
        table = subgroup_rows(analysis, time)
    if len(table.data):
        st.markdown(for_markdown(whether_they_differ(trial, table.data)))
        forest, (headings, *rows) = subgroup_forest(analysis, time), table.cells(keep_notes=True)
        counts = [f"{arm.progressions:,} / {arm.patients:,}" for arm in trial.arms]
        everyone = [
            forest.names[0],
            *counts,
            tau_with_interval(forest.table.iloc[0].to_dict()),
            "",
            "",
        ]
        show_forest("subgroups", forest, [headings, everyone, *rows])
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            missing = session.workspace().missing_rows
            if not presents and any(group.key in missing for group in subgroups_of(trial)):
                offer_fitting("subgroups")
            offer_forest("subgroups", table, partial(figures.subgroups_figure, analysis, time))
    hint = "Choose any baseline columns. Each of their groups is then fitted alone."
    st.caption(for_markdown(subgroup_note(analysis) or hint))


def _choose_columns() -> None:
    if (source := session.tab().source) is None or source.table is None:
        st.caption("To choose columns, choose the trial's file again on Data.", width="content")
        return
    chosen = list(source.reading.mapping.subgroups or ())
    session.show(
        st.multiselect,
        SUBGROUPS,
        "subgroup_columns",
        chosen,
        lambda tab, columns: tab.apply(grouping_by, columns),
        options=list(dict.fromkeys([*baseline_columns(source, source.table), *chosen])),
        placeholder="Choose columns, or type age>=65",
        accept_new_options=True,
        select_all=False,
        width=380,
        place=_CHOOSING,
    )
