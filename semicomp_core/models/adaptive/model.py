"""Lay out one arm and the adaptive model's prior as the arrays that its sampler takes."""

from dataclasses import dataclass

import numpy as np

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.models.adaptive.draws import COMPONENTS, WIDTHS
from semicomp_core.models.adaptive.heaps import spread_heaps
from semicomp_core.models.adaptive.kernels.types import Hyperparameters, Patients
from semicomp_core.models.design import Design
from semicomp_core.models.empirical_bayes import censored_regression
from semicomp_core.models.process import Block
from semicomp_core.settings import Prior, Settings
from semicomp_core.trial import Arm

# The t distributions that the tails can follow. They share what prior weight the normal leaves.
_T_DEGREES = np.array([2, 3, 4, 6, 9, 14])
_NORMAL_TAIL_PRIOR = 0.8
_TOTAL_WEIGHT_SHAPE = 0.6
# A regression on many covariates can fit a small arm almost exactly.
_LEAST_SCALE_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class AdaptiveModel:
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
    def width(self) -> int:
        """Coefficients of one endpoint, as they are kept."""
        return 1 + len(self.patients.features)

    @property
    def sweeps(self) -> int:
        """Passes over all unknowns in one iteration.

        Without covariates a pass is cheap, and the components overlap and mix slowly.
        """
        return 2 if len(self.patients.variances) else 5


def build_adaptive_model(
    arm: Arm, profile_of: Ints, design: Design, blocks: list[Block], settings: Settings
) -> AdaptiveModel:
    """Sort the patients, so that row order cannot matter, and take the units from their data."""
    log_times = np.log(np.column_stack([arm.progression_time, arm.death_time]))
    observed = np.column_stack([arm.progressed, arm.died])
    order = np.lexsort((*observed.T, *log_times.T, profile_of))
    log_times, observed, profile_of = log_times[order], observed[order], profile_of[order]
    shifts = spread_heaps(log_times, observed)
    log_times = log_times + shifts
    rows, (turn, variances) = design.profiles[profile_of], _principal_axes(design)
    covariates = rows @ turn
    centre, scale = np.transpose(
        [_robust_units(covariates, log_times[:, j], observed[:, j]) for j in (0, 1)]
    )
    features = np.ascontiguousarray(np.hstack([covariates, blocks[0].factor[profile_of]]).T)
    patients = Patients((log_times - centre) / scale, observed, features, variances)
    hyper = hyperparameters(settings.prior)
    return AdaptiveModel(patients, hyper, centre, scale, turn, rows, shifts)


def hyperparameters(prior: Prior) -> Hyperparameters:
    # A t distribution's inverse gamma on the ladder of widths: the trapezoid rule in log width.
    shares = np.exp(-0.5 * _T_DEGREES[:, None] * (1 / WIDTHS + np.log(WIDTHS)))
    shares = np.vstack([shares, WIDTHS == 1])
    heavy = np.full(len(_T_DEGREES), (1 - _NORMAL_TAIL_PRIOR) / len(_T_DEGREES))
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
        psi_mean=prior.covariance_scale,
        widths=WIDTHS,
        rung_shares=shares / shares.sum(axis=1, keepdims=True),
        tail_prior=np.append(heavy, _NORMAL_TAIL_PRIOR),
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
