"""The usual summaries of survival and progression, for every draw."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats
from semicomp_core.estimands.curves import Curves, Integrator
from semicomp_core.estimands.grids import follow_up
from semicomp_core.estimands.model_free import median_time, restricted_mean, survival_curve
from semicomp_core.estimands.quadrature import (
    Integrals,
    integrate_mixtures,
    integrate_until_the_last,
)
from semicomp_core.estimands.tables import contrast_rows
from semicomp_core.estimands.tau import LEAST_PROBABILITY, Stratum
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.runtime.threads import serial_algebra
from semicomp_core.trial import Trial

_SURVIVAL_NODES, _PROGRESSION_NODES, _MEDIAN_NODES = 64, 32, 128
# (Y_P, Y_D) → (Y_P, Y_D − Y_P).
_TO_GAP = np.array([[1.0, 0.0], [-1.0, 1.0]])


@serial_algebra()
def survival_contrasts(trial: Trial, curves: Curves, time: float) -> pd.DataFrame:
    nodes, weights = _nodes_up_to(time, _SURVIVAL_NODES)
    survival = curves.survival(np.append(nodes, time))
    observed = [(arm.death_time, arm.died) for arm in trial.arms]
    measures = {
        "survival": (
            survival[..., -1],
            [survival_curve(*arm, np.array([time])).estimate[0] for arm in observed],
        ),
        "restricted mean survival": (
            survival[..., :-1] @ weights,
            [restricted_mean(*arm, time) for arm in observed],
        ),
        "median survival": (_medians(trial, curves), [median_time(*arm) for arm in observed]),
    }
    tables = [
        contrast_rows(trial, *values).assign(measure=name, time=time)
        for name, values in measures.items()
    ]
    table = pd.concat(tables, ignore_index=True)
    table.loc[table["measure"] == "median survival", "time"] = np.nan
    return table[["measure", "time", *table.columns[:-2]]]


def _medians(trial: Trial, curves: Curves) -> Floats:
    """Where each draw's survival crosses a half: infinite if not within both arms' follow-up."""
    first = min(arm.death_time.min() for arm in trial.arms) / 10
    logs = np.linspace(np.log(first), np.log(follow_up(trial)), _MEDIAN_NODES)
    survival = curves.survival(np.exp(logs))
    after = np.clip((survival > 0.5).sum(axis=-1, keepdims=True), 1, len(logs) - 1)
    high, low = (np.take_along_axis(survival, at, -1)[..., 0] for at in (after - 1, after))
    share = np.clip((high - 0.5) / np.maximum(high - low, LEAST_PROBABILITY), 0, 1)
    crossing = np.exp(logs[after[..., 0] - 1] + share * (logs[1] - logs[0]))
    return np.where(survival[..., -1] > 0.5, np.inf, crossing)


def incidence_integrals(
    control: Mixtures, treatment: Mixtures, shares: Floats, log_times: Floats, patients: int
) -> Integrals:
    """Integrals whose `alive_after_progression` is Pr[progression before u and before death].

    That is Pr[Y_P < u, Y_D − Y_P > 0]: the gap, shifted to the last time, stands in for death.
    """
    shift = np.array([0, log_times[-1]])
    one, other = (
        Mixtures(
            arm.weights,
            (arm.means @ _TO_GAP.T + shift).astype(np.float32),
            _TO_GAP @ arm.covariances @ _TO_GAP.T,
        )
        for arm in (control, treatment)
    )
    return integrate_mixtures(one, other, shares, log_times, patients, alive_at_last=True)


@serial_algebra()
def progression_free_time(
    stratum_of: Callable[[Floats, Integrator], Stratum], time: float
) -> Floats:
    """E[min(T_P, u) | D⁰ ≥ u, D¹ ≥ u] = u − ∫ N(s, u) ds / π(u): (draws, arms)."""
    nodes, weights = _nodes_up_to(time, _PROGRESSION_NODES)
    stratum = stratum_of(np.append(nodes, time), integrate_until_the_last)
    lost = np.column_stack([arm[:, :-1] @ weights for arm in (stratum.control, stratum.treatment)])
    size = stratum.size[:, -1:]
    return time - lost / np.where(size > 1e3 * LEAST_PROBABILITY, size, np.nan)


def _nodes_up_to(time: float, count: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre in √t, since curves change fastest early."""
    points, weights = np.polynomial.legendre.leggauss(count)
    root = (points + 1) / 2
    return time * root**2, time * root * weights
