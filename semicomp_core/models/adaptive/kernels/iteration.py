"""The sampler's iterations: a sweep of Gibbs steps and a trajectory, in turn."""

import numpy as np
from numpy.random import Generator

from semicomp_core.models.adaptive.kernels.censored import move_component
from semicomp_core.models.adaptive.kernels.covariances import update_covariances
from semicomp_core.models.adaptive.kernels.hamiltonian import move_jointly
from semicomp_core.models.adaptive.kernels.labels import update_labels
from semicomp_core.models.adaptive.kernels.tails import update_tail
from semicomp_core.models.adaptive.kernels.trend import update_trend
from semicomp_core.models.adaptive.kernels.types import COMPONENTS, Hyperparameters, Patients, State
from semicomp_core.models.adaptive.kernels.weights import update_weights
from semicomp_core.runtime.compiler import kernel


@kernel
def iterate(
    rng: Generator, state: State, patients: Patients, hyper: Hyperparameters, iterations: int
) -> None:
    for _ in range(iterations):
        if state.turn[0] % 2:
            move_jointly(rng, state, patients, hyper)
        else:
            _sweep(rng, state, patients, hyper)
        state.turn[0] += 1


@kernel
def _sweep(rng: Generator, state: State, patients: Patients, hyper: Hyperparameters) -> None:
    update_labels(rng, state, patients, hyper)
    members = np.empty((COMPONENTS, len(state.labels)), np.int64)
    counts = np.zeros(COMPONENTS, np.int64)
    for patient, label in enumerate(state.labels):
        members[label, counts[label]] = patient
        counts[label] += 1
    update_weights(rng, state, patients, hyper, counts)
    update_trend(rng, state, patients, hyper, members, counts)
    update_covariances(rng, state, hyper, members, counts)
    for component in range(COMPONENTS):
        own = members[component, : counts[component]]
        update_tail(rng, state, hyper, own, component)
        for endpoint in range(2):
            move_component(rng, state, patients, hyper, own, component, endpoint)
