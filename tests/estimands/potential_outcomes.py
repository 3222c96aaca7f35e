"""A mixture with several components, and patients simulated from it under both arms."""

import numpy as np

from semicomp_core.models.mixtures import Mixtures

SHARES = np.array([0.5, 0.3, 0.2])
PATIENTS = 1_000_000


def mixture(seed):
    """Weights that vary by profile, and covariances that vary by component."""
    rng = np.random.default_rng(seed)
    scales, correlations = rng.uniform(0.4, 1.2, (3, 2)), np.array([0.85, 0.3, -0.4])
    covariances = np.array(
        [np.outer(s, s) * [[1, r], [r, 1]] for s, r in zip(scales, correlations, strict=True)]
    )
    means = np.array([[0.5, 1.5], [1.5, 2.0], [3.5, 4.0]]) + rng.normal(0, 0.5, (3, 3, 2))
    return Mixtures(rng.dirichlet([3, 3, 3], (1, 3)), means[None].astype("f4"), covariances[None])


def potential_outcomes(arms, rho, seed, shares=SHARES):
    """Log (progression, death) times of shape (arms, patients, 2).

    Each arm's patients are drawn alone, then paired by the rank of death time within a profile:
    the Gaussian copula of Assumption 3, with progression hanging on its own arm's death only.
    """
    rng, groups = np.random.default_rng(seed), []
    for profile, share in enumerate(shares):
        count = round(PATIENTS * share)
        first = rng.standard_normal(count)
        scores = first, rho * first + np.sqrt(1 - rho**2) * rng.standard_normal(count)
        pair = []
        for arm, score in zip(arms, scores, strict=True):
            labels = rng.choice(3, count, p=arm.weights[0, profile])
            roots = np.linalg.cholesky(arm.covariances[0])[labels]
            errors = np.einsum("pij,pj->pi", roots, rng.standard_normal((count, 2)))
            times = arm.means[0, profile, labels] + errors
            pair.append(times[times[:, 1].argsort()][score.argsort().argsort()])
        groups.append(pair)
    return np.concatenate(groups, axis=1)


def share_and_error(flags):
    share = flags.mean(axis=0)
    return share, np.sqrt(np.maximum(share * (1 - share), 1 / len(flags)) / len(flags))
