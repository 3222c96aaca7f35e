"""A chain of the adaptive model: its start, and its state as a draw."""

import numpy as np
from numpy.random import Generator

from semicomp_core.errors import InputError
from semicomp_core.models.adaptive.draws import COMPONENTS, WIDTHS, AdaptiveDraws
from semicomp_core.models.adaptive.kernels.iteration import iterate
from semicomp_core.models.adaptive.kernels.types import State
from semicomp_core.models.adaptive.model import AdaptiveModel
from semicomp_core.settings import Settings

# Where Ψ's narrower axis is down to about this, a component has shrunk to a line.
_COLLAPSED = 1e-5
_BREAKDOWN = (
    "The adaptive model broke down numerically. It does so when many times follow an exact rule, "
    "such as progression at half the time to death. BNP can fit such times."
)


def start_state(model: AdaptiveModel, rng: Generator, grouped: bool) -> State:
    """Begin with one component, or `grouped` at random by death time, the event-free set apart."""
    limits, observed, features, variances = model.patients
    patients, free = len(limits), ~(observed[:, 0] | observed[:, 1])
    cuts = np.sort(rng.uniform(size=rng.integers(3)))
    ranks = np.argsort(np.argsort(limits[:, 1], kind="stable")) / patients
    labels = np.where(free | (not grouped), 0, np.searchsorted(cuts, ranks) + 1)
    times = limits + ~observed * rng.exponential(0.5, (patients, 2)) + grouped * free[:, None]
    counts = np.bincount(labels, minlength=COMPONENTS) + 0.01
    return State(
        labels=labels,
        rungs=np.full(patients, np.argmax(WIDTHS == 1)),
        times=times,
        log_weights=np.log(counts / counts.sum()),
        tilts=np.zeros((COMPONENTS, len(variances))),
        tilt_variance=np.ones(1),
        levels=np.eye(COMPONENTS)[:, labels] @ times / counts[:, None],
        sigmas=np.tile(0.3 * np.eye(2), (COMPONENTS, 1, 1)),
        psi=np.eye(2),
        coefficients=np.zeros((2, len(features))),
        slope_variance=np.ones(1),
        amplitude=np.array([0.1]),
        tails=np.zeros(COMPONENTS, np.int64),
        trend=np.zeros((2, patients)),
    )


def empty_draws(model: AdaptiveModel, settings: Settings) -> AdaptiveDraws:
    shape, patients = (settings.chains, settings.draws_a_chain), len(model.rows)
    return AdaptiveDraws(
        tilts=np.empty((*shape, COMPONENTS, len(model.turn)), np.float32),
        levels=np.empty((*shape, COMPONENTS, 2)),
        coefficients=np.empty((*shape, 2, model.width), np.float32),
        covariance=np.empty((*shape, COMPONENTS, 2, 2)),
        rung_shares=np.empty((*shape, COMPONENTS, len(WIDTHS))),
        scales=np.empty((*shape, 2)),
        labels=np.empty((*shape, patients), np.int8),
        rungs=np.empty((*shape, patients), np.int8),
        residuals=np.empty((*shape, patients, 2), np.float32),
    )


def advance(model: AdaptiveModel, rng: Generator, state: State, sweeps: int, keep: bool) -> None:
    """The state is whole after every sweep, so a sweep that is kept needs nothing more."""
    try:
        iterate(rng, state, model.patients, model.hyper, sweeps)
    except FloatingPointError as error:
        raise InputError(_BREAKDOWN) from error
    (left, cross), (_, right) = state.psi
    if not (left * right - cross**2) / (left + right) > _COLLAPSED * min(1, model.hyper.psi_mean):
        raise InputError(_BREAKDOWN)


def record(model: AdaptiveModel, state: State, draws: AdaptiveDraws, at: tuple[int, int]) -> None:
    """Go back from the sampler's units and covariates to log time and the design."""
    turn, scale = model.turn, model.scale
    slopes, process = np.split(state.coefficients, [turn.shape[1]], axis=1)
    tilts = state.tilts @ turn.T
    tilts[:, 0] += state.log_weights
    draws.tilts[at] = tilts
    draws.levels[at] = model.centre + scale * state.levels
    draws.coefficients[at] = scale[:, None] * np.hstack([slopes @ turn.T, process])
    draws.covariance[at] = np.outer(scale, scale) * state.sigmas
    draws.rung_shares[at] = model.hyper.rung_shares[state.tails]
    draws.scales[at] = np.sqrt(state.slope_variance[0]), state.amplitude[0]
    draws.labels[at] = state.labels
    draws.rungs[at] = state.rungs
    draws.residuals[at] = state.times
