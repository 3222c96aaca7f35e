"""Each patient's component and censored times, given the rung."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.models.adaptive.kernels.tails import fill_log_shares
from semicomp_core.models.adaptive.kernels.types import (
    RUNGS,
    WIDTHS,
    Hyperparameters,
    Patients,
    State,
)
from semicomp_core.models.adaptive.kernels.weights import fill_tilt
from semicomp_core.models.kernels.imputation import (
    COLUMNS,
    CORRELATION,
    LOG_WEIGHT,
    MEAN,
    ROOT,
    SCALE,
    impute,
)
from semicomp_core.runtime.compiler import kernel

# A component lighter than this is offered to a share of the patients only, at this weight.
_LOG_LIGHT = math.log(0.02)


@kernel
def update_labels(rng: Generator, state: State, patients: Patients, hyper: Hyperparameters) -> None:
    """A slice variable (Walker, 2007) spares most work on light components, and is exact."""
    components, count = len(state.levels), len(state.labels)
    options, offered = np.empty((components, COLUMNS)), np.empty(components, np.int64)
    spreads, chances = np.empty((components, 4)), np.empty(components)
    tilted, log_shares = np.empty((components, count)), np.empty((components, RUNGS))
    for component in range(components):
        fill_tilt(patients, state.tilts[component], tilted[component])
        sigma, log_weight = state.sigmas[component], state.log_weights[component]
        first, second = math.sqrt(sigma[0, 0]), math.sqrt(sigma[1, 1])
        correlation = sigma[0, 1] / (first * second)
        spreads[component, 0], spreads[component, 1] = first, second
        spreads[component, 2], spreads[component, 3] = correlation, math.sqrt(1 - correlation**2)
        chances[component] = math.exp(min(0.0, log_weight - _LOG_LIGHT))
        fill_log_shares(state.degrees[component], log_shares[component])
        for rung in range(RUNGS):
            log_shares[component, rung] += max(log_weight, _LOG_LIGHT)
    for patient in range(count):
        rung, rows = state.rungs[patient], 0
        stretch, cut = math.sqrt(WIDTHS[rung]), rng.random() * chances[state.labels[patient]]
        for component in range(components):
            if chances[component] < cut or log_shares[component, rung] == -math.inf:
                continue
            options[rows, LOG_WEIGHT] = log_shares[component, rung] + tilted[component, patient]
            for endpoint in range(2):
                mean = state.levels[component, endpoint] + state.trend[endpoint, patient]
                options[rows, MEAN + endpoint] = mean
                options[rows, SCALE + endpoint] = stretch * spreads[component, endpoint]
            options[rows, CORRELATION] = spreads[component, 2]
            options[rows, ROOT] = spreads[component, 3]
            offered[rows] = component
            rows += 1
        limits, observed = patients.limits[patient], patients.observed[patient]
        span = patients.spans[patient]
        row = impute(rng, options, rows, limits, observed, span, state.times[patient])
        state.labels[patient] = offered[row]
