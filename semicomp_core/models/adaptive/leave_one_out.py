"""Each patient's predictive mixture, with the levels, slopes and process integrated out."""

from typing import NamedTuple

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
    fit = _fit_all(patients, hyper, draws.scales[at], sigmas, labels, stretches, times)
    # Patients run along the last axis. The Woodbury identity takes each one's own two times out of
    # the fit again.
    noise = stretches * np.moveaxis(sigmas[labels], 0, -1)
    (left, cross), (_, right) = noise - np.moveaxis(fit.with_own[labels, :, :, everyone], 0, -1)
    inverse = np.array([[right, -cross], [-cross, left]]) / (left * right - cross**2)
    gain = np.einsum("hijp,jkp->hikp", fit.with_own, inverse)
    means = fit.means - np.einsum("hijp,pj->hip", gain, times - fit.means[labels, :, everyone])
    uncertainty = fit.variances + np.einsum("hikp,hjkp->hijp", gain, fit.with_own)
    with np.errstate(divide="ignore"):
        log_shares = np.log(draws.rung_shares[at])
    by_component = log_softmax(draws.tilts[at] @ rows.T, axis=0)
    component, rung = np.nonzero(by_component.max(axis=1)[:, None] + log_shares > _LEAST_LOG_WEIGHT)
    errors = WIDTHS[rung, None, None] * sigmas[component]
    covariances = np.outer(scale, scale)[..., None] * (uncertainty[component] + errors[..., None])
    return Predictive(
        by_component[component] + log_shares[component, rung, None],
        scale * (patients.limits - means[component].swapaxes(1, 2)),
        np.moveaxis(covariances, -1, 1),
        spans=scale[0] * patients.spans,
    )


class _Fit(NamedTuple):
    """Every component's mean at every patient, given all the times."""

    means: Floats  # (components, 2, patients)
    variances: Floats  # (components, 2, 2, patients)
    with_own: Floats  # likewise: its covariance with the mean of the patient's own component


def _fit_all(
    patients: Patients,
    hyper: Hyperparameters,
    scales: Floats,
    sigmas: Floats,
    labels: np.ndarray,
    stretches: Floats,
    times: Floats,
) -> _Fit:
    """The unknowns are ordered by endpoint, then by feature, then by component."""
    features, (width, count), columns = (
        patients.features,
        patients.features.shape,
        len(patients.variances),
    )
    sds = np.repeat([*scales, hyper.level_sd], [columns, width - columns, COMPONENTS])
    design = np.vstack([features, labels == np.arange(COMPONENTS)[:, None]])
    precisions = np.moveaxis(np.linalg.inv(sigmas)[labels], 0, -1) / stretches
    left, cross, right = ((design * precisions[at]) @ design.T for at in ((0, 0), (0, 1), (1, 1)))
    prior = np.diag(sds**-2)
    covariance = np.linalg.inv(np.block([[left + prior, cross], [cross, right + prior]]))
    score = np.einsum("ijp,pj->ip", precisions, times) @ design.T
    mean = (covariance @ score.ravel()).reshape(2, -1)
    covariance = covariance.reshape(2, len(sds), 2, len(sds)).swapaxes(1, 2)
    with_trend = covariance[..., :width] @ features  # (2, 2, unknowns, patients)
    of_trend = np.einsum("ijfp,fp->ijp", with_trend[:, :, :width], features)
    with_level = np.moveaxis(with_trend[:, :, width:], 2, 0)
    of_levels = covariance[..., width:, width:].transpose(2, 0, 1, 3)
    shared, of_own = of_trend + with_level, with_level[labels, :, :, np.arange(count)].T
    return _Fit(
        mean[:, :width] @ features + mean[:, width:].T[..., None],
        shared + with_level.swapaxes(1, 2) + np.einsum("hijh->hij", of_levels)[..., None],
        shared + of_own + of_levels[..., labels],
    )
