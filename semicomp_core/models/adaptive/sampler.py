"""One arm's data and prior under the adaptive model, and the chain that runs on them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from semicomp_core.arrays import Flags, Floats
from semicomp_core.models.adaptive.draws import AdaptiveDraws
from semicomp_core.models.adaptive.heaps import spread_heaps
from semicomp_core.models.adaptive.kernels.iteration import iterate
from semicomp_core.models.adaptive.kernels.tails import fill_log_shares
from semicomp_core.models.adaptive.kernels.types import (
    COMPONENTS,
    NORMAL_RUNG,
    WIDTHS,
    Hyperparameters,
    Patients,
    State,
)
from semicomp_core.models.adaptive.leave_one_out import predict_each
from semicomp_core.models.design import ArmData, Design, starting_limits
from semicomp_core.models.empirical_bayes import censored_regression
from semicomp_core.models.gaussian_process import Block
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.prior import Prior
from semicomp_core.models.protocol import ChainDraw

_TOTAL_WEIGHT_SHAPE = 0.6
# A regression on many covariates can fit a small arm almost exactly.
_LEAST_SCALE_SHARE = 0.25
# Without a floor, Ψ and a few components can shrink together onto the days of scheduled scans.
# Each choice of days is a mode of its own, which chains seldom leave.
_PSI_FLOOR = 0.4


@dataclass(frozen=True, eq=False)
class AdaptiveSampler:
    """One arm's data and prior.

    Attributes:
        centre: What is taken from each endpoint's log time.
        scale: What it is then divided by.
        turn: Shape (columns, columns − 1). Takes a row of the design to the sampler's covariates.
        rows: Each patient's row of the design.
        shifts: Shape (patients, 2). What was added to the log times, to spread their heaps.
    """

    patients: Patients
    hyper: Hyperparameters
    centre: Floats
    scale: Floats
    turn: Floats
    rows: Floats
    shifts: Floats

    @property
    def kernels(self) -> str:
        return "adaptive"

    @property
    def sweeps(self) -> int:
        return 1

    @property
    def observed(self) -> Flags:
        return self.patients.observed

    def start(self, rng: Generator, grouped: bool) -> State:
        """One component, or `grouped` at random by death time with the event-free set apart."""
        _, observed, features, variances, _ = self.patients
        limits = starting_limits(self.patients.limits, observed)
        patients, free = len(limits), ~(observed[:, 0] | observed[:, 1])
        cuts = np.sort(rng.uniform(size=rng.integers(3)))
        ranks = np.argsort(np.argsort(limits[:, 1], kind="stable")) / patients
        labels = np.where(free | (not grouped), 0, np.searchsorted(cuts, ranks) + 1)
        times = limits + ~observed * rng.exponential(0.5, (patients, 2)) + grouped * free[:, None]
        counts = np.bincount(labels, minlength=COMPONENTS) + 0.01
        return State(
            labels=labels,
            rungs=np.full(patients, NORMAL_RUNG),
            times=times,
            log_weights=np.log(counts / counts.sum()),
            tilts=np.zeros((COMPONENTS, len(variances))),
            tilt_variance=np.ones(1),
            levels=np.eye(COMPONENTS)[:, labels] @ times / counts[:, None],
            sigmas=np.tile(0.3 * np.eye(2), (COMPONENTS, 1, 1)),
            psi=(self.hyper.psi_floor + self.hyper.psi_mean) * np.eye(2),
            coefficients=np.zeros((2, len(features))),
            slope_variance=np.ones(1),
            amplitude=np.array([0.1]),
            degrees=np.full(COMPONENTS, 2.0),
            trend=np.zeros((2, patients)),
            turn=np.zeros(1, np.int64),
        )

    def empty_draws(self, run: ChainDraw) -> AdaptiveDraws:
        patients, width = len(self.rows), 1 + len(self.patients.features)
        return AdaptiveDraws(
            tilts=np.empty((*run, COMPONENTS, len(self.turn)), np.float32),
            levels=np.empty((*run, COMPONENTS, 2)),
            coefficients=np.empty((*run, 2, width), np.float32),
            covariance=np.empty((*run, COMPONENTS, 2, 2)),
            rung_shares=np.empty((*run, COMPONENTS, len(WIDTHS))),
            scales=np.empty((*run, 2)),
            labels=np.empty((*run, patients), np.int8),
            rungs=np.empty((*run, patients), np.int8),
            residuals=np.empty((*run, patients, 2), np.float32),
        )

    def advance(self, rng: Generator, state: State, sweeps: int, keep: bool) -> None:
        """The state is whole after every sweep, so a sweep that is kept needs nothing more."""
        iterate(rng, state, self.patients, self.hyper, sweeps)

    def record(self, state: State, draws: AdaptiveDraws, at: ChainDraw) -> None:
        """Go back from the sampler's units and covariates to log time and the design."""
        turn, scale = self.turn, self.scale
        slopes, process = np.split(state.coefficients, [turn.shape[1]], axis=1)
        tilts = state.tilts @ turn.T
        tilts[:, 0] += state.log_weights
        draws.tilts[at] = tilts
        draws.levels[at] = self.centre + scale * state.levels
        draws.coefficients[at] = scale[:, None] * np.hstack([slopes @ turn.T, process])
        draws.covariance[at] = np.outer(scale, scale) * state.sigmas
        for degrees, shares in zip(state.degrees, draws.rung_shares[at], strict=True):
            fill_log_shares(degrees, shares)
            np.exp(shares, out=shares)
        draws.scales[at] = np.sqrt(state.slope_variance[0]), state.amplitude[0]
        draws.labels[at] = state.labels
        draws.rungs[at] = state.rungs
        draws.residuals[at] = state.times

    def leave_one_out(self, draws: AdaptiveDraws, at: ChainDraw) -> Predictive:
        mixture = predict_each(self.patients, self.hyper, self.rows, self.scale, draws, at)
        return mixture._replace(shifts=self.shifts) if self.shifts.any() else mixture


