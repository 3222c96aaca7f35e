"""The bivariate normal tail. It is apart from the quadrature, so that it needs no numba."""

import numpy as np
from scipy.special import ndtr, owens_t

from semicomp_core.arrays import Floats


def both_above(first: Floats, second: Floats, correlation: Floats) -> Floats:
    """Pr[Z₀ > first, Z₁ > second] for standard normals, by Owen's (1956) formula."""
    first, second = (np.where(score == 0, 1e-100, score) for score in (first, second))
    root = np.sqrt(1 - correlation**2)
    total = np.where(first * second < 0, -0.5, 0.0)
    for one, other in ((first, second), (second, first)):
        total = total + 0.5 * ndtr(-one) - owens_t(one, (other - correlation * one) / (one * root))
    return np.maximum(total, 0.0)
