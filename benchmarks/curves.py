"""The speed and error of the lattice, and of the pass for κ, against the fine rule."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.parts import chosen_parts, parser_of, timed
from benchmarks.trials import NINE_COVARIATES, colon_trial, scenario_trial
from semicomp_core import Settings, Trial
from semicomp_core.analysis.warming import warm_up
from semicomp_core.arrays import Floats
from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.grids import default_times
from semicomp_core.estimands.quadrature import Integrals, integrate_mixtures
from semicomp_core.estimands.tau import stratum_at, tau_table
from semicomp_core.models.mixtures import Mixtures
from semicomp_core.models.posterior import sample_posterior, start_posterior
from semicomp_core.runtime.threads import Work

RHOS = {"−0.5 to 0.9": (-0.5, 0, 0.2, 0.5, 0.8, 0.9), "±0.95": (-0.95, 0.95), "±1": (-1, 1)}
KAPPAS = (0.3, 0.6, 0.9)


def fine_rule(
    control: Mixtures, treatment: Mixtures, shares: Floats, log_times: Floats, patients: int
) -> Integrals:
    return integrate_mixtures(control, treatment, shares, log_times)


def without_shortcuts(curves: Curves) -> Curves:
    """The same draws, on the fine rule with every node, since their patients are not told."""
    posterior, nobody = curves.posterior, np.empty(0, np.int64)
    return Curves(replace(posterior, design=replace(posterior.design, profile_of=(nobody, nobody))))


def largest_move(
    trial: Trial, times: Floats, fine: Integrals, fast: Integrals, rho: float
) -> float:
    """Of a median or a limit of τ or of a(u) at a supported time, in standard deviations."""
    supported = tau_table(trial, times, stratum_at(fine, rho))["supported"].to_numpy()
    before, after = (
        np.hstack([stratum_at(one, rho).tau[:, None], one.alive_after_progression])[..., supported]
        for one in (fine, fast)
    )
    moves = np.diff(np.nanquantile([before, after], [0.025, 0.5, 0.975], axis=1), axis=1)
    return float((np.abs(moves) / np.nanstd(before, axis=0)).max(initial=0))


def sampled(trial: Trial, model: str) -> Curves:
    settings = Settings(model=model)
    return Curves(sample_posterior(start_posterior(trial, settings), settings, Work(), 1))


def departures(trials: dict[str, Trial]) -> None:
    """Moves are at four of the times and a quarter of the draws, since the fine rule is slow."""
    print(f"| Trial | Model | Time for every κ | {' | '.join(f'κ ±{k}' for k in KAPPAS)} |")
    for name, trial in trials.items():
        times = default_times(trial)
        for model in ("adaptive", "bnp"):
            curves = sampled(trial, model)
            (_, paper), (_, every) = (
                timed(partial(f, times)) for f in (curves.at, curves.prepare_for_kappa)
            )
            fewer = curves.thinned(times, 320)
            some, both = times[3:26:7], (without_shortcuts(fewer), fewer)
            moves = [
                max(
                    largest_move(trial, some, fine, fast, rho)
                    for kappa in ((size, size), (size, -size), (-size, size), (-size, -size))
                    for fine, fast in [
                        [one.assuming(trial, some, Assumptions(kappa=kappa)) for one in both]
                    ]
                    for rho in RHOS["−0.5 to 0.9"]
                )
                for size in KAPPAS
            ]
            cells = " | ".join(f"{move:.3f}" for move in moves)
            print(
                f"| {name} | `{model}` | {every / paper:.1f} ({every:.1f} s) | {cells} |",
                flush=True,
            )


def lattice(trials: dict[str, Trial]) -> None:
    print(f"| Trial | Model | Times as fast | {' | '.join(f'ρ {name}' for name in RHOS)} |")
    for name, trial in trials.items():
        for model in ("adaptive", "bnp", "naive"):
            curves, times = sampled(trial, model), default_times(trial)
            (fine, slow), (fast, quick) = (
                timed(partial(curves.at, times, how)) for how in (fine_rule, integrate_mixtures)
            )
            moves = [
                f"{max(largest_move(trial, times, fine, fast, rho) for rho in rhos):.3f}"
                for rhos in RHOS.values()
            ]
            speed = f"{slow / quick:.1f} ({quick:.1f} s)"
            print(f"| {name} | `{model}` | {speed} | {' | '.join(moves)} |", flush=True)


def main() -> None:
    trials = {
        "Colon, nine covariates": colon_trial(NINE_COVARIATES),
        "Colon, age and sex": colon_trial(["age", "sex"]),
        "Scenario 1, simulated": scenario_trial(500),
    }
    parts = {
        "lattice": partial(lattice, trials),
        "kappa": partial(departures, {"Colon, no covariates": colon_trial([]), **trials}),
    }
    parser = parser_of(__doc__, parts)
    chosen = chosen_parts(parser, parser.parse_args().parts, parts)
    warm_up("best")
    for part in chosen:
        part()


if __name__ == "__main__":
    main()