def build_sampler(
    data: ArmData, design: Design, blocks: list[Block], prior: Prior
) -> AdaptiveSampler:
    """Spread the heaps of exact times, and take the units from the arm's data."""
    log_times, observed, profile_of, spans, rough = data
    shifts = spread_heaps(log_times, observed & np.column_stack([spans == 0, observed[:, 1]]))
    log_times, rough = log_times + shifts, rough + shifts
    rows, (turn, variances) = design.profiles[profile_of], _principal_axes(design)
    covariates = rows @ turn
    centre, scale = np.transpose(
        [_robust_units(covariates, rough[:, j], observed[:, j]) for j in (0, 1)]
    )
    features = np.ascontiguousarray(np.hstack([covariates, blocks[0].factor[profile_of]]).T)
    patients = Patients(
        (log_times - centre) / scale, observed, features, variances, spans / scale[0]
    )
    return AdaptiveSampler(patients, hyperparameters(prior), centre, scale, turn, rows, shifts)


def hyperparameters(prior: Prior) -> Hyperparameters:
    return Hyperparameters(
        weight_shape=_TOTAL_WEIGHT_SHAPE / COMPONENTS * prior.alpha_shape / prior.alpha_rate,
        tilt_shape=2.0,
        tilt_rate=0.32,
        level_sd=float(np.sqrt(0.4 * prior.coefficient_variance)),
        slope_shape=1.0,
        slope_rate=0.02,
        log_amplitude_mean=float(np.log(0.05 * prior.amplitude)),
        log_amplitude_sd=1.5,
        covariance_df=prior.covariance_df,
        psi_df=4.0,
        psi_mean=(1 - _PSI_FLOOR) * prior.covariance_scale,
        psi_floor=_PSI_FLOOR * prior.covariance_scale,
        heavy_chance=0.2,
        log_degrees_mean=float(np.log(5)),
        log_degrees_sd=0.65,
    )


def _principal_axes(design: Design) -> tuple[Floats, Floats]:
    """Centre and turn the covariates. The priors are round, so turning changes only the steps."""
    mean = design.shares @ design.profiles[:, 1:]
    centred = design.profiles[:, 1:] - mean
    variances, axes = np.linalg.eigh((centred.T * design.shares) @ centred)
    return np.vstack([-mean @ axes, axes]), np.maximum(variances, 0)


def _robust_units(covariates: Floats, log_time: Floats, observed: Flags) -> tuple[float, float]:
    """Intercept and scale of a censored regression, with the outer 1% of times pulled in."""
    lowest = np.quantile(log_time, 0.01, method="higher")
    clipped = np.clip(log_time, lowest, np.quantile(log_time, 0.99, method="lower"))
    design = np.column_stack([np.ones(len(covariates)), covariates])
    coefficients, scale = censored_regression(design, clipped, observed)
    return coefficients[0], max(scale, _LEAST_SCALE_SHARE * float(clipped.std()))
