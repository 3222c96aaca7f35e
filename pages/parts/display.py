"""Figures, tables, sentences and scripted components on a page. Each table has its download."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import plotly
import plotly.graph_objects as go
import streamlit as st
from streamlit.components.v1 import declare_component
from streamlit.components.v2 import component

from pages.parts import session
from pages.parts.blinding import withheld
from semicomp_core import Result
from semicomp_core.document.blocks import Block, Heading, Items, Text, in_words
from semicomp_core.document.table import Table
from semicomp_core.estimands.tables import stacked
from semicomp_core.figures import browser
from semicomp_core.reading.table import distinct_names
from semicomp_core.runtime.escaping import csv_bytes, for_markdown
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.names import model_name

if TYPE_CHECKING:
    from streamlit.components.v2.types import ComponentRenderer

_MOST_STATIC_ROWS = 40
_AS_SHOWN = "Download as shown"


def show_figure(figure: go.Figure, name: str, *, of_results: bool = True) -> None:
    """Show a figure in its own colours. `name` is unique on the page.

    One `of_results` is left out while the trial's results are hidden.
    """
    if of_results and withheld():
        return
    with st.container(key=f"figure_{name}"):
        stem = figure_stem(name) if of_results else f"semicomp_{name}"
        content = {"figure": json.loads(figure.to_json()), "stem": stem}
        draw = scripted("figure", Path(__file__).with_name("figure"), draws=True)
        draw(key=f"drawing_{name}", data=content | {"plotly": plotly_address()})


def figure_stem(name: str) -> str:
    trial = session.workspace().trial
    return browser.file_stem(trial.name if trial else "semicomp", name)


def plotly_address() -> str:
    """Serve the plotly.js that comes with the Python package, so that no network is needed."""
    folder = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js"


def show_blocks(blocks: Iterable[Block]) -> None:
    """Headings, paragraphs and tables of the document."""
    for block in in_words(blocks):
        match block:
            case Heading():
                st.subheader(for_markdown(block.text))
            case Table():
                show_table(block)
            case Items():
                st.markdown("\n".join(f"- {session.worded(item.text)}" for item in block.items))
            case Text():
                (st.caption if block.style == "quiet" else st.markdown)(session.worded(block.text))


def show_table(table: Table, *, of_results: bool = True) -> None:
    """With its downloads. Its name is unique on the page.

    One `of_results` is left out while the trial's results are hidden.
    """
    if of_results and withheld():
        return
    headings, *rows = cells = table.cells()
    shown = pd.DataFrame(rows, columns=distinct_names(headings))
    if len(shown) <= _MOST_STATIC_ROWS:
        st.table(
            shown.map(for_markdown).rename(columns=for_markdown),
            hide_index=True,
            border="horizontal",
        )
    else:
        st.dataframe(shown, hide_index=True)
    with st.container(horizontal=True, gap="medium"):
        offer_tables(table, cells)


def offer_tables(table: Table, cells: Sequence[Sequence[str]]) -> None:
    """As its `cells` show it, and at full precision."""
    headings, *rows = cells
    shown = pd.DataFrame(rows, columns=list(headings))
    offer_csv(
        shown.assign(Scope=table.scope) if table.scope else shown,
        f"{table.name}_as_shown",
        _AS_SHOWN,
    )
    offer_csv(table.data, table.name)


def offer_csv(table: pd.DataFrame, name: str, label: str = "Download CSV") -> None:
    if "time" in table and "time_unit" not in table and (trial := session.workspace().trial):
        table = table.assign(time_unit=trial.time_unit)
    st.download_button(
        label,
        csv_bytes(table),
        file_name=browser.file_stem(name) + ".csv",
        mime="text/csv",
        key=f"download_{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def by_model(results: Sequence[Result], table: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
    """One table from each result, stacked, with the model's name in a first column."""
    return stacked({model_name(result): table(result) for result in results}, "model")


def show_sentence(result: Result, sentence: str) -> None:
    st.markdown(for_markdown(hedged(result, sentence)))


def show_answer(result: Result, sentence: str) -> None:
    """The sentence that answers the page's question."""
    with st.container(key="answer"):
        show_sentence(result, sentence)


def scripted(name: str, module: str | Path, *, draws: bool = False) -> ComponentRenderer:
    """The component whose HTML, CSS and JavaScript lie beside `module`, under the same name.

    One that `draws` can call `loadPlotly` and `showFigure`.
    """
    html, css, js = _sources(Path(module), draws)
    # Plotly's styles do not reach into a shadow root.
    return component(name, html=html, css=css, js=js, isolate_styles=False)


@cache
def _sources(module: Path, draws: bool) -> tuple[str, str, str]:
    paths = (module.with_suffix(suffix) for suffix in (".html", ".css", ".js"))
    html, css, js = (path.read_text(encoding="utf-8") if path.exists() else "" for path in paths)
    if draws:
        loader = Path(__file__).with_name("load_plotly.js").read_text(encoding="utf-8")
        css, js = browser.stylesheet() + css, f"{loader}{browser.script()}{js}"
    return html, css, js
