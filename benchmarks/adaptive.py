"""The figures of docs/evidence/adaptive.md: `python -m benchmarks.adaptive [PART ...]`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.parts import chosen_parts, parser_of, timed
from benchmarks.trials import NINE_COVARIATES, colon_trial, scenario_trial
from semicomp_core import Result, Settings, Trial, fit, kaplan_meier, read_trial
from semicomp_core.analysis.warming import warm_up
from semicomp_core.estimands.model_free import progression_free_survival

MODELS = ("adaptive", "bnp")
SHIVA_COVARIATES = ["age", "sex", "prior_lines", "rmh_score", "pathway"]
DAYS = np.array([180.0, 365, 730, 1095, 1461, 1826, 2191])
# The last is absurd for a typing error, but Scenario 2's t errors can lie that far out.
WILD_FACTORS = (1e3, 1e-6, 1e-40)


def _fits(name: str, trial: Trial) -> Iterator[Result]:
    seconds = []
    for model in MODELS:
        result, taken = timed(partial(fit, trial, Settings(model=model)))
        seconds.append(taken)
        checks, joint = result.diagnostics(), result.lpml()["joint"]
        print(
            f"{name}, {model}: {taken:.0f} s, R-hat {checks.max_rhat:.3f}, ESS "
            f"{checks.min_ess:.0f}, joint LPML {joint[0]:.1f} and {joint[1]:.1f}"
        )
        yield result
    print(f"{name}: adaptive takes {seconds[0] / seconds[1]:.2f} times as long", flush=True)


def colon(covariates: list[str]) -> None:
    trial = colon_trial(covariates)
    observed = kaplan_meier(trial, DAYS).query("role != 'difference'")["estimate"].to_numpy()
    after = observed - np.ravel([progression_free_survival(arm, DAYS) for arm in trial.arms])
    for result in _fits(f"Colon, {len(covariates)} covariates", trial):
        survival, progressed = (
            np.abs(table["mean"].to_numpy()[: len(seen)] - seen).max()
            for table, seen in (
                (result.survival(DAYS), observed),
                (result.alive_after_progression(DAYS), after),
            )
        )
        print(f"  largest gap: survival {survival:.3f}, progressed and alive {progressed:.3f}")


def shiva(path: Path) -> None:
    for covariates in ([], SHIVA_COVARIATES):
        trial = read_trial(path, control="CT", treatment="MTA", covariates=covariates)
        list(_fits(f"SHIVA01, {len(covariates)} covariates", trial))


def simulated() -> None:
    list(_fits("Scenario 1, simulated", scenario_trial(500)))


def with_wild_time(trial: Trial, factor: float) -> Trial:
    """The control patient with the median death time gets a slip of the keyboard.

    Progression cannot follow death, so it is brought forward where need be.
    """
    arm = trial.control
    both = np.flatnonzero(arm.died & arm.progressed)
    patient = both[np.argsort(arm.death_time[both])[len(both) // 2]]
    progression, death = arm.progression_time.copy(), arm.death_time.copy()
    death[patient] *= factor
    progression[patient] *= min(factor, 1)
    return replace(trial, control=replace(arm, progression_time=progression, death_time=death))


def wild_time() -> None:
    trials = {
        "Scenario 1, simulated": (scenario_trial(500), np.exp(np.arange(17) / 2)),
        "Colon": (colon_trial([]), DAYS),
    }
    for name, (trial, times) in trials.items():
        for model in MODELS:
            clean, *wild = (
                fit(one, Settings(model=model), times=times[:1]).survival(times)["mean"]
                for one in (trial, *(with_wild_time(trial, factor) for factor in WILD_FACTORS))
            )
            for factor, curve in zip(WILD_FACTORS, wild, strict=True):
                moved = np.abs(curve - clean).max()
                print(f"{name}, {model}: survival moves {moved:.4f} at × {factor:g}", flush=True)


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "colon": partial(colon, []),
        "colon9": partial(colon, NINE_COVARIATES),
        "simulated": simulated,
        "wild": wild_time,
    }
    parser = parser_of(__doc__, parts)
    parser.add_argument("--shiva", type=Path, help="SHIVA01 as a CSV, from R's trtswitch")
    args = parser.parse_args()
    chosen = chosen_parts(parser, args.parts, parts)
    for model in MODELS:
        warm_up(model)
    for part in chosen:
        part()
    if args.shiva:
        shiva(args.shiva)


if __name__ == "__main__":
    main()
