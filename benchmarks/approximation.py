"""The error of the block approximation against the exact process.

Run `python -m benchmarks.approximation`. The trial is just large enough to be approximated.
"""

from unittest.mock import patch

import numpy as np

from benchmarks.agreement import curve_draws, gap_in_errors
from benchmarks.trials import scenario_trial
from semicomp_core import Settings
from semicomp_core.arrays import Floats
from semicomp_core.estimands.curves import Curves
from semicomp_core.models import gaussian_process
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.runtime.threads import Work

PATIENTS = 1200
SETTINGS = Settings(model="bnp", chains=2, iterations=3000, thin=4)
TIMES = np.exp(np.arange(1.5, 4.6, 0.5))


def _curves(covariates: int) -> tuple[int, dict[str, Floats]]:
    start = start_posterior(scenario_trial(PATIENTS, covariates), SETTINGS)
    integrals = Curves(sample_posterior(start, SETTINGS, Work(), 1)).at(TIMES)
    return len(start.basis.blocks), curve_draws(integrals, SETTINGS.chains)


def main() -> None:
    print("| Covariates | Blocks | Curve | Largest gap | In Monte Carlo errors | Ratio of sd |")
    print("|---|---|---|---|---|---|")
    for covariates in (5, 9):
        blocks, approximate = _curves(covariates)
        with patch.object(gaussian_process, "MOST_EXACT_PROFILES", PATIENTS):
            _, exact = _curves(covariates)
        for name, one in approximate.items():
            other = exact[name]
            gap = np.abs(one.mean(axis=(0, 1)) - other.mean(axis=(0, 1))).max()
            spread = np.median(one.std(axis=(0, 1)) / other.std(axis=(0, 1)))
            errors = np.abs(gap_in_errors(one, other)).max()
            print(f"| {covariates} | {blocks} | {name} | {gap:.4f} | {errors:.1f} | {spread:.2f} |")


if __name__ == "__main__":
    main()
