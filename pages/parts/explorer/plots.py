"""Survival and τ side by side. The browser holds τ at every ρ, so that it follows the drag."""

from weakref import ReferenceType, ref

import pandas as pd

from pages.parts.display import figure_stem, plotly_address, scripted
from pages.parts.focus import RHOS, rho_in_view
from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.previews import Preview
from semicomp_core.figures.explorer import TauFrames, survival_plot, tau_frames
from semicomp_core.figures.style import time_marker
from semicomp_core.runtime.memo import remembered
from semicomp_core.sentences.comparison import fit_in_words
from semicomp_core.sentences.names import departure_clause


def show_plots(result: Estimates, reference: Estimates | None, time: float) -> None:
    preview = isinstance(result, Preview)
    # Weakly, or each fit would keep its reference alive, and that one its own.
    tau = remembered(result, _frames, ref(reference) if reference else None, preview)
    earlier = remembered(reference, Estimates.survival) if reference else None
    survival = survival_plot(
        result.trial, remembered(result, Estimates.survival), earlier, time, preview
    )
    name = fit_in_words(result) + departure_clause(result)
    scripted("plots", __file__, draws=True)(
        key="plots",
        data={
            "survival": survival,
            "layout": tau.layout,
            "frames": tau.frames,
            "marks": time_marker(time),
            "position": RHOS.index(rho_in_view()),
            "stems": {"survival": figure_stem("explore_survival"), "tau": figure_stem("tau")},
            "state": f"{'Preview' if preview else 'Final'}: {name}",
            "plotly": plotly_address(),
        },
    )


def tau_at_every_rho(result: Estimates) -> pd.DataFrame:
    return remembered(result, _tau)


def _tau(result: Estimates) -> pd.DataFrame:
    return result.tau(RHOS)


def _frames(
    result: Estimates, reference: ReferenceType[Estimates] | None, preview: bool
) -> TauFrames:
    earlier = reference() if reference else None
    table = None if earlier is None else tau_at_every_rho(earlier)
    return tau_frames(result, tau_at_every_rho(result), table, preview)
