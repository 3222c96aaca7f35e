"""Step 6 of Appendix A2 under a rough process, for one patient after another.

Such a process bends to fit each of its patients, who would then never leave it. So each
component's value θ at the patient (nugget included) is integrated out given its values at everyone
else, and drawn again afterwards. Empty components are integrated out whole.
"""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.bnp.kernels.covariance import Spread, spread_of
from semicomp_core.models.bnp.kernels.rough_components import draw_component
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, State
from semicomp_core.models.bnp.kernels.weights import count_labels
from semicomp_core.models.kernels.imputation import (
    COLUMNS,
    CORRELATION,
    FACTOR,
    LOG_WEIGHT,
    MEAN,
    ODDS,
    ROOT,
    SCALE,
    exponentiate_odds,
    impute,
    pick,
)
from semicomp_core.models.kernels.lapack import dot
from semicomp_core.runtime.compiler import inline_kernel, kernel, leaf_kernel


@kernel
def update_labels_in_turn(
    rng: Generator, state: State, patients: Patients, hyper: Hyperparameters, process: Process
) -> None:
    """Draw each patient's component and censored times. Leaves `state.curved` spoilt."""
    counts = count_labels(state)
    components, columns = len(counts), patients.design.shape[1]
    linear, curved = state.linear, state.curved
    options = np.empty((components + 1, COLUMNS))
    offered = np.empty(components, np.int64)
    weights = np.empty(components)
    for component in range(components):
        weights[component] = math.exp(state.log_weights[component])
        if counts[component] > 0:
            _add_nuggets(rng, state, hyper, component)
    for block in range(len(process.starts) - 1):
        start, end = process.starts[block], process.starts[block + 1]
        for patient in range(start, end):
            counts[state.labels[patient]] -= 1
            variance = 1.0 / process.precision[patient, patient - start]
            spread = spread_of(state.sigma, variance)
            occupied, spare_weight = 0, 0.0
            for component in range(components):
                if counts[component] == 0:
                    spare_weight += weights[component]
                    continue
                for endpoint in range(2):
                    values = curved[component, endpoint, start:]
                    pull = dot(process.precision[patient], values, end - start)
                    curved[component, endpoint, patient] -= variance * pull
                    options[occupied, MEAN + endpoint] = (
                        linear[component, endpoint, patient] + curved[component, endpoint, patient]
                    )
                options[occupied, LOG_WEIGHT] = state.log_weights[component]
                _set_spread(options, occupied, spread)
                offered[occupied] = component
                occupied += 1
            profile = patients.design[patient]
            prior_variance = hyper.coefficient_variance * dot(profile, profile, columns)
            prior_variance += hyper.process_variance + hyper.nugget_variance
            options[occupied, LOG_WEIGHT] = math.log(spare_weight)
            options[occupied, MEAN] = options[occupied, MEAN + 1] = 0.0
            _set_spread(options, occupied, spread_of(state.sigma, prior_variance))
            row = impute(
                rng,
                options,
                occupied + (spare_weight > 0.0),
                patients.limits[patient],
                patients.observed[patient],
                patients.spans[patient],
                state.times[patient],
            )
            label = offered[row] if row < occupied else _pick_empty(rng, state, counts, options)
            state.labels[patient] = label
            counts[label] += 1
            for component in offered[:occupied]:
                _add_noise(rng, state, variance, component, patient)
            if row == occupied:
                draw_component(rng, state, patients, hyper, process, label)
                _add_nuggets(rng, state, hyper, label)


@inline_kernel
def _set_spread(options: Floats, row: int, spread: Spread) -> None:
    options[row, SCALE], options[row, SCALE + 1] = spread[0], spread[1]
    options[row, CORRELATION], options[row, ROOT] = spread[2], spread[3]


@leaf_kernel
def _pick_empty(rng: Generator, state: State, counts: Ints, options: Floats) -> int:
    for component, count in enumerate(counts):
        options[component, ODDS] = state.log_weights[component] if count == 0 else -math.inf
        options[component, FACTOR] = 1.0
    exponentiate_odds(options, len(counts))
    return pick(rng, options, len(counts))


@leaf_kernel
def _add_nuggets(rng: Generator, state: State, hyper: Hyperparameters, component: int) -> None:
    for patient in range(len(state.labels)):
        _add_noise(rng, state, hyper.nugget_variance, component, patient)


@inline_kernel
def _add_noise(rng: Generator, state: State, variance: float, component: int, patient: int) -> None:
    """Add an N(0, variance·I) term to a component at a patient, given the times of its member."""
    if state.labels[patient] == component:
        linear, curved, times = state.linear[component], state.curved[component], state.times
        first = times[patient, 0] - linear[0, patient] - curved[0, patient]
        second = times[patient, 1] - linear[1, patient] - curved[1, patient]
        one, two = _draw_nugget(rng, state, variance, first, second)
    else:
        scale = math.sqrt(variance)
        one, two = scale * rng.standard_normal(), scale * rng.standard_normal()
    state.curved[component, 0, patient] += one
    state.curved[component, 1, patient] += two


@inline_kernel
def _draw_nugget(
    rng: Generator, state: State, variance: float, first: float, second: float
) -> tuple[float, float]:
    """A term with prior N(0, variance·I), given that it and an N(0, Σ) error sum to a residual."""
    sigma, scale = state.sigma, math.sqrt(variance)
    one, two = scale * rng.standard_normal(), scale * rng.standard_normal()
    shared, root = rng.standard_normal(), math.sqrt(sigma[0, 0])
    slope = sigma[0, 1] / root
    first -= one + root * shared
    second -= two + slope * shared + math.sqrt(sigma[1, 1] - slope**2) * rng.standard_normal()
    left, right = sigma[0, 0] + variance, sigma[1, 1] + variance
    gain = variance / (left * right - sigma[0, 1] ** 2)
    return (
        one + gain * (right * first - sigma[0, 1] * second),
        two + gain * (left * second - sigma[0, 1] * first),
    )
