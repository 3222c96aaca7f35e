"""From a trial to a result."""

import threading

import numpy as np

from semicomp_core.analysis.result import Result, sample_result
from semicomp_core.checks.warnings import check_estimable
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import Times, check_times, default_times
from semicomp_core.models.posterior import start_posterior
from semicomp_core.models.settings import Settings
from semicomp_core.runtime.threads import Progress, Work
from semicomp_core.simulation.scenarios import simulate
from semicomp_core.trial import Arm, Trial


def fit(
    trial: Trial,
    settings: Settings | None = None,
    *,
    times: Times | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    workers: int | None = None,
) -> Result:
    """Fit the model to each arm, and compute every draw's curves.

    Args:
        trial: From `read_trial`.
        settings: The model, its prior and the run. The default is the paper's model.
        times: Where the result reports unless asked otherwise, in the trial's unit. The default
            is a grid through follow-up.
        progress: Called with the share done and the name of the stage, from any thread.
        cancel: Set it to stop the fit.
        workers: Threads to use; by default one for each core. The answer does not depend on it.

    Raises:
        InputError: The trial cannot be fitted, or the fit would pass a limit.
        FitCancelled: `cancel` was set.

    Example:
        >>> from semicomp_core import fit, load_sample
        >>> result = fit(load_sample("colon"), times=[365, 1826])
        >>> (result.tau(rho=0.5)["upper"] < 1).tolist()  # less recurrence on treatment?
        [True, True]
    """
    if not isinstance(trial, Trial):
        raise InputError("fit takes a Trial. Make one from a file or DataFrame with read_trial.")
    settings = settings or Settings()
    check_estimable(trial)
    asked = default_times(trial) if times is None else check_times(times)
    work = Work(progress, cancel, workers)
    work.begin("Preparing")
    return sample_result(trial, start_posterior(trial, settings), settings, asked, work)


def warm_up(model: str = Settings.model) -> None:
    """Compile a model's kernels, or load them from disk, by fitting a tiny simulated trial."""
    table = simulate(1, 60, seed=0)
    t1, delta, t2, xi = (table[name].to_numpy() for name in table.columns[1:5])
    arm = Arm("simulated", t1, delta, t2, xi, np.empty((len(table), 0)))
    fit(Trial(arm, arm), Settings(model=model, chains=1, iterations=20), workers=1).survival(1.234)
