"""The forest of subgroups, and the choice of their columns."""

import streamlit as st

from pages.parts import session
from pages.parts.answers.departures import scope
from pages.parts.comparison.forest import offer_forest, show_forest
from pages.parts.comparison.sensitivity import offer_fitting
from pages.parts.data.mapping_form import baseline_columns
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.figures.forest import subgroup_forest
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.audience import SUBGROUPS
from semicomp_core.sentences.findings import Findings
from semicomp_core.sentences.sensitivity import estimate_cell
from semicomp_core.sentences.subgroups import SUBGROUPS_TITLE, subgroup_rows, whether_they_differ
from semicomp_core.workspace.rows import grouping_by

_CHOOSING = "subgroups"


def show_subgroups(found: Findings, time: float) -> None:
    trial, presents = found.result.trial, session.tab().presents
    if presents and not trial.subgroups:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader(SUBGROUPS_TITLE, anchor=False)
        if not presents:
            _choose_columns()
    with st.container(key="subgroup_notices"):
        session.show_refusal(_CHOOSING)
    with st.spinner("Working out the subgroups…"):
        table = found.subgroups(time)
    if len(table):
        st.markdown(for_markdown(whether_they_differ(trial, table)))
        forest, (headings, *rows) = subgroup_forest(found, time), subgroup_rows(trial, table)
        counts = [f"{arm.progressions:,} / {arm.patients:,}" for arm in trial.arms]
        everyone = [forest.names[0], *counts, estimate_cell(forest.table.iloc[0].to_dict()), "", ""]
        cells = [headings, everyone, *rows]
        show_forest("subgroups", forest, cells)
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            missing = session.workspace().missing_rows
            if not presents and any(group.key in missing for group in subgroups_of(trial)):
                offer_fitting("subgroups")
            name, said = f"subgroups_at_{time:.10g}", scope(found.result, time, found.prior)
            offer_forest(name, found, forest, table, cells, said)
    hint = "Choose any baseline columns. Each of their groups is then fitted alone."
    st.caption(for_markdown(found.subgroup_note or hint))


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
