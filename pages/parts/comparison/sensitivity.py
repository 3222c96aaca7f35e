"""The sensitivity table: its sentence, its rows, the row that is open, and ways to add one."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import session
from pages.parts.comparison.forest import OPEN_ROW, offer_forest, show_forest
from pages.parts.comparison.overlay import show_overlay
from pages.parts.display import show_table
from pages.parts.focus import choose_time
from semicomp_core import InputError, Result, figures
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.remarks import variant_warnings
from semicomp_core.analysis.sensitivity import Alternative, alternatives
from semicomp_core.document.sections.sensitivity import (
    SENSITIVITY_TITLE,
    sensitivity_note,
    sensitivity_rows,
    what_matters,
)
from semicomp_core.document.table import Table
from semicomp_core.figures.forest import sensitivity_forest
from semicomp_core.jobs.job import key_of
from semicomp_core.number_formats import counted
from semicomp_core.plans.text import read_changes
from semicomp_core.plans.variant import MOST_NAME_LENGTH, PRIMARY, Variant
from semicomp_core.reading.messages import listed
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.comparison import description
from semicomp_core.workspace import rows
from semicomp_core.workspace.tabs import Host, Tab
from semicomp_core.workspace.workspace import NEEDS_FILE, Workspace

_ADDING = "adding_row"
_DRAFTS = ("row_name", "row_changes")


def show_sensitivity(analysis: Analysis) -> float:
    """Returns the time in view."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader(SENSITIVITY_TITLE, anchor=False)
        time = choose_time(analysis.primary)
    with st.spinner("Working out the rows…"):
        table, forest = sensitivity_rows(analysis, time), sensitivity_forest(analysis, time)
    with st.container(key="answer"):
        st.markdown(for_markdown(what_matters(analysis, time)))
    show_forest("sensitivity", forest, table.cells(keep_notes=True), opens=True)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        if not session.tab().presents:
            _offer_rows()
        offer_forest("sensitivity", table, partial(figures.sensitivity_figure, analysis, time))
        if warnings := variant_warnings(analysis):
            label = f"{counted(len(warnings), 'warning')} on rows"
            lines = (f"- **{for_markdown(row)}.** {session.worded(why)}" for row, why in warnings)
            st.popover(label, icon=":material/warning:", type="tertiary").markdown("\n".join(lines))
    with st.container(key="row_notices"):
        session.show_refusal(_ADDING)
        if analysis.departs_in:
            st.caption(f"This analysis departs from its plan in its {listed(analysis.departs_in)}.")
        if NEEDS_FILE in session.workspace().obstacles.values() and not session.is_guest():
            st.caption("Some rows read a file that is not at hand. Choose it again on Data.")
    st.caption(for_markdown(f"Click a row for its curves. {sensitivity_note(analysis)}"))
    named = {row.name: row for row in alternatives(analysis)}
    with st.container():
        if (name := session.tab().drafts.get(OPEN_ROW, "")) in named:
            with st.container(border=True, key="opened_row"):
                _show_row(name, named[name], analysis, time)
    return time


def offer_fitting(key: str) -> bool:
    """Whether there are rows to fit, which are not on their way."""
    workspace = session.workspace()
    if not workspace.missing_rows or workspace.lacking:
        return False
    st.button(
        f"Fit {counted(len(workspace.missing_rows), 'row')}",
        key=f"fit_rows_{key}",
        type="primary",
        icon=":material/play_arrow:",
        help="Rows are fitted for one primary analysis, so a change to it calls for them again.",
        on_click=session.act(Workspace.varying, key_of(workspace.results[0])),
    )
    return True


def _offer_rows() -> None:
    workspace = session.workspace()
    is_due = offer_fitting("variants")
    if (usual := rows.usual(workspace)) and not is_due:
        st.button(
            "Try another model and other priors",
            type="secondary" if workspace.minutes.variants else "primary",
            icon=":material/play_arrow:",
            help=f"It adds {counted(len(usual), 'row')}. Each takes about as long as a fit.",
            on_click=session.on(Host.apply, rows.adding, usual, place=_ADDING),
        )
    # A new key closes it, once a row has been added.
    key = f"add_row_{len(workspace.minutes.variants)}"
    with st.popover("Add a row", icon=":material/add:", key=key), st.container(width=460):
        _offer_ready_rows(workspace)
        st.caption("Or say what differs from the primary analysis, as in a plan.")
        name, changes = _DRAFTS
        session.drafted(st.text_input, "Name of the row", name, "", max_chars=MOST_NAME_LENGTH)
        example = 'covariates = ["AGE", "SEX"]\ndelta = [1, 3]'
        session.drafted(st.text_area, "What differs", changes, "", placeholder=example, height=70)
        st.button("Add this row", on_click=session.on(_add_typed, place=_ADDING))


def _offer_ready_rows(workspace: Workspace) -> None:
    clicks = {
        one.name: session.on(Host.add_row, one, place=_ADDING)
        for one in rows.suggested(workspace, session.tab().source)
    }
    shown = {key_of(one) for one in (workspace.results[0], *workspace.refits.values())}
    for name, fit in workspace.earlier.items():
        if (key := key_of(fit)) not in shown:
            click = session.on(Host.apply, rows.adding_earlier, key, name, place=_ADDING)
            clicks[f"Earlier fit: {name}"] = click
    with st.container(gap="xxsmall"):
        for name, click in clicks.items():
            label, icon = for_markdown(name), ":material/add:"
            st.button(label, f"add_{name}", on_click=click, type="tertiary", icon=icon, wrap=True)


def _add_typed(host: Host) -> None:
    name, text = (host.drafts.get(draft, "") for draft in _DRAFTS)
    if not (name or text):  # The second of two clicks finds the fields emptied.
        return
    if not (changes := read_changes(text)):
        raise InputError('Say what differs, such as model = "adaptive".')
    host.add_row(Variant(name or " ".join(text.split())[:MOST_NAME_LENGTH], changes))
    for draft in _DRAFTS:
        host.draft(draft, "")


def _show_row(name: str, row: Alternative, analysis: Analysis, time: float) -> None:
    workspace, is_host = session.workspace(), not session.tab().presents
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{for_markdown(name)}**", width="stretch")
        place = st.container(horizontal=True, width="content")
        if row.variant and is_host:
            remove = session.act(rows.removing, name)
            st.button("Remove the row", f"remove_{name}", on_click=remove, type="tertiary")
        st.button("Close", icon=":material/close:", type="tertiary", on_click=session.on(_close))
    if row.fit is None:
        cause = row.variant and workspace.obstacles.get(row.variant.key)
        st.info(session.worded(cause) if cause and session.tab().source else "It is not fitted.")
        return
    show_overlay(name, analysis.primary, row.fit, time, place)
    if is_host:
        _show_differences(analysis.primary, row.fit)


def _close(tab: Tab) -> None:
    tab.draft(OPEN_ROW, "")


def _show_differences(primary: Result, other: Result) -> None:
    table = pd.DataFrame({PRIMARY: description(primary), "This row": description(other)})
    table = table.drop("Trial")  # A sample and its file have different names.
    if len(differing := table[table.nunique(axis="columns") > 1]):
        show_table(Table.plain("differences", differing.reset_index(names="What differs")))
