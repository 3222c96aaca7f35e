"""The joint-distribution test of Geweke (2004).

Start from the prior, then in turn run the sampler and redraw the data. A right sampler leaves the
joint distribution as it was. Many short independent runs stand in for one long one, so that the
standard errors owe nothing to an estimate of autocorrelation.
"""

import numpy as np

from benchmarks.proof import adaptive_walk, paper_walk
from benchmarks.proof.cases import AdaptiveCase, Case, Fault

_ROUNDS = 5


def geweke_scores(
    case: Case | AdaptiveCase, replicates: int, seed: int, fault: Fault = lambda sampler: sampler
) -> dict[str, float]:
    """For each statistic, its mean change in standard errors. `fault` plants an error."""
    rng, changes = np.random.default_rng(seed), []
    walk = adaptive_walk if isinstance(case, AdaptiveCase) else paper_walk
    for _ in range(replicates):
        before, after = walk.before_and_after(rng, case, _ROUNDS, fault)
        changes.append([after[name] - before[name] for name in before])
    means, errors = np.mean(changes, axis=0), np.std(changes, axis=0, ddof=1) / replicates**0.5
    return {
        name: float(mean / error)
        for name, mean, error in zip(before, means, errors, strict=True)
        if error > 1e-12
    }
