"""Rough curves to show during a long wait. The result that follows is exactly that of `fit`."""

import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from semicomp_core.analysis.fitting import fit_from
from semicomp_core.analysis.result import Result, breakdown_explained, result_of
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.estimands.grids import default_times
from semicomp_core.models.posterior import Posterior, sample_posterior, start_posterior, thinned
from semicomp_core.models.registry import models_behind
from semicomp_core.models.settings import Settings, for_model
from semicomp_core.runtime.threads import RIGHT_OF_WAY, Progress, Work
from semicomp_core.trial import Trial

# With covariates the curves cost more than the sampling, so a preview takes few draws.
_DRAWS, _MANY_PROFILES = 150, 100


def slow_for_kappa(result: Result) -> bool:
    """Whether its first κ would take so long that a `rough_result` should be shown meanwhile."""
    curves = result.curves
    return curves.posterior.count > 3 * _DRAWS and not curves.ready_for_kappa(result.times)


def rough_result(result: Result) -> Result:
    """The curves of a few of its draws. It cannot be checked or saved."""
    curves = result.curves
    draws = _DRAWS // 2 if len(curves.posterior.design.shares) > _MANY_PROFILES else _DRAWS
    return Result(result.trial, curves.thinned(result.times, draws), result.times)


def fit_with_previews(
    trial: Trial,
    settings: Settings,
    *,
    progress: Progress,
    cancel: threading.Event,
    preview: Callable[[Result], None],
    pause: float = 1.0,
) -> Result:
    """`preview` gets results that are good for curves alone: they cannot be checked or saved.

    After the first, the cores are left to whoever draws it for `pause` seconds.
    """
    check_estimable(trial)
    times, work = default_times(trial), Work(progress, cancel, timed=settings.open_ended)

    def watch(posterior: Posterior) -> None:
        preview(result_of(trial, thinned(posterior, _DRAWS), times, work, 0.0))

    work.begin("Preparing")
    # The fit's own chains are still in their burn-in when the first curves are wanted.
    short = replace(settings, chains=1, iterations=200, burn_in=80, thin=4)
    short = for_model(short, models_behind(settings.model)[0])
    RIGHT_OF_WAY.claim(2 * pause)
    with breakdown_explained():
        watch(sample_posterior(start_posterior(trial, short), short, work, 0.02))
    RIGHT_OF_WAY.claim(pause)
    cancel.wait(pause)
    return fit_from(partial(start_posterior, trial), trial, settings, times, work, watch=watch)
