"""One arm's data and prior under the paper's models, and the chain that runs on them."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import inv

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.models.bnp.draws import ROUGH, SMOOTH, BnpDraws, component_count
from semicomp_core.models.bnp.kernels.iteration import iterate
from semicomp_core.models.bnp.kernels.types import Hyperparameters, Patients, Process, Smooth, State
from semicomp_core.models.bnp.leave_one_out import predict_each
from semicomp_core.models.design import ArmData, Design, starting_limits
from semicomp_core.models.empirical_bayes import censored_regression, observed_covariance
from semicomp_core.models.gaussian_process import Block, pivoted_cholesky
from semicomp_core.models.kernels.simd import WIDTH, new_stream
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.prior import Prior
from semicomp_core.models.protocol import ChainDraw

# Dense matrices over a block's patients pay when its rank exceeds this share of them.
_ROUGH_RANK_SHARE = 0.6
_NARROW_WIDTH = 12


@dataclass(frozen=True, eq=False)
class BnpSampler:
    """One arm's data and prior. The Naive model is one component, no process and no nugget."""

    patients: Patients
    hyper: Hyperparameters
    own: Process
    pooled: Process
    smooth: Smooth | None
    components: int
    prior_mean: Floats  # β₀, shape (2, columns)

    @property
    def width(self) -> int:
        """Coefficients of one component and endpoint."""
        return int(self.patients.design.shape[1] + self.pooled.offsets[-1])

    @property
    def sweeps(self) -> int:
        """With next to no covariates a pass is cheap, and many components mix slowly."""
        return 3 if self.components > 1 and self.width <= _NARROW_WIDTH else 1

    @property
    def kernels(self) -> str:
        return SMOOTH if self.smooth else ROUGH

    @property
    def observed(self) -> Flags:
        return self.patients.observed

    def start(self, rng: Generator, grouped: bool) -> State:
        """One component, or `grouped` at random by death time with the event-free set apart.

        With covariates, one wide component and a second for the cured can be separate modes. R-hat
        can show that only if chains start in both.
        """
        limits, observed = starting_limits(self.patients.limits, self.observed), self.observed
        patients, components = len(limits), self.components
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
            sigma=self.hyper.psi.copy(),
            coefficients=np.zeros((components, 2, self.width)),
            fitted=np.empty((patients, 2)),
            linear=np.zeros((components, 2, 0 if self.smooth else patients)),
            curved=np.zeros((components, 2, 0 if self.smooth else patients)),
            stream=new_stream(rng),
        )
        for label in np.unique(labels):
            mean = state.times[labels == label].mean(axis=0)
            state.fitted[labels == label] = state.coefficients[label, :, 0] = mean
            state.linear[label] = mean[:, None]
        return state

    def empty_draws(self, run: ChainDraw) -> BnpDraws:
        patients = len(self.observed)
        return BnpDraws(
            weights=np.empty((*run, self.components)),
            coefficients=np.empty((*run, self.components, 2, self.width), np.float32),
            covariance=np.empty((*run, 2, 2)),
            alpha=np.empty(run),
            labels=np.empty((*run, patients), np.int8),
            residuals=np.empty((*run, patients, 2), np.float32),
        )

    def advance(self, rng: Generator, state: State, sweeps: int, keep: bool) -> None:
        rough = None if self.smooth else (self.own, self.pooled)
        iterate(rng, state, self.patients, self.hyper, self.smooth, rough, sweeps, keep)

    def record(self, state: State, draws: BnpDraws, at: ChainDraw) -> None:
        columns = self.prior_mean.shape[1]
        coefficients = state.coefficients.copy()
        coefficients[..., :columns] += self.prior_mean
        draws.weights[at] = np.exp(state.log_weights)
        draws.coefficients[at] = coefficients
        draws.covariance[at] = state.sigma + self.hyper.nugget_variance * np.eye(2)
        draws.alpha[at] = state.alpha[0]
        draws.labels[at] = state.labels
        draws.residuals[at] = state.times

    def leave_one_out(self, draws: BnpDraws, at: ChainDraw) -> Predictive:
        return predict_each(self.patients, self.hyper, self.own, self.smooth, draws, at)


def build_sampler(
    data: ArmData, design: Design, blocks: list[Block], prior: Prior, naive: bool
) -> BnpSampler:
    """Set the prior of Appendix A1 from the arm's data, and lay out the process."""
    log_times, observed, profile_of, spans, rough = data
    rows = design.profiles[profile_of]
    prior_mean = _prior_mean(rows, rough, observed, naive)
    hyper = Hyperparameters(
        alpha_shape=prior.alpha_shape,
        alpha_rate=prior.alpha_rate,
        covariance_df=prior.covariance_df,
        psi=prior.covariance_scale * observed_covariance(rough),
        coefficient_variance=prior.coefficient_variance,
        nugget_variance=0.0 if naive else prior.nugget**2,
        process_variance=0.0 if naive else prior.amplitude**2,
    )
    members = [profile_of[np.isin(profile_of, block.profiles)] for block in blocks]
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
    patients = Patients(log_times - rows @ prior_mean.T, observed, rows, spans)
    smooth = None if pooled.kernel.size else _as_features(rows, pooled.factor, profile_of)
    components = component_count(prior, naive)
    return BnpSampler(patients, hyper, own, pooled, smooth, components, prior_mean)


def _as_features(rows: Floats, factor: Floats, profile_of: Ints) -> Smooth:
    features = np.hstack([rows, factor])
    _, first, own_profile = np.unique(profile_of, return_index=True, return_inverse=True)
    lanes = np.pad(features.T, ((0, 0), (0, -len(rows) % WIDTH)), "edge")
    return Smooth(own_profile, features[first], np.ascontiguousarray(lanes, np.float32))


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
