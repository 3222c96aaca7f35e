"""The figures about scans: `python -m benchmarks.scans [PART ...]`."""

import os
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from typing import cast

import numpy as np

from benchmarks.parts import Rows, chosen_parts, parser_of
from semicomp_core import Settings, Trial, fit, read_trial
from semicomp_core.analysis.result import result_of
from semicomp_core.analysis.warming import warm_up
from semicomp_core.estimands.grids import default_times
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.models.registry import MODELS
from semicomp_core.reading.kinds import KINDS
from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.runtime.threads import Work
from semicomp_core.simulation.log_normal import LogNormal
from semicomp_core.simulation.scenarios import SCENARIOS, simulate
from semicomp_core.study.replicate import simulated_trial

_SCANNED, _PATIENTS, _REPEATS = 7, 500, 3
# Other seeds than any that the warning or the checks were designed on.
_FIRST_SEED = 5001


def _seconds(trial: Trial, settings: Settings) -> list[float]:
    """Processor time of the sampler alone, of the whole fit, and of the fit with its checks."""
    work, start = Work(workers=1), time.process_time()
    posterior = sample_posterior(start_posterior(trial, settings), settings, work, 0.5)
    sampled = time.process_time() - start
    result = result_of(trial, posterior, default_times(trial), work, 0.5)
    fitted = time.process_time() - start
    result.diagnostics(), result.fit_checks(), result.lpml()
    return [sampled, fitted, time.process_time() - start]


def _share_one_core() -> None:
    """Two fits that take turns on a core meet the same changes in its speed."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    warm_up("best")


def cost_of_scans() -> Rows:
    """Each trial is fitted with its last clear scans, and with the exact times that they hide.

    The scans' own days would be an easier rival, since their heaps slow the samplers.
    """
    design = cast(LogNormal, SCENARIOS[_SCANNED].design)
    exact, scanned = (
        one.simulate(np.random.default_rng(1), _PATIENTS)
        for one in (replace(design, scan_gaps=None), design)
    )
    with ProcessPoolExecutor(2, get_context("spawn"), _share_one_core) as pool:
        for covariates in ([], ["x1", "x2"]):
            trials = [
                read_trial(exact, covariates=covariates),
                read_trial(scanned, covariates=covariates, last_clear_time="last_clear_time"),
            ]
            for model in MODELS:
                first, second = np.array([*pool.map(_seconds, trials, [Settings(model=model)] * 2)])
                ratios = ", ".join(f"{ratio:.2f}" for ratio in second / first)
                yield (
                    f"Scans against exact times, {len(covariates)} covariates, `{model}`",
                    f"the sampler, the fit and the fit with its checks: {ratios} times",
                )


def _as_it_is(scenario: int, patients: int, seed: int) -> Trial:
    return read_trial(simulate(scenario, patients, seed), confirm=KINDS)


def warning(trials: int = 100) -> None:
    seeds = range(_FIRST_SEED, _FIRST_SEED + trials)
    exact = [(key, seed) for key, one in SCENARIOS.items() if not one.scanned for seed in seeds]
    warned = sum(bool(find_heaps(_as_it_is(one, 300, seed))) for one, seed in exact)
    print(f"Of {len(exact)} simulated trials of 300 with exact times, {warned} were warned of.")
    for patients in (60, 100, 300):
        found = [find_heaps(_as_it_is(_SCANNED, patients, seed)) for seed in seeds]
        unequal = sum(heaps.unequal for heaps in found if heaps)
        print(
            f"Of {trials} of {patients} with unequal scans, {sum(map(bool, found))} were warned "
            f"of, and {unequal} as unequal."
        )


def alarms(trials: int = 100) -> None:
    """Naive is the true model of these trials."""
    failed = 0
    for seed in range(_FIRST_SEED, _FIRST_SEED + trials):
        settings = Settings(model="naive", chains=2, iterations=1000, thin=2, seed=seed)
        result = fit(simulated_trial(_SCANNED, _PATIENTS, seed), settings, times=20)
        failed += not result.fit_checks().passed
    print(
        f"Of {trials} simulated trials with scans, {failed} failed a check under their true model."
    )


PARTS: dict[str, Callable[[], None]] = {"warning": warning, "alarms": alarms}


def main() -> None:
    parser = parser_of(__doc__, PARTS)
    for part in chosen_parts(parser, parser.parse_args().parts, PARTS):
        part()


if __name__ == "__main__":
    main()
