"""The log pseudo-marginal likelihood (Section 6), for densities of log time."""

import numpy as np
from scipy.special import log_ndtr, logsumexp

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.normal import both_above
from semicomp_core.models import leave_one_out
from semicomp_core.models.adaptive import leave_one_out as adaptive_leave_one_out
from semicomp_core.models.adaptive.model import AdaptiveModel
from semicomp_core.models.chain import Draws, Model
from semicomp_core.models.kernels.normal import LOG_ROOT_TWO_PI

_DRAWS_USED = 300


def log_ordinates(model: Model, draws: Draws) -> Floats:
    """log Pr[a patient's data | all others'], of shape (2, patients): joint, then survival alone.

    Weighting draws by 1 / p(joint) removes the patient from the posterior. So the joint ordinate
    is a harmonic mean, and that of survival is E[p(survival) / p(joint)] / E[1 / p(joint)].
    Where a model was fitted to shifted times, those give the weights, and the recorded times are
    predicted, so that all models are scored on the same data.
    """
    module = adaptive_leave_one_out if isinstance(model, AdaptiveModel) else leave_one_out
    shifts = model.shifts if isinstance(model, AdaptiveModel) and model.shifts.any() else None
    observed, terms, removals = model.patients.observed, [], []
    for flat in np.unique(np.linspace(0, draws.count - 1, _DRAWS_USED).astype(int)):
        at = divmod(int(flat), draws.labels.shape[1])
        mixture = module.predict_each(model, draws, at)
        fitted = _log_densities(mixture, observed)
        removals.append(-fitted[0])
        terms.append(fitted if shifts is None else _log_densities(mixture, observed, shifts))
    removal = np.array(removals)
    total = logsumexp(removal, axis=0)
    ordinates: Floats = logsumexp(np.stack(terms, axis=1) + removal, axis=1) - total
    return ordinates


def _log_densities(
    mixture: leave_one_out.Predictive, observed: Flags, shifts: Floats | float = 0.0
) -> Floats:
    """Joint, then survival alone, at the fitted log times less `shifts`."""
    likelihoods = log_likelihoods(mixture.residuals - shifts, mixture.covariances, observed)
    densities: Floats = logsumexp(likelihoods + mixture.log_weights, axis=1)
    return densities


def log_likelihoods(residuals: Floats, covariances: Floats, observed: Flags) -> Floats:
    """The four cases of step 6 in Appendix A2, and death alone, stacked on a new first axis.

    `residuals` has shape (..., patients, 2), and `covariances` (..., patients, 2, 2).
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
    return np.array([joint, alone[..., 1]])


def _log_term(scores: Floats, scales: Floats, observed: Flags) -> Floats:
    return np.where(
        observed, -0.5 * scores**2 - np.log(scales) - LOG_ROOT_TWO_PI, log_ndtr(-scores)
    )
