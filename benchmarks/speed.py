"""Every figure of docs/evidence/speed.md, in one run on an idle machine."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from arviz_stats.base import array_stats

from benchmarks.agreement import baseline_chain, curve_draws, gap_in_errors
from benchmarks.explore import delta_releases, many_moves
from benchmarks.files import reading, saving
from benchmarks.isolated import command_alone, compile_seconds, fit_alone
from benchmarks.parts import Rows, chosen_parts, parser_of, timed
from benchmarks.scans import cost_of_scans
from benchmarks.trials import NINE_COVARIATES, colon_trial, scenario_trial
from benchmarks.waits import TRIALS_HELP, copy_of, waits
from semicomp_core import Result, Settings, Trial, fit, load_sample
from semicomp_core.analysis.warming import warm_up
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.quadrature import integrate_mixtures
from semicomp_core.figures import survival_figure, tau_figure
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.reading.samples import SAMPLES
from semicomp_core.runtime.threads import Work, serial_algebra


def user_waits(trials: Path | None) -> Rows:
    """Of the last commit, as newly installed."""
    with TemporaryDirectory() as folder:
        copy = copy_of("HEAD", Path(folder))
        for measure in (measure for part in waits(trials).values() for measure in part):
            for name, figure in measure(copy).items():
                yield name, f"{figure:.3g}"


def sample_plan() -> Rows:
    plan = SAMPLES["phase3"].path.with_name("plan_simulated.toml")
    yield "`run` on the sample plan", f"{command_alone(['run', str(plan)]).seconds:.0f} s"


def against_baseline() -> Rows:
    trial = scenario_trial(250)
    settings = Settings(model="bnp", chains=1, iterations=5000, burn_in=1000, thin=2)
    start, times = start_posterior(trial, settings), np.exp(np.arange(2, 4.6, 0.5))
    fast, fast_seconds = timed(lambda: sample_posterior(start, settings, Work(workers=1), 1))
    with serial_algebra():
        (control, treatment), slow_seconds = timed(lambda: baseline_chain(start, settings))
    slow = integrate_mixtures(control, treatment, start.design.shares, np.log(times))
    draws = [curve_draws(integrals, 1) for integrals in (Curves(fast).at(times), slow)]
    fast_ess, slow_ess = (
        np.median(array_stats.ess(d["log τ"], 0, 1, method="bulk")) for d in draws
    )
    gap = max(np.abs(gap_in_errors(draws[0][name], draws[1][name])).max() for name in draws[0])
    ratio = slow_seconds / fast_seconds
    yield (
        "250 patients, 5,000 iterations an arm, one core",
        f"{fast_seconds:.2f} s against the baseline's {slow_seconds:.0f} s: {ratio:.0f} times",
    )
    yield (
        "Effective draws of τ a second (median over times)",
        f"{fast_ess / fast_seconds:.0f} against {slow_ess / slow_seconds:.2f}: "
        f"{ratio * fast_ess / slow_ess:.0f} times",
    )
    yield "Largest gap to the baseline's means", f"{gap:.1f} Monte Carlo standard errors"


def _to_the_plots(trial: Trial, workers: int = 2) -> Result:
    result = fit(trial, Settings(model="bnp"), workers=workers)
    result.diagnostics(), survival_figure(result), tau_figure(result)
    return result


def default_fits() -> Rows:
    trials = {
        "Colon, no covariates": colon_trial([]),
        "Scenario 1, simulated": load_sample("scenario1"),
        "Brain tumour, simulated, 11 covariates": load_sample("brain"),
        "Colon, nine covariates": colon_trial(NINE_COVARIATES),
    }
    for name, trial in trials.items():
        result, seconds = timed(partial(_to_the_plots, trial))
        checks = result.diagnostics()
        yield name, f"{seconds:.1f} s, R-hat {checks.max_rhat:.3f}, ESS {checks.min_ess:.0f}"
    slowest = max(timed(partial(result.tau, rho))[1] for rho in np.linspace(-0.99, 0.99, 20))
    yield "A new ρ, slowest of 20", f"{1000 * slowest:.0f} ms"


def cores() -> Rows:
    for name, trial in (
        ("Scenario 1", scenario_trial(500)),
        ("colon", colon_trial(NINE_COVARIATES)),
    ):
        one, two = (timed(partial(fit, trial, workers=workers))[1] for workers in (1, 2))
        yield f"Two cores against one, {name}", f"{one / two:.2f} times ({one:.1f} s, {two:.1f} s)"


def scaling() -> Rows:
    for model, covariates in (("best", 2), ("best", 9), ("bnp", 2), ("bnp", 9)):
        small, large = (fit_alone(patients, covariates, model) for patients in (500, 5000))
        growth = (large["peak"] - large["before"]) / (small["peak"] - small["before"])
        yield (
            f"500 to 5,000 patients, {covariates} covariates, `{model}`",
            f"time {large['seconds'] / small['seconds']:.1f} times ({small['seconds']:.0f} s, "
            f"{large['seconds']:.0f} s); the fit's memory {growth:.1f} times; the whole "
            f"process {large['peak'] / 1e9:.2f} GB",
        )


def compiling() -> Rows:
    first, later = compile_seconds()
    yield "First fit after installation", f"{first:.0f} s of compiling; {later:.1f} s from disk"


def main() -> None:
    dashboard = (sample_plan, delta_releases, many_moves)
    engine = (against_baseline, default_fits, cores, scaling, compiling, cost_of_scans)
    others = {part.__name__: part for part in (*dashboard, reading, saving, *engine)}
    parser = parser_of(__doc__, ["waits", *others])
    parser.add_argument("--trials", type=Path, help=TRIALS_HELP)
    args = parser.parse_args()
    chosen = chosen_parts(parser, args.parts, {"waits": partial(user_waits, args.trials)} | others)
    warm_up("best")
    print("| Work | Measured |\n|---|---|")
    for part in chosen:
        for work, figure in part():
            print(f"| {work} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
