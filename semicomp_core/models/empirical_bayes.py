"""The parts of the prior that Appendix A1 takes from the data."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from semicomp_core.arrays import Flags, Floats

# A normal prior with standard deviation 10 keeps a slope finite when covariates are collinear
# or a level has no event, and moves a well-determined slope by a negligible amount.
_RIDGE = 0.01
_LEAST_VARIANCE = 1e-4


def censored_regression(design: Floats, log_time: Floats, observed: Flags) -> tuple[Floats, float]:
    """Coefficients and scale of a censored log-normal regression. Column 0 is the intercept."""
    centre = log_time.mean()
    response = log_time - centre

    def loss(parameters: Floats) -> tuple[float, Floats]:
        coefficients, log_scale = parameters[:-1], parameters[-1]
        score = (response - design @ coefficients) * np.exp(-log_scale)
        log_tail = log_ndtr(-score)
        hazard = np.exp(-0.5 * score**2 - 0.5 * np.log(2 * np.pi) - log_tail)
        slope = np.where(observed, score, hazard)
        value = np.where(observed, 0.5 * score**2 + log_scale, -log_tail).sum()
        gradient = np.append(
            _RIDGE * coefficients - design.T @ slope * np.exp(-log_scale),
            observed.sum() - slope @ score,
        )
        return float(value + 0.5 * _RIDGE * coefficients @ coefficients), gradient

    start = np.append(np.zeros(design.shape[1]), np.log(max(response.std(), 0.1)))
    bounds = [(-1e3, 1e3)] * design.shape[1] + [(np.log(0.01), np.log(1e3))]
    best = minimize(loss, start, jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-12)
    coefficients: Floats = best.x[:-1]
    coefficients[0] += centre
    return coefficients, float(np.exp(best.x[-1]))


def observed_covariance(log_times: Floats) -> Floats:
    """Ψ: the sample covariance of (log T₁, log T₂), kept positive definite when times tie."""
    variances, directions = np.linalg.eigh(np.cov(log_times.T))
    covariance: Floats = directions * np.maximum(variances, _LEAST_VARIANCE) @ directions.T
    return covariance
