"""The distribution of log death time at each profile: G of equation 5."""

from semicomp_core.arrays import Singles
from semicomp_core.estimands.kernels.fast_normal import normal_score, tails
from semicomp_core.models.kernels.simd import WIDTH, Lanes, load, spread, store
from semicomp_core.runtime.compiler import inline_kernel, leaf_kernel

# Columns of a component's shape: 1/sd of death, and the mean's slope and 1/sd of progression
# given death.
DEATH_PRECISION, SLOPE, PROGRESSION_PRECISION = 0, 1, 2
LEAST_WEIGHT = 1e-8


@inline_kernel
def death_tails(
    times: Lanes, weights: Singles, means: Singles, shapes: Singles, profile: int
) -> tuple[Lanes, Lanes]:
    """Pr[dead by each time] and Pr[alive], each accurate where it is small."""
    lower = upper = spread(0.0)
    for component in range(len(shapes)):
        weight = weights[min(profile, len(weights) - 1), component]
        if weight > LEAST_WEIGHT:
            centred = times - means[profile, component, 1]
            below, above = tails(centred * shapes[component, DEATH_PRECISION])
            lower, upper = lower + weight * below, upper + weight * above
    return lower, upper


@leaf_kernel
def profile_survival(
    times: Singles,
    weights: Singles,
    means: Singles,
    shapes: Singles,
    survival: Singles,
    scores: Singles,
) -> None:
    """Fill in survival and its normal score, both of shape (profiles, times)."""
    for profile in range(len(means)):
        for start in range(0, len(times), WIDTH):
            lower, upper = death_tails(load(times, start), weights, means, shapes, profile)
            store(survival, profile * len(times) + start, upper)
            store(scores, profile * len(times) + start, normal_score(lower, upper))
