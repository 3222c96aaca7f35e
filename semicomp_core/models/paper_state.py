"""A chain of the paper's two models: its start, and its state as a draw."""

import numpy as np
from numpy.random import Generator

from semicomp_core.models.arm_model import ArmModel
from semicomp_core.models.draws import ArmDraws
from semicomp_core.models.kernels.iteration import iterate
from semicomp_core.models.kernels.types import State
from semicomp_core.settings import Settings


def start_state(model: ArmModel, rng: Generator, grouped: bool) -> State:
    """Begin with one component, or `grouped` at random by death time, the event-free set apart.

    With covariates, one wide component and a second for the cured can be separate modes. R-hat
    can show that only if chains start in both.
    """
    limits, observed, _ = model.patients
    patients, components = len(limits), model.components
    grouped &= components > 1
    free = grouped & ~observed[:, 0] & ~observed[:, 1]
    cuts = np.sort(rng.uniform(size=max(0, min(components - 2, int(rng.integers(3))))))
    ranks = np.argsort(np.argsort(limits[:, 1], kind="stable")) / patients
    labels = np.where(free | (not grouped), 0, np.searchsorted(cuts, ranks) + 1)
    lead = rng.uniform(2, 4)
    counts = np.bincount(labels, minlength=components) + 1 / components
    state = State(
        labels=labels,
        times=limits + ~observed * rng.exponential(size=(patients, 2)) + free[:, None] * lead,
        log_weights=np.log(counts / counts.sum()),
        alpha=np.ones(1),
        sigma=model.hyper.psi.copy(),
        coefficients=np.zeros((components, 2, model.width)),
        linear=np.zeros((components, 2, patients)),
        curved=np.zeros((components, 2, patients)),
    )
    for label in np.unique(labels):
        state.linear[label] = state.times[labels == label].mean(axis=0)[:, None]
    return state


def empty_draws(model: ArmModel, settings: Settings) -> ArmDraws:
    shape, patients = (settings.chains, settings.draws_a_chain), len(model.patients.limits)
    return ArmDraws(
        weights=np.empty((*shape, model.components)),
        coefficients=np.empty((*shape, model.components, 2, model.width), np.float32),
        covariance=np.empty((*shape, 2, 2)),
        alpha=np.empty(shape),
        labels=np.empty((*shape, patients), np.int8),
        residuals=np.empty((*shape, patients, 2), np.float32),
    )


def advance(model: ArmModel, rng: Generator, state: State, sweeps: int, keep: bool) -> None:
    iterate(rng, state, model.patients, model.hyper, model.own, model.pooled, sweeps, keep)


def record(model: ArmModel, state: State, draws: ArmDraws, at: tuple[int, int]) -> None:
    columns = model.prior_mean.shape[1]
    coefficients = state.coefficients.copy()
    coefficients[..., :columns] += model.prior_mean
    draws.weights[at] = np.exp(state.log_weights)
    draws.coefficients[at] = coefficients
    draws.covariance[at] = state.sigma + model.hyper.nugget_variance * np.eye(2)
    draws.alpha[at] = state.alpha[0]
    draws.labels[at] = state.labels
    draws.residuals[at] = state.times
