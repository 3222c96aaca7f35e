"""The ρ slider, and the plot and figures that follow it during the drag.

Streamlit's slider reports only on release, and Plotly's never tells the server. This one draws
from frames that the browser already holds, and on release tells the server where it stands.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from pages.parts import meeting
from pages.parts.display import PLOT_CONFIG, scripted
from pages.parts.focus import RHOS, rho_in_view
from pages.parts.memoization import remembered
from pages.parts.rho.tau_text import tau_text
from semicomp_core import Result
from semicomp_core.estimands.grids import DEFAULT_RHOS, check_rhos
from semicomp_core.figures.style import SERIES_COLOURS, time_marker
from semicomp_core.figures.tau import TauFrames, tau_frames
from semicomp_core.runtime.escaping import for_markdown
from semicomp_core.sentences.estimates import hedged
from semicomp_core.sentences.names import rho_in_words


def explore_rho(result: Result, time: float) -> float:
    """Show the explorer, and return the ρ at which its slider was last released."""
    rho = rho_in_view()
    table, plot = remembered(result, _frames)
    rows = table[table["time"] == time].to_dict("records")
    frames = [
        frame | {"text": tau_text(result.trial, row) | {"rho": rho_in_words(row["rho"])}}
        for frame, row in zip(plot.frames, rows, strict=True)
    ]
    for frame in frames:
        frame["text"]["sentence"] = hedged(result, frame["text"]["sentence"])
    scripted("rho_explorer", __file__)(
        key="rho_explorer",
        data={
            "position": RHOS.index(rho),
            "moves": _moves_from_elsewhere(rho),
            "frames": frames,
            "traces": plot.traces,
            "layout": plot.layout
            | {"shapes": time_marker(time), "uirevision": result.trial.digest},
            "config": PLOT_CONFIG,
            "plotly": _plotly_address(),
        },
        on_release_change=_keep_rho,
    )
    return rho


@contextmanager
def following(rho: float) -> Iterator[None]:
    """Content made for `rho`. The browser veils it whenever the slider stands elsewhere."""
    with st.container(key="follows_rho"):
        yield
        # Last, so that the veil lifts only when all above it has arrived.
        st.html(f'<span data-rho-position="{RHOS.index(rho)}"></span>')


def _frames(result: Result) -> tuple[pd.DataFrame, TauFrames]:
    table = result.tau(RHOS)
    return table, tau_frames(result.trial, table)


def _moves_from_elsewhere(rho: float) -> int:
    """How often ρ has changed other than by this slider, which must then jump to it."""
    known, moves = st.session_state.get("explorer_knows", (rho, 0))
    moves += rho != known
    st.session_state["explorer_knows"] = (rho, moves)
    return int(moves)


def _keep_rho() -> None:
    release = st.session_state["rho_explorer"].get("release")
    if isinstance(release, dict) and release.get("position") in range(len(RHOS)):
        rho = RHOS[int(release["position"])]
        meeting.set_focus(rho=rho)
        st.session_state["explorer_knows"] = (rho, st.session_state["explorer_knows"][1])


def _plotly_address() -> str:
    """Serve the plotly.js that comes with the Python package, so that no network is needed."""
    folder = declare_component("plotly", path=Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js"


def choose_overlaid_rhos() -> list[float]:
    """The paper's three unless others are chosen. A typed value that is no ρ is named."""
    typed = st.multiselect(
        "Values of ρ to overlay (any from −1 to 1 can be typed)",
        [f"{rho:g}" for rho in RHOS[::2]],
        [f"{rho:g}" for rho in DEFAULT_RHOS],
        max_selections=len(SERIES_COLOURS),
        accept_new_options=True,
        placeholder="The paper's three",
        key="overlaid_rhos",
        persist_state="session",
        width=520,
    )
    rhos = set()
    for text in typed:
        try:
            rhos.add(check_rhos(float(text.replace("−", "-").replace(",", "."))).item())
        except ValueError:
            st.error(for_markdown(f"{text} is left out: ρ must be a number from −1 to 1."))
    return sorted(rhos or DEFAULT_RHOS)
