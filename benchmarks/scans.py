"""What it costs to fit intervals between scans: `python -m benchmarks.scans`, on an idle machine.

Each simulated trial is fitted with its last clear scans, and with the exact times that the scans
hide. Times on the scans' days would be an easier rival, since their heaps slow the samplers.
"""

import time

import numpy as np

from semicomp_core import Settings, Trial, fit, read_trial
from semicomp_core.analysis.fitting import warm_up
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.models.registry import MODELS
from semicomp_core.runtime.threads import Work
from semicomp_core.simulation.scenarios import SCANNED, simulate, simulate_exact

_PATIENTS, _REPEATS = 500, 3


def _seconds(trial: Trial, settings: Settings) -> list[float]:
    """Processor time of the sampler alone, of the whole fit, and of the fit with its checks."""
    start, marks = start_posterior(trial, settings), [time.process_time()]
    sample_posterior(start, settings, Work(workers=1), 1)
    marks.append(time.process_time())
    result = fit(trial, settings, workers=1)
    marks.append(time.process_time())
    result.diagnostics(), result.fit_checks(), result.lpml()
    return [marks[1] - marks[0], marks[2] - marks[1], time.process_time() - marks[1]]


def main() -> None:
    warm_up("best")
    print("| Covariates | Model | Exact fit | Sampler | Fit | With its checks |")
    print("|---|---|---|---|---|---|")
    for covariates in ([], ["x1", "x2"]):
        trials = [
            read_trial(simulate_exact(SCANNED, _PATIENTS, 1), covariates=covariates),
            read_trial(
                simulate(SCANNED, _PATIENTS, 1),
                covariates=covariates,
                last_clear_time="last_clear_time",
            ),
        ]
        for model in MODELS:
            settings = Settings(model=model)
            runs = [[_seconds(trial, settings) for trial in trials] for _ in range(_REPEATS)]
            exact, scanned = np.min(runs, axis=0)
            ratios = " | ".join(f"{ratio:.2f}" for ratio in scanned / exact)
            print(f"| {len(covariates)} | `{model}` | {exact[1]:.1f} s | {ratios} |", flush=True)


if __name__ == "__main__":
    main()
