"""The log pseudo-marginal likelihood (Section 6) of log time, and the models ranked by it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, logsumexp

from semicomp_core.arrays import Flags, Floats, Ints
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.models.gaussian_process import block_of
from semicomp_core.models.kernels.distributions import LOG_ROOT_TWO_PI
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.posterior import Posterior
from semicomp_core.models.protocol import Draws, Sampler
from semicomp_core.runtime.threads import Work

_DRAWS_USED = 300
# Draws are scored together, so that NumPy and not Python takes the time.
_PATIENTS_A_BATCH = 5000
_AT_SCAN = 2

# A lead must pass both. Where models predict nearly alike, the standard error is too small.
STANDARD_ERRORS, LEAST_LEAD = 2, 4


class Lpml:
    """A posterior's terms of LPML, computed when they are first asked for."""

    def __init__(self, posterior: Posterior, work: Work | None = None) -> None:
        self._posterior, self._work = posterior, work

    @cached_property
    def ordinates(self) -> list[Floats]:
        """Each arm's `log_ordinates`, in the order of its `ArmData`."""
        arms = zip(self._posterior.samplers, self._posterior.draws, strict=True)
        return (self._work or self._posterior.work()).map(lambda arm: log_ordinates(*arm), arms)

    def joint(self) -> list[Floats]:
        """Each arm's joint terms, in one order of patients whatever the blocks of the process."""
        if len(self._posterior.basis.blocks) == 1:
            return [terms[0] for terms in self.ordinates]
        blocks, arms = block_of(self._posterior.basis.blocks), []
        for profiles, terms in zip(self._posterior.design.profile_of, self.ordinates, strict=True):
            as_sorted = profiles[np.lexsort((profiles, blocks[profiles]))]
            arms.append(terms[0, np.argsort(as_sorted, kind="stable")])
        return arms


