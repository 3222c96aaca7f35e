"""Steps 1 and 2 of Appendix A2: the order of the components, α and the weights."""

import math

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Ints
from semicomp_core.models.bnp.kernels.types import Hyperparameters, State
from semicomp_core.runtime.compiler import kernel, leaf_kernel


@kernel
def count_labels(state: State) -> Ints:
    counts = np.zeros(len(state.log_weights), np.int64)
    for label in state.labels:
        counts[label] += 1
    return counts


@leaf_kernel
def log_label_prior(counts: Ints, alpha: float) -> float:
    """log Pr[labels | α], with the sticks integrated out: Π α·B(1 + n_h, α + Σ_{l>h} n_l)."""
    total, later = 0.0, counts[-1]
    for component in range(len(counts) - 2, -1, -1):
        count = counts[component]
        if count > 0:
            total += math.log(alpha) + math.lgamma(1.0 + count) + math.lgamma(alpha + later)
            total -= math.lgamma(1.0 + count + alpha + later)
        elif later > 0:
            total += math.log(alpha / (alpha + later))
        later += count
    return total


@kernel
def update_alpha(rng: Generator, state: State, hyper: Hyperparameters) -> Ints:
    """Step 2: swap labels and move α, with the sticks integrated out. Returns the new counts.

    The components' means do not follow a swap: they must be drawn afresh next.
    """
    counts = count_labels(state)
    components, alpha = len(counts), state.alpha[0]
    position = np.empty(components, np.int64)
    for component in range(components):
        position[component] = component
    current = log_label_prior(counts, alpha)
    for _ in range(components - 1):
        # Choosing by patient finds the occupied components. A swap leaves a pair's odds alone.
        first = position[state.labels[int(rng.random() * len(state.labels))]]
        if rng.random() < 0.5:
            first = int(rng.random() * components)
        second = int(rng.random() * components)
        counts[first], counts[second] = counts[second], counts[first]
        proposed = log_label_prior(counts, alpha)
        if current - proposed < rng.standard_exponential():
            current = proposed
            for component in range(components):
                if position[component] == first or position[component] == second:
                    position[component] = first + second - position[component]
        else:
            counts[first], counts[second] = counts[second], counts[first]
    for _ in range(3):
        step = 1.2 * rng.standard_normal()
        moved = alpha * math.exp(step)
        proposed = log_label_prior(counts, moved)
        gain = proposed - current + hyper.alpha_shape * step - hyper.alpha_rate * (moved - alpha)
        if -gain < rng.standard_exponential():
            alpha, current = moved, proposed
    for patient in range(len(state.labels)):
        state.labels[patient] = position[state.labels[patient]]
    state.alpha[0] = alpha
    return counts


@leaf_kernel
def update_weights(rng: Generator, state: State, counts: Ints) -> None:
    """Step 1: v_h ~ Beta(1 + n_h, α + Σ_{l>h} n_l), and w_h = v_h·Π_{l<h} (1 − v_l)."""
    later, log_left = len(state.labels), 0.0
    for component in range(len(counts) - 1):
        later -= counts[component]
        # A Beta as a ratio of Gammas, in logarithms: with a small α, 1 − v underflows.
        shape = state.alpha[0] + later
        taken = math.log(rng.standard_gamma(1.0 + counts[component]))
        rest = math.log(rng.standard_gamma(1.0 + shape)) - rng.standard_exponential() / shape
        whole = max(taken, rest) + math.log1p(math.exp(-abs(taken - rest)))
        state.log_weights[component] = log_left + taken - whole
        log_left += rest - whole
    state.log_weights[-1] = log_left
