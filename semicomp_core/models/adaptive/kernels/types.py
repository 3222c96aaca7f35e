"""What the sampler's steps read and write. Endpoint 0 is progression and endpoint 1 is death.

Log times are held less their centre and divided by their scale, so the prior has no unit.
"""

from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Flags, Floats, Ints

COMPONENTS = 6
# A patient's errors have their component's Σ times one of these: a t distribution, on a ladder.
WIDTHS = np.array([0.25, 1.0, 4.0, 16.0, 64.0])
RUNGS, NORMAL_RUNG = len(WIDTHS), 1


class Patients(NamedTuple):
    limits: Floats  # (patients, 2): the log time, or the bound that a censored one exceeds
    observed: Flags  # (patients, 2)
    features: Floats  # (columns + rank, patients): centred covariates, then the kernel's factor
    variances: Floats  # (columns,): of those covariates, which are turned to be uncorrelated
    spans: Floats  # (patients,): how far before its limit a progression may have begun


class Hyperparameters(NamedTuple):
    """See docs/evidence/adaptive.md. A shape with a rate is an inverse gamma, on a variance."""

    weight_shape: float
    tilt_shape: float
    tilt_rate: float
    level_sd: float
    slope_shape: float
    slope_rate: float
    log_amplitude_mean: float
    log_amplitude_sd: float
    covariance_df: float
    psi_df: float
    psi_mean: float
    psi_floor: float
    heavy_chance: float
    log_degrees_mean: float
    log_degrees_sd: float


class State(NamedTuple):
    """One chain. Steps change it in place."""

    labels: Ints  # (patients,)
    rungs: Ints  # (patients,)
    times: Floats  # (patients, 2): observed or imputed
    log_weights: Floats  # (components,): at the mean covariates
    tilts: Floats  # (components, columns)
    tilt_variance: Floats  # (1,)
    levels: Floats  # (components, 2)
    sigmas: Floats  # (components, 2, 2)
    psi: Floats  # (2, 2): its floor included
    coefficients: Floats  # (2, columns + rank)
    slope_variance: Floats  # (1,)
    amplitude: Floats  # (1,)
    degrees: Floats  # (components,): of freedom of the tails. Infinite for a normal.
    trend: Floats  # (2, patients): coefficients @ features
    turn: Ints  # (1,): iterations so far
