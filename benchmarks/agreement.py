"""Compare two samplers' curves, in units of their Monte Carlo error."""

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.baseline import Baseline
from semicomp_core.arrays import Floats
from semicomp_core.estimands.quadrature import Integrals, integrate_mixtures
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.bnp.sampler import BnpSampler
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import Posterior
from semicomp_core.models.settings import Settings


def baseline_chain(start: Posterior, settings: Settings, chain: int = 0) -> list[Mixtures]:
    """One chain of the baseline for each arm."""
    rng = np.random.default_rng([settings.seed, chain])
    samplers = [sampler for sampler in start.samplers if isinstance(sampler, BnpSampler)]
    return [Baseline(rng, sampler, settings, start.design.profiles).run() for sampler in samplers]


def curve_draws(integrals: Integrals, chains: int) -> dict[str, Floats]:
    """Each arm's survival, and log τ at ρ = 0.5, of shape (chains, draws, curves × times)."""
    curves = {"survival": integrals.survival, "log τ": np.log(stratum_at(integrals, 0.5).tau)}
    return {
        name: values.astype(float).reshape(chains, len(values) // chains, -1)
        for name, values in curves.items()
    }


def baseline_curves(start: Posterior, settings: Settings, times: Floats) -> dict[str, Floats]:
    chains = [baseline_chain(start, settings, chain) for chain in range(settings.chains)]
    parts = [
        integrate_mixtures(control, treatment, start.design.shares, np.log(times))
        for control, treatment in chains
    ]
    whole = Integrals._make(np.concatenate(part) for part in zip(*parts, strict=True))
    return curve_draws(whole, settings.chains)


def standard_error(draws: Floats) -> Floats:
    """Of the mean of draws of shape (chains, draws, ...)."""
    return np.asarray(array_stats.mcse(draws, 0, 1, method="mean"))


def gap_in_errors(first: Floats, second: Floats) -> Floats:
    gap: Floats = first.mean(axis=(0, 1)) - second.mean(axis=(0, 1))
    return gap / np.hypot(standard_error(first), standard_error(second))
