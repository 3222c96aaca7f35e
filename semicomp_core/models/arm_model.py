"""Lay out a trial and its prior as the arrays that the sampler takes."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import inv

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.models.design import Design
from semicomp_core.models.draws import Basis
from semicomp_core.models.empirical_bayes import censored_regression, observed_covariance
from semicomp_core.models.kernels.types import Hyperparameters, Patients, Process
from semicomp_core.models.process import Block, factor_kernel, pivoted_cholesky
from semicomp_core.settings import Settings
from semicomp_core.trial import Arm

# Dense matrices over a block's patients pay when its rank exceeds this share of them.
_ROUGH_RANK_SHARE = 0.6
_NARROW_WIDTH = 12


@dataclass(frozen=True, eq=False)
class ArmModel:
    """One arm's data and prior. The Naive model is one component, no process and no nugget."""

    patients: Patients
    hyper: Hyperparameters
    own: Process
    pooled: Process
    components: int
    prior_mean: Floats  # β₀, shape (2, columns)

    @property
    def width(self) -> int:
        """Coefficients of one component and endpoint."""
        return int(self.patients.design.shape[1] + self.pooled.offsets[-1])

    @property
    def sweeps(self) -> int:
        """Passes over all unknowns in one iteration.

        With next to no covariates a pass is cheap, and many components overlap and mix slowly.
        """
        return 3 if self.components > 1 and self.width <= _NARROW_WIDTH else 1


def process_blocks(design: Design, settings: Settings) -> list[Block]:
    """The process at the profiles of both arms."""
    if settings.model == "naive":
        return [Block(np.arange(len(design.profiles)), np.zeros((len(design.profiles), 0)))]
    return factor_kernel(design.profiles / settings.prior.length_scale, settings.prior.amplitude)


def build_basis(design: Design, blocks: list[Block]) -> Basis:
    return Basis(
        design.profiles.astype(np.float32),
        tuple((block.profiles, block.factor.astype(np.float32)) for block in blocks),
    )


def build_arm_model(
    arm: Arm, profile_of: Ints, design: Design, blocks: list[Block], settings: Settings
) -> ArmModel:
    """Sort the patients, so that row order cannot matter, and set the prior from their data."""
    block_of = np.empty(len(design.profiles), np.int64)
    for index, block in enumerate(blocks):
        block_of[block.profiles] = index
    log_times = np.log(np.column_stack([arm.progression_time, arm.death_time]))
    observed = np.column_stack([arm.progressed, arm.died])
    order = np.lexsort((*observed.T, *log_times.T, profile_of, block_of[profile_of]))
    log_times, observed, profile_of = log_times[order], observed[order], profile_of[order]
    rows = design.profiles[profile_of]
    prior, naive = settings.prior, settings.model == "naive"
    prior_mean = _prior_mean(rows, log_times, observed, naive)
    hyper = Hyperparameters(
        alpha_shape=prior.alpha_shape,
        alpha_rate=prior.alpha_rate,
        covariance_df=prior.covariance_df,
        psi=prior.covariance_scale * observed_covariance(log_times),
        coefficient_variance=prior.coefficient_variance,
        nugget_variance=0.0 if naive else prior.nugget**2,
        process_variance=0.0 if naive else prior.amplitude**2,
    )
    members = [profile_of[block_of[profile_of] == index] for index in range(len(blocks))]
    factors = [
        block.factor[np.searchsorted(block.profiles, profiles)]
        for block, profiles in zip(blocks, members, strict=True)
    ]
    own = pooled = lay_out_process(factors, hyper.nugget_variance)
    if pooled.kernel.size:
        own_factors = [
            prior.amplitude * pivoted_cholesky(points, factor.shape[1])[0]
            if len(points)
            else factor
            for factor, points in zip(
                factors,
                (design.profiles[rows] / prior.length_scale for rows in members),
                strict=True,
            )
        ]
        own = pooled._replace(**_factor_fields(own_factors))
    patients = Patients(log_times - rows @ prior_mean.T, observed, rows)
    return ArmModel(patients, hyper, own, pooled, 1 if naive else prior.components, prior_mean)


def lay_out_process(factors: list[Floats], nugget_variance: float) -> Process:
    """Stack the factors of the blocks, with dense matrices if the kernel has high rank."""
    patients = sum(len(factor) for factor in factors)
    rank = sum(factor.shape[1] for factor in factors)
    dense = len(factors) > 1 or rank > _ROUGH_RANK_SHARE * patients
    kernels = [factor @ factor.T if dense else factor[:, :0] for factor in factors]
    precisions = [
        inv(kernel + nugget_variance * np.eye(len(kernel))) if kernel.size else kernel
        for kernel in kernels
    ]
    return Process(
        starts=np.cumsum([0, *map(len, factors)]),
        kernel=_stack(kernels),
        precision=_stack(precisions),
        **_factor_fields(factors),
    )


def _factor_fields(factors: list[Floats]) -> dict[str, np.ndarray]:
    factor = _stack(factors)
    return {
        "offsets": np.cumsum([0, *(block.shape[1] for block in factors)]),
        "factor": factor,
        "lengths": ((factor != 0) * np.arange(1, factor.shape[1] + 1)).max(axis=1, initial=0),
    }


def _stack(blocks: list[Floats]) -> Floats:
    width = max(block.shape[1] for block in blocks)
    padded = [np.pad(block, ((0, 0), (0, width - block.shape[1]))) for block in blocks]
    return np.ascontiguousarray(np.vstack(padded))


def _prior_mean(rows: Floats, log_times: Floats, observed: Flags, naive: bool) -> Floats:
    if not naive:
        return np.array(
            [censored_regression(rows, log_times[:, j], observed[:, j])[0] for j in (0, 1)]
        )
    # Section 5.1 centres on zero. For the intercept that would depend on the time unit.
    prior_mean = np.zeros((2, rows.shape[1]))
    prior_mean[:, 0] = log_times.mean(axis=0)
    return prior_mean
