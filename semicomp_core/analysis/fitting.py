"""From a trial to a result."""

import threading
from collections.abc import Callable
from functools import partial

import numpy as np

from semicomp_core.analysis.choosing import fit_best
from semicomp_core.analysis.estimates import at_times
from semicomp_core.analysis.result import Result, as_requested, raise_warnings, sample_result
from semicomp_core.analysis.running import Watch, first_look, run_until_converged, try_to_converge
from semicomp_core.arrays import Floats
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import (
    DEFAULT_RHOS,
    Rhos,
    Times,
    check_rhos,
    check_times,
    default_times,
)
from semicomp_core.models.posterior import Posterior, start_posterior
from semicomp_core.models.registry import BEST
from semicomp_core.models.settings import Settings
from semicomp_core.runtime.threads import Progress, Work
from semicomp_core.trial import Trial


def fit(
    trial: Trial,
    settings: Settings | None = None,
    *,
    times: Times | None = None,
    rho: Rhos = DEFAULT_RHOS,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    workers: int | None = None,
) -> Result:
    """Fit the model to each arm, and compute every draw's curves.

    Args:
        trial: From `read_trial`.
        settings: The model, its prior and the run. The default chooses the model for the trial,
            and runs it until it has converged. `Settings(model="bnp")` is the paper's.
        times: Where the result reports unless asked otherwise, in the trial's unit. The default
            is a grid through follow-up. Neither the draws nor any verdict depends on them.
        rho: Values of ρ at which a run until converged is judged, besides 0.2, 0.5 and 0.8.
        progress: Called with the share done and the name of the stage, from any thread.
        cancel: Set it to stop the fit.
        workers: Threads to use; by default one for each core. The answer does not depend on it.

    Raises:
        InputError: The trial cannot be fitted, or the fit would pass a limit.
        FitCancelled: `cancel` was set.

    Warns:
        FitWarning: For each of `Result.warnings`, and if the fit has not converged.

    Example:
        >>> from semicomp_core import fit, load_sample
        >>> result = fit(load_sample("colon"), times=[365, 1826])
        >>> (result.tau(rho=0.5)["upper"] < 1).tolist()  # less recurrence on treatment?
        [True, True]
    """
    if not isinstance(trial, Trial):
        raise InputError("fit takes a Trial. Make one from a file or DataFrame with read_trial.")
    shown = None if times is None else check_times(times)
    result = fit_quietly(trial, settings or Settings(), Work(progress, cancel, workers), rho)
    result = at_times(result, shown)
    result.curves.at(result.times)
    raise_warnings(result, rho)
    return result


def fit_quietly(trial: Trial, settings: Settings, work: Work, rho: Rhos = DEFAULT_RHOS) -> Result:
    """`fit` for a caller that shows the warnings in its own way."""
    check_estimable(trial)
    work.begin("Preparing")
    return fit_from(
        partial(start_posterior, trial), trial, settings, default_times(trial), work, rho
    )


def fit_from(
    start: Callable[[Settings], Posterior],
    trial: Trial,
    settings: Settings,
    times: Floats,
    work: Work,
    rho: Rhos = DEFAULT_RHOS,
    watch: Watch = None,
) -> Result:
    """`start` sets up the chains of one model, and `times` become the result's grid."""
    rhos = np.union1d(DEFAULT_RHOS, check_rhos(rho))
    if not settings.open_ended:
        begun = start(settings)
        look = first_look(begun, work, watch) if watch else None
        return sample_result(trial, look or begun, settings, times, work)

    def run(own: Settings) -> Result:
        return run_until_converged(trial, start(own), times, rhos, work, watch)

    def attempt(own: Settings) -> Result | None:
        return try_to_converge(trial, start(own), times, rhos, work, watch)

    if settings.model == BEST.name:
        result = fit_best(trial, settings, attempt, run, work)
    else:
        result = as_requested(run(settings), settings)
    work.begin("Done", work.left)
    work.advance()
    return result
