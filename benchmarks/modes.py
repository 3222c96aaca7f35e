"""The two modes of the paper's model on the colon trial with nine covariates.

Run `python -m benchmarks.modes`. In one mode a single component holds nearly everyone; in the
other a second one holds the cured.
"""

import numpy as np

from benchmarks.trials import NINE_COVARIATES, colon_trial
from semicomp_core import Settings, kaplan_meier
from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.models.bnp.draws import BnpDraws
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.runtime.threads import Work

SETTINGS = Settings(model="bnp", iterations=50_000, burn_in=1000, thin=100)
TIMES = np.array([180.0, 365, 730, 1095, 1826, 2555])


def _single(largest_weights: Floats) -> Flags:
    """Whether each draw of a chain is in the first mode. One in between keeps the last."""
    clear = (largest_weights > 0.98) | (largest_weights < 0.75)
    last_clear = np.maximum.accumulate(np.where(clear, np.arange(len(clear)), 0))
    single: Flags = largest_weights[last_clear] > 0.9
    return single


def main() -> None:
    trial = colon_trial(NINE_COVARIATES)
    posterior = sample_posterior(start_posterior(trial, SETTINGS), SETTINGS, Work(), 1)
    integrals = Curves(posterior).at(TIMES)
    tau = stratum_at(integrals, 0.5).tau
    observed = kaplan_meier(trial, TIMES)["estimate"].to_numpy().reshape(3, -1)
    print(
        "| Arm | Crossings | Draws with one component | Largest gap between modes: survival; τ "
        "| Largest gap to Kaplan–Meier: one component; two |\n|---|---|---|---|---|"
    )
    for index, (arm, draws) in enumerate(zip(trial.arms, posterior.draws, strict=True)):
        assert isinstance(draws, BnpDraws)
        single = np.array([_single(chain) for chain in draws.weights.max(axis=-1)])
        modes = single.ravel(), ~single.ravel()
        survival = np.array([integrals.survival[mode, index].mean(axis=0) for mode in modes])
        medians = np.array([np.median(tau[mode], axis=0) for mode in modes])
        one, two = np.abs(survival - observed[index]).max(axis=1)
        print(
            f"| {arm.label} | {np.diff(single).sum()} | {single.mean():.0%} | "
            f"{np.ptp(survival, axis=0).max():.3f}; {np.ptp(medians, axis=0).max():.2f} | "
            f"{one:.3f}; {two:.3f} |"
        )


if __name__ == "__main__":
    main()
