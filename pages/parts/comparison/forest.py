"""A table with its forest as a column, and the same forest as a figure to take away."""

from collections.abc import Callable

import plotly.graph_objects as go
import streamlit as st

from pages.parts import session
from pages.parts.display import offer_tables, scripted, show_figure
from semicomp_core.document.table import Table
from semicomp_core.figures.forest import Forest, forest_html

OPEN_ROW = "open_row"


def show_forest(name: str, forest: Forest, rows: list[list[str]], *, opens: bool = False) -> None:
    """If it `opens`, a click on a row's name makes that name the draft `OPEN_ROW`."""
    key, opened = f"forest_{name}", session.tab().drafts.get(OPEN_ROW) if opens else None
    session.bind(key, opened)
    report = session.reporter(key, lambda tab, row: tab.draft(OPEN_ROW, row))

    def keep() -> None:
        click = st.session_state[key].get("click")
        if isinstance(click, dict) and click.get("row") in forest.names:
            report(click["row"])

    data = {"html": forest_html(forest, rows, opens), "opened": opened}
    scripted("forest", __file__)(key=key, data=data, on_click_change=keep)


def offer_forest(kind: str, table: Table, draw: Callable[[], go.Figure]) -> None:
    """The table as two files, and the forest as a figure with its own downloads."""
    offer_tables(table, table.cells())
    fold = st.popover("As a figure", type="tertiary", key=f"{kind}_figure", on_change="rerun")
    if fold.open:
        with fold, st.container(width=640):
            show_figure(draw(), kind)
