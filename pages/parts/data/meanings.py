"""One small table, in which each value of a status or a reason gets its meaning."""

from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import session
from pages.parts.data.source import rereading
from semicomp_core.number_formats import counted
from semicomp_core.reading.earlier import digest
from semicomp_core.reading.meanings import Meanings
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.workspace.source import Source
from semicomp_core.workspace.tabs import Host

_WIDTH = 460


def ask_meanings(table: Meanings) -> None:
    """The words propose, and nothing is read until the button is pressed."""
    place = digest(repr([table.column, table.choices, table.proposed]))
    meant: dict[str, str | None] = {}
    for value, proposed in table.proposed.items():
        name = f"meaning_{place}_{digest(value)}"
        with _row(table, value):
            meant[value] = session.drafted(
                st.selectbox, _label(value), name, proposed, **_form(table)
            )
    st.button(
        "Use these meanings",
        key=f"use_meanings_{place}",
        type="primary",
        disabled=None in meant.values(),
        on_click=rereading(Source.meaning, table, meant),
    )


def show_meanings(table: Meanings) -> None:
    """Those in use. One that is changed holds at once, and the others stay as they are."""

    def change(value: str, host: Host, meaning: str) -> None:
        host.reread(Source.meaning, table, {value: meaning})

    for value, meaning in table.proposed.items():
        with _row(table, value):
            name, action = f"data_meaning_{digest(value)}", partial(change, value)
            session.show(st.selectbox, _label(value), name, meaning, action, **_form(table))


def _row(table: Meanings, value: str) -> DeltaGenerator:
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False, width=_WIDTH)
    row.markdown(
        f"{for_markdown(value)} :gray[({counted(table.counts[value], 'row')})]", width="stretch"
    )
    return row


def _label(value: str) -> str:
    return f"Meaning of {for_markdown(value)}"


def _form(table: Meanings) -> dict[str, Any]:
    return {
        "options": list(table.choices),
        "format_func": str.capitalize,
        "label_visibility": "collapsed",
        "placeholder": "Choose",
        "width": 150,
    }
