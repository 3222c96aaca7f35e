"""A mixture with several components, and patients simulated from it under both arms."""

from types import SimpleNamespace

import numpy as np

from semicomp_core import Result, Settings
from semicomp_core.estimands.curves import Curves
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.runtime.threads import Work

SHARES = np.array([0.5, 0.3, 0.2])
PATIENTS = 1_000_000
DRAWS = 200
_ALIKE = 500


def mixture(seed):
    """Weights that vary by profile, and covariances that vary by component."""
    rng = np.random.default_rng(seed)
    scales, correlations = rng.uniform(0.4, 1.2, (3, 2)), np.array([0.85, 0.3, -0.4])
    covariances = np.array(
        [np.outer(s, s) * [[1, r], [r, 1]] for s, r in zip(scales, correlations, strict=True)]
    )
    means = np.array([[0.5, 1.5], [1.5, 2.0], [3.5, 4.0]]) + rng.normal(0, 0.5, (3, 3, 2))
    return Mixtures(rng.dirichlet([3, 3, 3], (1, 3)), means[None].astype("f4"), covariances[None])


def potential_outcomes(arms, rho, seed, shares=SHARES, kappa=(0, 0)):
    """Log (progression, death) times of shape (arms, patients, 2).

    Each arm's patients are drawn alone, then paired by the rank of death time within a profile:
    the Gaussian copula of Assumption 3, with progression hanging on its own arm's death only.
    Under a `kappa`, progression times are then dealt anew among patients who die at nearly the
    same time, in the order of a score that is correlated with what is left of the other death's.
    """
    rng, groups = np.random.default_rng(seed), []
    for profile, share in enumerate(shares):
        count = round(PATIENTS * share)
        first = rng.standard_normal(count)
        scores = first, rho * first + np.sqrt(1 - rho**2) * rng.standard_normal(count)
        pair = []
        for arm, score, other, own in zip(arms, scores, scores[::-1], kappa, strict=True):
            labels = rng.choice(3, count, p=arm.weights[0, profile])
            roots = np.linalg.cholesky(arm.covariances[0])[labels]
            errors = np.einsum("pij,pj->pi", roots, rng.standard_normal((count, 2)))
            times = arm.means[0, profile, labels] + errors
            times, order = times[times[:, 1].argsort()], score.argsort()
            if own:
                left = (other - rho * score)[order] / np.sqrt(1 - rho**2)
                later = own * left + np.sqrt(1 - own**2) * rng.standard_normal(count)
                places = later.reshape(-1, _ALIKE).argsort().argsort()
                dealt = np.take_along_axis(np.sort(times[:, 0].reshape(-1, _ALIKE)), places, 1)
                times[:, 0] = dealt.ravel()
            pair.append(times[order.argsort()])
        groups.append(pair)
    return np.concatenate(groups, axis=1)


def share_and_error(flags):
    share = flags.mean(axis=0)
    return share, np.sqrt(np.maximum(share * (1 - share), 1 / len(flags)) / len(flags))


def known_result(trial, arms, times, draws=DRAWS, profile_of=None):
    """Every draw holds the true parameters."""

    def known(arm):
        return SimpleNamespace(
            mixtures=lambda _, some: Mixtures(*(part.repeat(draws, axis=0)[some] for part in arm))
        )

    posterior = SimpleNamespace(
        settings=Settings(),
        count=draws,
        basis=None,
        work=Work,
        design=SimpleNamespace(shares=SHARES, patients=1000, profile_of=profile_of),
        draws=list(map(known, arms)),
    )
    return Result(trial, Curves(posterior), np.array(times))
