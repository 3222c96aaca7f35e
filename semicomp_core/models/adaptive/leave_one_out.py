"""Each patient's predictive mixture, with the levels, slopes and process integrated out."""

import numpy as np
from scipy.special import log_softmax

from semicomp_core.arrays import Floats
from semicomp_core.models.adaptive.draws import AdaptiveDraws
from semicomp_core.models.adaptive.kernels.types import (
    COMPONENTS,
    WIDTHS,
    Hyperparameters,
    Patients,
)
from semicomp_core.models.mixtures import Predictive
from semicomp_core.models.protocol import ChainDraw

# A component and rung is left out where no patient gives it this much weight.
_LEAST_LOG_WEIGHT = np.log(1e-7)


def predict_each(
    patients: Patients,
    hyper: Hyperparameters,
    rows: Floats,
    scale: Floats,
    draws: AdaptiveDraws,
    at: ChainDraw,
) -> Predictive:
    """`rows` and `scale` are the sampler's."""
    labels, times = draws.labels[at], draws.residuals[at].astype(float)
    sigmas = draws.covariance[at] / np.outer(scale, scale)
    stretches, everyone = WIDTHS[draws.rungs[at]], np.arange(len(labels))
    fitted, between = _fit_all(patients, hyper, draws.scales[at], sigmas, labels, stretches, times)
    with_own = between[everyone, :, :, labels]  # (patients, components, 2, 2)
    # The Woodbury identity takes a patient's own two times out of the fit again.
    noise = stretches[:, None, None] * sigmas[labels]
    gain = with_own @ np.linalg.inv(noise - with_own[everyone, labels])[:, None]
    means = fitted - np.einsum("phij,pj->phi", gain, times - fitted[everyone, labels])
    uncertainty = np.einsum("phihj->phij", between) + gain @ with_own.swapaxes(2, 3)
    with np.errstate(divide="ignore"):
        log_shares = np.log(draws.rung_shares[at])
    by_component = log_softmax(draws.tilts[at] @ rows.T, axis=0)
    component, rung = np.nonzero(by_component.max(axis=1)[:, None] + log_shares > _LEAST_LOG_WEIGHT)
    covariances = uncertainty[:, component] + WIDTHS[rung, None, None] * sigmas[component]
    return Predictive(
        by_component[component] + log_shares[component, rung, None],
        scale * (patients.limits - means[:, component].swapaxes(0, 1)),
        np.outer(scale, scale) * covariances.swapaxes(0, 1),
        spans=scale[0] * patients.spans,
    )


def _fit_all(
    patients: Patients,
    hyper: Hyperparameters,
    scales: Floats,
    sigmas: Floats,
    labels: np.ndarray,
    stretches: Floats,
    times: Floats,
) -> tuple[Floats, Floats]:
    """Every component's mean at every patient given all the times, and those means' covariance.

    The shapes are (patients, components, 2) and (patients, components, 2, components, 2).
    """
    features, columns = patients.features.T, len(patients.variances)
    width = features.shape[1]
    sds = np.repeat([*scales, hyper.level_sd], [columns, width - columns, COMPONENTS])
    design = np.hstack([features, np.eye(COMPONENTS)[labels]])
    information, score = np.diag(sds.repeat(2) ** -2), np.zeros((len(sds), 2))
    for label in np.unique(labels):
        member, precision = labels == label, np.linalg.inv(sigmas[label])
        weighted = design[member].T / stretches[member]
        information += np.kron(weighted @ design[member], precision)
        score += weighted @ times[member] @ precision
    covariance = np.linalg.inv(information).reshape(len(sds), 2, len(sds), 2)
    mean = np.tensordot(covariance, score, 2)
    with_trend = np.tensordot(features, covariance[:width], 1)  # (patients, 2, unknowns, 2)
    of_trend = np.einsum("pifj,pf->pij", with_trend[:, :, :width], features)
    with_level = with_trend[:, None, :, width:]
    between = covariance[width:, :, width:] + of_trend[:, None, :, None]
    between = between + with_level + with_level.transpose(0, 3, 4, 1, 2)
    return (features @ mean[:width])[:, None] + mean[width:], between
