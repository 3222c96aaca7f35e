"""The log pseudo-marginal likelihood (Section 6) of log time, and the models ranked by it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, logsumexp

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.models.gaussian_process import block_of
from semicomp_core.models.kernels.distributions import LOG_ROOT_TWO_PI
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.posterior import Posterior
from semicomp_core.models.protocol import Draws, Sampler
from semicomp_core.runtime.threads import RIGHT_OF_WAY, Work

_DRAWS_USED = 300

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
        return (self._work or Work()).map(lambda arm: log_ordinates(*arm), arms)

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
    for flat in np.unique(np.linspace(0, chains * kept - 1, _DRAWS_USED).astype(int)):
        # The dashboard stores a fit, and so computes this, just when the next slider is moved.
        RIGHT_OF_WAY.give_way()
        mixture = sampler.leave_one_out(draws, divmod(int(flat), kept))
        fitted, shifts = _log_densities(mixture, observed), mixture.shifts
        removals.append(-fitted[0])
        terms.append(fitted if shifts is None else _log_densities(mixture, observed, shifts))
    removal = np.array(removals)
    total = logsumexp(removal, axis=0)
    ordinates: Floats = logsumexp(np.stack(terms, axis=1) + removal, axis=1) - total
    return ordinates


def _log_densities(mixture: Predictive, observed: Flags, shifts: Floats | float = 0.0) -> Floats:
    """Joint, then survival alone, at the fitted log times less `shifts`."""
    residuals = mixture.residuals - shifts
    likelihoods = log_likelihoods(residuals, mixture.covariances, observed, mixture.spans)
    densities: Floats = logsumexp(likelihoods + mixture.log_weights, axis=1)
    return densities


def log_likelihoods(
    residuals: Floats, covariances: Floats, observed: Flags, spans: Floats | None = None
) -> Floats:
    """The four cases of step 6 in Appendix A2, and death alone, stacked on a new first axis.

    `residuals` has shape (..., patients, 2), and `covariances` (..., patients, 2, 2). A
    progression with a span, as in `ArmData`, has the probability of its interval for a density.
    """
    scales = np.sqrt(np.diagonal(covariances, axis1=-2, axis2=-1))
    correlation = covariances[..., 0, 1] / scales.prod(axis=-1)
    root = np.sqrt(1 - correlation**2)[..., None]
    scores = residuals / scales
    alone = _log_term(scores, scales, observed)
    given_other = _log_term(
        (scores - correlation[..., None] * scores[..., ::-1]) / root, scales * root, observed
    )
    joint = np.where(
        observed[:, 0], alone[..., 0] + given_other[..., 1], alone[..., 1] + given_other[..., 0]
    )
    neither = ~observed.any(axis=1)
    beyond = both_above(scores[..., neither, 0], scores[..., neither, 1], correlation[..., neither])
    joint[..., neither] = np.log(np.maximum(beyond, 1e-300))
    if spans is not None and (scanned := spans > 0).any():
        found, death = np.moveaxis(scores[..., scanned, :], -1, 0)
        clear = found - spans[scanned] / scales[..., scanned, 0]
        ends, died = (clear, found, death, correlation[..., scanned]), observed[scanned, 1]
        dead, alive = np.flatnonzero(scanned)[died], np.flatnonzero(scanned)[~died]
        given_death = _log_between_given(*(part[..., died] for part in ends))
        joint[..., dead] = alone[..., dead, 1] + given_death
        joint[..., alive] = _log_between_beyond(*(part[..., ~died] for part in ends))
    return np.array([joint, alone[..., 1]])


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


def _log_term(scores: Floats, scales: Floats, observed: Flags) -> Floats:
    return np.where(
        observed, -0.5 * scores**2 - np.log(scales) - LOG_ROOT_TWO_PI, log_ndtr(-scores)
    )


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
