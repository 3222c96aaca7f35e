"""Steps 1 and 2 of Appendix A2: the order of the components, α and the weights."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Ints
from semicomp_core.models.bnp.kernels.types import Hyperparameters, State
from semicomp_core.runtime.compiler import kernel, leaf_kernel


@kernel
def count_labels(state: State) -> Ints:
    counts = np.empty(len(state.log_weights), np.int64)
    for component in range(len(counts)):
        counts[component] = 0
    for label in state.labels:
        counts[np.uint64(label)] += 1
    return counts


@leaf_kernel
def log_label_prior(counts: Ints, alpha: float) -> float:
    """log Pr[labels | α], with the sticks integrated out, but for what no swap changes.

    The whole is Π α·B(1 + n_h, α + Σ_{l>h} n_l), whose gamma functions cancel from one factor to
    the next. What is left out here is Γ(α) / Γ(α + n) · Π Γ(1 + n_h).
    """
    total, product, later = 0.0, 1.0, counts[-1]
    if later > 0:
        total = math.lgamma(alpha + later) - math.lgamma(alpha) - math.lgamma(1.0 + later)
    for component in range(len(counts) - 2, -1, -1):
        later += counts[component]
        product *= 1.0 + later / alpha
        if product > 1e100:  # Logarithms are dear, so one serves many components.
            total, product = total - math.log(product), 1.0
    return total - math.log(product)


@kernel
def update_alpha(rng: Generator, state: State, hyper: Hyperparameters) -> Ints:
    """Step 2: swap labels and move α, with the sticks integrated out. Returns the new counts.

    The components' means do not follow a swap: they must be drawn afresh next.
    """
    counts = count_labels(state)
    components, patients, alpha = len(counts), len(state.labels), state.alpha[0]
    position = np.empty(components, np.int64)
    for component in range(components):
        position[component] = component
    current = log_label_prior(counts, alpha)
    for _ in range(components - 1):
        # Choosing by patient finds the occupied components. A swap leaves a pair's odds alone.
        first = position[state.labels[int(rng.random() * patients)]]
        if rng.random() < 0.5:
            first = int(rng.random() * components)
        second = int(rng.random() * components)
        if counts[first] == counts[second] == 0:
            continue
        counts[first], counts[second] = counts[second], counts[first]
        proposed = log_label_prior(counts, alpha)
        if current - proposed < rng.standard_exponential():
            current = proposed
            for component in range(components):
                if position[component] == first or position[component] == second:
                    position[component] = first + second - position[component]
        else:
            counts[first], counts[second] = counts[second], counts[first]
    current += math.lgamma(alpha) - math.lgamma(alpha + patients)
    for _ in range(3):
        step = 1.2 * rng.standard_normal()
        moved = alpha * math.exp(step)
        proposed = (
            log_label_prior(counts, moved) + math.lgamma(moved) - math.lgamma(moved + patients)
        )
        gain = proposed - current + hyper.alpha_shape * step - hyper.alpha_rate * (moved - alpha)
        if -gain < rng.standard_exponential():
            alpha, current = moved, proposed
    for patient in range(patients):
        state.labels[patient] = position[np.uint64(state.labels[patient])]
    state.alpha[0] = alpha
    return counts


@kernel
def update_weights(rng: Generator, state: State, counts: Ints) -> None:
    """Step 1: v_h ~ Beta(1 + n_h, α + Σ_{l>h} n_l), and w_h = v_h·Π_{l<h} (1 − v_l)."""
    later, log_left = len(state.labels), 0.0
    for component in range(len(counts) - 1):
        later -= counts[component]
        # In logarithms, since with a small α, 1 − v underflows. This is log Beta(shape, 1).
        shape = state.alpha[0] + later
        rest = -rng.standard_exponential() / shape
        if counts[component] > 0:
            # Times a Beta(shape + 1, n_h), that is a Beta(shape, n_h + 1).
            taken = rng.standard_gamma(float(counts[component]))
            rest -= math.log1p(taken / rng.standard_gamma(1.0 + shape))
        state.log_weights[component] = log_left + math.log(-math.expm1(rest))
        log_left += rest
    state.log_weights[-1] = log_left
