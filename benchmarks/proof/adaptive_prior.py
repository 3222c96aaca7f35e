"""The adaptive model's prior and likelihood, drawn without any of the sampler's code."""

import numpy as np
from numpy.random import Generator
from scipy.special import log_softmax, softmax

from benchmarks.proof.cases import AdaptiveCase
from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.adaptive.kernels.types import COMPONENTS, WIDTHS, State
from semicomp_core.models.adaptive.sampler import AdaptiveSampler
from semicomp_core.models.mixtures import Mixtures


def draw_state(rng: Generator, sampler: AdaptiveSampler) -> State:
    hyper, features = sampler.hyper, sampler.patients.features
    columns, patients = len(sampler.patients.variances), features.shape[1]
    tilt_variance = hyper.tilt_rate / rng.gamma(hyper.tilt_shape, size=1)
    slope_variance = hyper.slope_rate / rng.gamma(hyper.slope_shape, size=1)
    amplitude = rng.lognormal(hyper.log_amplitude_mean, hyper.log_amplitude_sd, 1)
    log_weights = log_softmax(np.log(rng.gamma(hyper.weight_shape, size=COMPONENTS)))
    tilts = rng.normal(0, tilt_variance**0.5, (COMPONENTS, columns))
    sds = np.where(np.arange(len(features)) < columns, slope_variance**0.5, amplitude)
    coefficients = rng.normal(0, sds, (2, len(features)))
    psi = _wishart(rng, hyper.psi_df, hyper.psi_mean / hyper.psi_df * np.eye(2), 1)[0]
    psi += hyper.psi_floor * np.eye(2)
    sigmas = np.linalg.inv(_wishart(rng, hyper.covariance_df, np.linalg.inv(psi), COMPONENTS))
    degrees = rng.lognormal(hyper.log_degrees_mean, hyper.log_degrees_sd, COMPONENTS)
    degrees[rng.random(COMPONENTS) > hyper.heavy_chance] = np.inf
    labels = _choose(rng, softmax(log_weights + features[:columns].T @ tilts.T, axis=1))
    state = State(
        labels=labels,
        rungs=_choose(rng, rung_shares(degrees)[labels]),
        times=np.empty((patients, 2)),
        log_weights=log_weights,
        tilts=tilts,
        tilt_variance=tilt_variance,
        levels=rng.normal(0, hyper.level_sd, (COMPONENTS, 2)),
        sigmas=sigmas.astype(float),
        psi=psi,
        coefficients=coefficients,
        slope_variance=slope_variance,
        amplitude=amplitude,
        degrees=degrees,
        trend=coefficients @ features,
        turn=np.zeros(1, np.int64),
    )
    redraw_times(rng, sampler, state)
    return state


def rung_shares(degrees: Floats) -> Floats:
    """The density of log width under each t distribution, at the ladder's widths."""
    half = np.minimum(degrees, 1e4)[:, None] / 2
    shares: Floats = softmax(-half * (np.log(WIDTHS) + 1 / WIDTHS), axis=1)
    return shares


def redraw_times(rng: Generator, sampler: AdaptiveSampler, state: State) -> None:
    errors = (error_roots(sampler, state) @ rng.standard_normal((len(state.labels), 2, 1)))[..., 0]
    state.times[:] = mean_times(sampler, state) + errors


def mean_times(sampler: AdaptiveSampler, state: State) -> Floats:
    means: Floats = state.levels[state.labels] + (state.coefficients @ sampler.patients.features).T
    return means


def error_roots(sampler: AdaptiveSampler, state: State) -> Floats:
    """The Cholesky factor of each patient's covariance."""
    widths = WIDTHS[state.rungs, None, None]
    return np.linalg.cholesky(widths * state.sigmas[state.labels]).astype(float)


def draw_truth(rng: Generator, case: AdaptiveCase, arm: int) -> tuple[Floats, Mixtures]:
    """Uncensored times in the sampler's units, and the mixture in log time that they came from."""
    sampler = case.samplers[arm]
    state = draw_state(rng, sampler)
    covariates = case.design.profiles @ sampler.turn
    trend = np.hstack([covariates, case.basis.blocks[0][1]]) @ state.coefficients.T
    weights = softmax(state.log_weights + covariates @ state.tilts.T, axis=1)
    means = sampler.centre + sampler.scale * (trend[:, None] + state.levels)
    sigmas = np.outer(sampler.scale, sampler.scale) * state.sigmas
    return state.times, Mixtures(
        (weights[..., None] * rung_shares(state.degrees)).reshape(1, len(trend), -1),
        means.repeat(len(WIDTHS), axis=1)[None].astype(np.float32),
        (sigmas[:, None] * WIDTHS[:, None, None]).reshape(1, -1, 2, 2),
    )


def _wishart(rng: Generator, df: float, scale: Floats, count: int) -> Floats:
    normals = rng.standard_normal((count, int(df), 2)) @ np.linalg.cholesky(scale).T
    return normals.swapaxes(1, 2) @ normals


def _choose(rng: Generator, chances: Floats) -> Ints:
    """One option for each row."""
    chosen: Ints = rng.multinomial(1, chances).argmax(axis=1)
    return chosen
