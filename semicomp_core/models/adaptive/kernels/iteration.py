"""One sweep of the sampler: all its steps in order."""

import numpy as np
from numpy.random import Generator

from semicomp_core.models.adaptive.kernels.censored import move_component
from semicomp_core.models.adaptive.kernels.covariances import update_covariances, update_tail
from semicomp_core.models.adaptive.kernels.labels import update_labels
from semicomp_core.models.adaptive.kernels.trend import update_trend
from semicomp_core.models.adaptive.kernels.types import Hyperparameters, Patients, State
from semicomp_core.models.adaptive.kernels.weights import update_weights
from semicomp_core.runtime.compiler import kernel


@kernel
def iterate(
    rng: Generator, state: State, patients: Patients, hyper: Hyperparameters, sweeps: int
) -> None:
    components, count = len(state.levels), len(state.labels)
    members, counts = np.empty((components, count), np.int64), np.empty(components, np.int64)
    for _ in range(sweeps):
        update_labels(rng, state, patients, hyper)
        for component in range(components):
            counts[component] = 0
        for patient, label in enumerate(state.labels):
            members[label, counts[label]] = patient
            counts[label] += 1
        update_weights(rng, state, patients, hyper, counts)
        update_trend(rng, state, patients, hyper, members, counts)
        update_covariances(rng, state, hyper, members, counts)
        for component in range(components):
            own = members[component, : counts[component]]
            update_tail(rng, state, hyper, own, component)
            for endpoint in range(2):
                move_component(rng, state, patients, hyper, own, component, endpoint)
