"""A few of a simulated trial's patients, weighted so that an average over them is the trial's.

A fit spends most of its time on each patient's curves. Here they are smooth in the one continuous
covariate, so a rule that is exact for polynomials needs few of them (Carathéodory's theorem).
"""

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.optimize import nnls

from semicomp_core.arrays import Floats, Ints
from semicomp_core.models.design import Design

# The paper's process wiggles far more than the others' trends.
_DEGREES = {"bnp": 60, "naive": 25, "adaptive": 25}


def sample_rule(design: Design, model: str) -> tuple[Ints, Floats]:
    """The profiles to keep and their shares, for a design of an intercept, x1 and x2."""
    degree = _DEGREES[model]
    _, x1, *x2 = design.profiles.T
    shares, groups = design.shares.copy(), x2[0] if x2 else np.zeros(len(x1))
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        if len(rows) > 2 * degree:
            scaled = 2 * (x1[rows] - x1[rows].min()) / np.ptp(x1[rows]) - 1
            polynomials = np.linalg.qr(chebvander(scaled, degree))[0].T
            shares[rows] = nnls(polynomials, polynomials @ shares[rows], maxiter=100 * degree)[0]
    kept = np.flatnonzero(shares)
    return kept, shares[kept]
