"""Survival and τ side by side. The browser holds τ at every ρ, so that it follows the drag."""

from pages.parts.display import figure_stem, plotly_address, scripted
from pages.parts.focus import RHOS, rho_in_view
from semicomp_core.analysis.estimates import Estimates, cached
from semicomp_core.analysis.previews import Preview
from semicomp_core.figures.explorer import survival_plot, tau_plot
from semicomp_core.sentences.comparison import fit_in_words
from semicomp_core.sentences.names import departure_clause


def show_plots(result: Estimates, reference: Estimates | None, time: float) -> None:
    preview = isinstance(result, Preview)
    earlier = cached(reference, Estimates.survival) if reference else None
    survival = survival_plot(
        result.trial, cached(result, Estimates.survival), earlier, time, preview
    )
    name = fit_in_words(result) + departure_clause(result)
    scripted("plots", __file__, draws=True)(
        key="plots",
        data={
            "survival": survival,
            "tau": tau_plot(result, reference, time, preview),
            "position": RHOS.index(rho_in_view()),
            "stems": {"survival": figure_stem("explore_survival"), "tau": figure_stem("tau")},
            "state": f"{'Preview' if preview else 'Final'}: {name}",
            "plotly": plotly_address(),
        },
    )
