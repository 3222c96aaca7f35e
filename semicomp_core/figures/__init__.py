"""Plotly figures: one set for the dashboard and the Python API.

Those that take several results draw them side by side. Only the names below are public.
"""

from semicomp_core.figures.beliefs import experts_figure
from semicomp_core.figures.checks import alive_after_progression_figure, trace_figure
from semicomp_core.figures.conclusion_map import conclusion_map_figure
from semicomp_core.figures.forest import sensitivity_figure, subgroups_figure
from semicomp_core.figures.states import states_figure
from semicomp_core.figures.strata import people_figure
from semicomp_core.figures.survival import (
    kaplan_meier_figure,
    survival_difference_figure,
    survival_figure,
)
from semicomp_core.figures.tau import tau_bounds_figure, tau_figure
from semicomp_core.figures.tipping_map import tipping_map_figure

__all__ = [
    "alive_after_progression_figure",
    "conclusion_map_figure",
    "experts_figure",
    "kaplan_meier_figure",
    "people_figure",
    "sensitivity_figure",
    "states_figure",
    "subgroups_figure",
    "survival_difference_figure",
    "survival_figure",
    "tau_bounds_figure",
    "tau_figure",
    "tipping_map_figure",
    "trace_figure",
]
