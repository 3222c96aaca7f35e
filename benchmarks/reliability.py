"""The figures of docs/evidence/reliability.md: `python -m benchmarks.reliability [PART ...]`."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from pathlib import Path

import pandas as pd
from numpy.random import default_rng

from benchmarks.adaptive import SHIVA_COVARIATES
from benchmarks.isolated import analyze_alone
from benchmarks.parts import chosen_parts, parser_of
from benchmarks.trials import NINE_COVARIATES
from semicomp_core import Settings, Trial, fit
from semicomp_core.analysis.estimates import tau_at
from semicomp_core.analysis.fitting import fit_quietly
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.verdict import judge, verdict_at
from semicomp_core.analysis.warming import warm_up
from semicomp_core.models.registry import MODELS
from semicomp_core.reading.api import read_trial
from semicomp_core.reading.kinds import KINDS
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.threads import Work
from semicomp_core.simulation.illness_death import IllnessDeath
from semicomp_core.simulation.scenarios import SCENARIOS
from semicomp_core.study.replicate import simulated_trial

_NO_EFFECT = 6
# Other seeds than any that the models were designed on.
_FIRST_SEED = 5001


def analyze(path: Path, arms: list[str], covariates: list[str]) -> None:
    """The whole command in a process of its own, without the covariates and then with them."""
    for used in [[], covariates] if covariates else [[]]:
        flags = [str(path), *arms, *(["--covariates", *used] if used else []), "--json"]
        seconds, peak, output = analyze_alone(flags)
        result = json.loads(output)
        settings, chains, checks = result["settings"], result["diagnostics"], result["fit_checks"]
        cells = [
            f"`{path.stem}`",
            f"{sum(result['data'][arm]['patients'] for arm in ('control', 'treatment')):,}",
            len(used),
            f"`{settings['model']}`",
            f"{settings['iterations']:,}",
            f"{chains['max_rhat']:.3f}",
            f"{chains['min_ess']:,.0f}",
            "Pass" if checks["passed"] else "Fail",
            f"{seconds:.0f}",
            f"{peak / 1e9:.2f}",
        ]
        print(f"| {' | '.join(map(str, cells))} |", flush=True)
        print(result["model_choice"]["reason"], *checks["problems"], file=sys.stderr)


def real_trials(files: list[Path], shiva: Path | None) -> None:
    print("| Trial | Patients | Covariates | Model | Iterations | R-hat | ESS | Checks | s | GB |")
    analyze(SAMPLES["colon"].path, ["--control", "Obs", "--treatment", "Lev+5FU"], NINE_COVARIATES)
    if shiva:
        analyze(shiva, ["--control", "CT", "--treatment", "MTA"], SHIVA_COVARIATES)
    for path in files:
        analyze(path, [], list(pd.read_csv(path, nrows=0).columns[5:]))


def convergence(trials: int = 100) -> None:
    """The adaptive model on simulated trials of each scenario with exact times in turn."""
    exact = [number for number, scenario in SCENARIOS.items() if not scenario.scanned]
    lengths, converged, passed = Counter[int](), 0, 0
    for seed, scenario in zip(range(_FIRST_SEED, _FIRST_SEED + trials), cycle(exact)):
        settings = Settings(model="adaptive", until_converged=True, seed=seed)
        result = fit(simulated_trial(scenario, 500, seed), settings)
        lengths[result.settings.iterations] += 1
        converged += result.diagnostics().converged
        passed += result.fit_checks().passed
        print(f"{converged} of {lengths.total()} converged, {passed} passed", file=sys.stderr)
    print(f"Of {trials} simulated trials, {converged} converged and {passed} passed the checks.")
    print(f"Iterations, and the trials that took them: {sorted(lengths.items())}")


def _without_effect(trials: int) -> Iterator[tuple[Trial, Settings]]:
    """Naive is the true model of these trials, and nothing differs between their arms."""
    for seed in range(_FIRST_SEED, _FIRST_SEED + trials):
        settings = Settings(model="naive", chains=2, iterations=1000, thin=2, seed=seed)
        yield simulated_trial(_NO_EFFECT, 500, seed), settings


def false_alarms(trials: int = 400) -> None:
    failed = sum(not fit(*both).fit_checks().passed for both in _without_effect(trials))
    print(f"Of {trials} simulated trials, {failed} failed a check under their true model.")


def false_claims(trials: int = 200) -> None:
    """Default fits of illness–death trials with no effect, for the paper's range of ρ."""
    switching = SCENARIOS[9].design
    assert isinstance(switching, IllnessDeath)
    design = IllnessDeath(switching.arms)
    by_band = declared = pointwise = unconverged = 0
    for seed in range(_FIRST_SEED, _FIRST_SEED + trials):
        table = design.simulate(default_rng(seed), 400)
        trial = read_trial(
            table, time_unit="weeks", last_clear_time="last_clear_time", confirm=KINDS
        )
        analysis = Analysis(result=fit_quietly(trial, Settings(seed=seed), Work()))
        fit, time = analysis.primary, analysis.answer_time
        verdicts = judge(tau_at(fit, fit.grid), fit, None)
        by_band += any(verdict.side for verdict in verdicts)
        pointwise += any(verdict.side or verdict.needs_reason for verdict in verdicts)
        declared += verdict_at(fit, time, time).side is not None
        unconverged += not verdicts[0].converged
    print(f"Of {trials} simulated trials with no effect, {unconverged} fits did not converge.")
    print(f"The band found an effect in {by_band}, and a declared time's interval in {declared}.")
    print(f"Some time's interval excluded 1 in {pointwise}.")


def main() -> None:
    parser = parser_of(__doc__, ("real", "convergence", "alarms", "claims"))
    parser.add_argument("--shiva", type=Path, help="SHIVA01 as a CSV, from R's trtswitch")
    parser.add_argument(
        "--trials", type=Path, nargs="+", default=[], help="the five standard columns, covariates"
    )
    args = parser.parse_args()
    parts: dict[str, Callable[[], None]] = {
        "real": partial(real_trials, args.trials, args.shiva),
        "convergence": convergence,
        "alarms": false_alarms,
        "claims": false_claims,
    }
    chosen = chosen_parts(parser, args.parts, parts)
    for model in MODELS:
        warm_up(model)
    for part in chosen:
        part()


if __name__ == "__main__":
    main()