def log_ordinates(sampler: Sampler[Any, Any], draws: Draws) -> Floats:
    """log Pr[a patient's data | all others'], of shape (2, patients): joint, then survival alone.

    Weighting draws by 1 / p(joint) removes the patient from the posterior. So the joint ordinate
    is a harmonic mean, and that of survival is E[p(survival) / p(joint)] / E[1 / p(joint)].
    Where a model was fitted to shifted times, those give the weights, and the recorded times are
    predicted, so that all models are scored on the same data.
    """
    (chains, kept), observed, terms, removals = draws.covariance.shape[:2], sampler.observed, [], []
    used = np.unique(np.linspace(0, chains * kept - 1, _DRAWS_USED).astype(int)).tolist()
    size = max(1, _PATIENTS_A_BATCH // len(observed))
    for start in range(0, len(used), size):
        batch = [
            sampler.leave_one_out(draws, divmod(at, kept)) for at in used[start : start + size]
        ]
        fitted, shifts = _log_densities(batch, observed), batch[0].shifts
        removals.append(-fitted[0])
        terms.append(fitted if shifts is None else _shifted(fitted, batch, observed, shifts))
    removal = np.concatenate(removals)
    total = logsumexp(removal, axis=0)
    ordinates: Floats = logsumexp(np.concatenate(terms, axis=1) + removal, axis=1) - total
    return ordinates


def _shifted(fitted: Floats, batch: list[Predictive], observed: Flags, shifts: Floats) -> Floats:
    """The densities at the recorded times, which are the fitted ones less `shifts`."""
    moved, recorded = np.flatnonzero(shifts.any(axis=1)), fitted.copy()
    recorded[..., moved] = _log_densities(batch, observed, moved, shifts[moved])
    return recorded


def _log_densities(
    batch: list[Predictive],
    observed: Flags,
    patients: Ints | slice = slice(None),
    shifts: Floats | float = 0.0,
) -> Floats:
    """Joint, then survival alone: (2, draws, patients)."""
    log_weights = (np.broadcast_to(one.log_weights, one.residuals.shape[:2]) for one in batch)
    residuals = np.concatenate([one.residuals[:, patients] for one in batch]) - shifts
    covariances = np.concatenate([one.covariances[:, patients] for one in batch])
    spans = None if batch[0].spans is None else batch[0].spans[patients]
    terms = log_likelihoods(residuals, covariances, observed[patients], spans)
    terms += np.concatenate([weights[:, patients] for weights in log_weights])
    # Each draw has its own number of components.
    counts = [len(one.residuals) for one in batch]
    starts = np.cumsum(counts) - counts
    top = np.maximum.reduceat(terms, starts, axis=1)
    scaled = np.exp(terms - top.repeat(counts, axis=1))
    densities: Floats = top + np.log(np.add.reduceat(scaled, starts, axis=1))
    return densities


def log_likelihoods(
    residuals: Floats, covariances: Floats, observed: Flags, spans: Floats | None = None
) -> Floats:
    """The four cases of step 6 in Appendix A2, and death alone, stacked on a new first axis.

    `residuals` has shape (..., patients, 2), and `covariances` (..., patients, 2, 2). A
    progression with a span, as in `ArmData`, has the probability of its interval for a density.
    """
    scales = np.sqrt([covariances[..., 0, 0], covariances[..., 1, 1]])
    scores, (progressed, died) = np.moveaxis(residuals, -1, 0) / scales, observed.T
    correlations = covariances[..., 0, 1] / (scales[0] * scales[1])
    spans = np.zeros(len(observed)) if spans is None else spans
    joint, survival = terms = np.empty((2, *scores.shape[1:]))
    # Tails are dear, so each is worked out only for the patients who need it.
    kinds = 2 * (progressed.astype(int) + (spans > 0)) + died
    for kind in np.unique(kinds):
        own, (seen, dead) = np.flatnonzero(kinds == kind), divmod(kind, 2)
        (first, last), (first_scale, last_scale) = scores[..., own], scales[..., own]
        correlation = correlations[..., own]
        root = np.sqrt(1 - correlation**2)
        survival[..., own] = alone = _log_term(last, last_scale, dead)
        if seen == _AT_SCAN:
            ends = (first - spans[own] / first_scale, first, last, correlation)
            both = alone + _log_between_given(*ends) if dead else _log_between_beyond(*ends)
        elif dead:
            both = alone + _log_term((first - correlation * last) / root, first_scale * root, seen)
        elif seen:
            both = _log_term(first, first_scale, True)
            both += log_ndtr((correlation * first - last) / root)
        else:
            both = np.log(np.maximum(both_above(first, last, correlation), 1e-300))
        joint[..., own] = both
    return terms


def _log_between_given(lower: Floats, upper: Floats, other: Floats, correlation: Floats) -> Floats:
    """log Pr[lower < Z₀ ≤ upper | Z₁ = other]."""
    lower, upper = (
        (end - correlation * other) / np.sqrt(1 - correlation**2) for end in (lower, upper)
    )
    # Mirrored into the lower tail, where the difference keeps its digits.
    near, far = log_ndtr(np.minimum(upper, -lower)), log_ndtr(np.minimum(lower, -upper))
    between: Floats = near + np.log(np.maximum(-np.expm1(far - near), 1e-300))
    return between


def _log_between_beyond(lower: Floats, upper: Floats, other: Floats, correlation: Floats) -> Floats:
    """log Pr[lower < Z₀ ≤ upper, Z₁ > other]."""
    side = np.where(lower + upper < 0, -1, 1)
    first, second = (both_above(side * end, other, side * correlation) for end in (lower, upper))
    between: Floats = np.log(np.maximum(side * (first - second), 1e-300))
    return between


def _log_term(scores: Floats, scales: Floats, seen: bool) -> Floats:
    term: Floats = (
        -0.5 * scores**2 - np.log(scales) - LOG_ROOT_TWO_PI if seen else log_ndtr(-scores)
    )
    return term


def lead_of(first: Sequence[Floats], second: Sequence[Floats]) -> tuple[float, float]:
    """One model's LPML less another's, and the standard error of that sum over patients."""
    gaps = [one - other for one, other in zip(first, second, strict=True)]
    variance = sum(len(arm) * np.var(arm, ddof=1) for arm in gaps)
    return float(sum(arm.sum() for arm in gaps)), float(np.sqrt(variance))


def noise(standard_error: float) -> float:
    """The largest lead that says nothing."""
    return max(STANDARD_ERRORS * standard_error, LEAST_LEAD)


def rank_models(ordinates: Mapping[str, Sequence[Floats]]) -> pd.DataFrame:
    """Best first.

    Returns:
        Columns model, lpml (of both arms), behind (the best), standard_error, beyond_noise.
    """
    totals = {model: sum(arm.sum() for arm in arms) for model, arms in ordinates.items()}
    ranked, rows = sorted(totals, key=lambda model: -totals[model]), []
    for model in ranked:
        behind, error = lead_of(ordinates[ranked[0]], ordinates[model])
        rows.append((model, totals[model], behind, error, behind > noise(error)))
    columns = ["model", "lpml", "behind", "standard_error", "beyond_noise"]
    return pd.DataFrame(rows, columns=columns)
