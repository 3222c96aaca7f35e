"""Compile the kernels, or load them from disk, by running each set of them on made-up patients."""

from collections.abc import Callable
from functools import partial

import numpy as np

from semicomp_core.models.posterior import Posterior, sample_posterior, start_posterior
from semicomp_core.models.registry import MODELS, models_behind
from semicomp_core.models.settings import Settings
from semicomp_core.runtime.compile_cache import CURVES, DEPARTURES
from semicomp_core.runtime.threads import Work
from semicomp_core.trial import Arm, Covariate, Trial

# So many covariates make a process rough.
_PATIENTS, _MANY_COVARIATES = 20, 5


def warm_up(model: str = Settings.model) -> None:
    """All that a fit under this name may need."""
    samplers = [name for behind in models_behind(model) for name in MODELS[behind].kernels]
    for kernels in (*samplers, CURVES, DEPARTURES):
        WARMERS[kernels]()


def _sample(model: str, covariates: int) -> Posterior:
    rng, seen = np.random.default_rng(0), np.ones(_PATIENTS, bool)
    first, last = rng.exponential(size=(2, _PATIENTS)).cumsum(axis=0)
    arm = Arm("simulated", first, seen, last, seen, rng.normal(size=(_PATIENTS, covariates)))
    trial = Trial(arm, arm, (Covariate(""),) * covariates)
    settings = Settings(model=model, chains=1, iterations=20)
    return sample_posterior(start_posterior(trial, settings), settings, Work(workers=1), 1)


# These two import late, so that a process that compiles a sampler need not.
def _curves() -> None:
    from semicomp_core.estimands.quadrature import ready_curves

    ready_curves()


def _departures() -> None:
    from semicomp_core.estimands.departures import ready_kappa
    from semicomp_core.estimands.dropout import ready_dropouts

    ready_kappa()
    ready_dropouts()


WARMERS: dict[str, Callable[[], object]] = {CURVES: _curves, DEPARTURES: _departures}
for _model in MODELS.values():
    for _kernels, _covariates in zip(_model.kernels, (0, _MANY_COVARIATES), strict=False):
        WARMERS.setdefault(_kernels, partial(_sample, _model.name, _covariates))
