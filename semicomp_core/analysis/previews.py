"""Rough curves to show during a long wait.

The first come from one short chain, and a fit that lasts gives later ones from its own chains.
"""

from semicomp_core.analysis.estimates import Estimates
from semicomp_core.analysis.result import breakdown_explained
from semicomp_core.assumptions.protocol import Departure
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.grids import default_times
from semicomp_core.models.posterior import Posterior, thinned
from semicomp_core.runtime.threads import Work
from semicomp_core.trial import Trial

# With covariates the curves cost more than the sampling, so a preview takes few draws.
_DRAWS, _MANY_PROFILES = 150, 100


class Preview(Estimates):
    """The curves of a few draws. It cannot be checked, saved or concluded from."""

    def for_trial(self, trial: Trial) -> "Preview":
        return self if trial is self.trial else Preview(trial, self.curves, default_times(trial))


def preview_of_chains(trial: Trial, posterior: Posterior, work: Work) -> Preview:
    curves, times = Curves(thinned(posterior, _DRAWS)), default_times(trial)
    with breakdown_explained():
        curves.compute(times, work, 0.0)
    return Preview(trial, curves, times)


def is_slow(fitted: Estimates, departure: Departure | None) -> bool:
    """Whether it would take so long to apply that a preview should be shown meanwhile."""
    if departure is None or fitted.curves.posterior.count <= 3 * _DRAWS:
        return False
    return not departure.is_ready(fitted.curves, fitted.grid)


def preview_of(fitted: Estimates) -> Preview:
    curves = fitted.curves
    draws = _DRAWS // 2 if len(curves.posterior.design.shares) > _MANY_PROFILES else _DRAWS
    return Preview(fitted.trial, curves.thinned(fitted.grid, draws), fitted.grid)
