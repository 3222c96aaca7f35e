"""The baseline covariates of those who would be alive whichever treatment they received."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from semicomp_core.arrays import Floats
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.estimands.curves import draw_tasks
from semicomp_core.estimands.disclosure import all_values
from semicomp_core.estimands.tables import posterior_interval
from semicomp_core.estimands.tau import LEAST_PROBABILITY
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import Posterior
from semicomp_core.trial import Trial

_COLUMNS = ["covariate", "level", "patients", "all_patients", "mean", "lower", "upper"]
# The bivariate tail's formula divides by √(1 − ρ²).
_MOST_RHO = 1 - 1e-9


def describe_stratum(
    trial: Trial, posterior: Posterior, time: float, rho: float | Floats
) -> pd.DataFrame:
    """E[f(X) | stratum] = Σ f(x)·π(x) / Σ π(x) over all patients. `rho` may differ by draw."""
    if not (measures := list(_measures(trial))):
        return pd.DataFrame(columns=_COLUMNS)
    names, levels, columns = zip(*measures, strict=True)
    values, profile_of = np.column_stack(columns), np.concatenate(posterior.design.profile_of)
    rhos = np.broadcast_to(np.clip(rho, -_MOST_RHO, _MOST_RHO), posterior.count)

    def run(draws: slice) -> Floats:
        control, treatment = (
            _death_scores(arm.mixtures(posterior.basis, draws), np.log(time))
            for arm in posterior.draws
        )
        chances = both_above(control, treatment, rhos[draws, None])
        weights = np.maximum(chances, LEAST_PROBABILITY)[:, profile_of]
        averages: Floats = weights @ values / weights.sum(axis=1, keepdims=True)
        return averages

    counts = [len(column) if level is None else int(column.sum()) for _, level, column in measures]
    summary = posterior_interval(np.concatenate(posterior.work().map(run, draw_tasks(posterior))))
    # As objects, so that a number's level stays None.
    parts = (names, pd.Series(levels, dtype=object), counts, values.mean(axis=0), *summary.values())
    return pd.DataFrame(dict(zip(_COLUMNS, parts, strict=True)))


def _measures(trial: Trial) -> Iterator[tuple[str, str | None, Floats]]:
    """A number as it is; else each level as 0 or 1, or only the second if there are two."""
    for covariate, column in zip(trial.covariates, trial.covariate_values.T, strict=True):
        if (values := all_values(covariate, column)) is None:
            yield covariate.name, None, column
            continue
        for value, code in list(zip(values, np.unique(column), strict=True))[len(values) == 2 :]:
            level = value if isinstance(value, str) else f"{value:.10g}"
            yield covariate.name, level, (column == code).astype(float)


def _death_scores(arm: Mixtures, log_time: float) -> Floats:
    """q(u) of equation 5, of shape (draws, profiles)."""
    scores = (log_time - arm.means[..., 1]) / np.sqrt(arm.covariances[:, None, :, 1, 1])
    dead = (arm.weights * ndtr(scores)).sum(axis=-1)
    result: Floats = ndtri(np.clip(dead, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY))
    return result
