"""The error of τ against `benchmarks.cells`: under the paper's assumptions, under κ and under δ."""

from collections.abc import Sequence
from functools import partial
from itertools import chain, product

import numpy as np

from benchmarks.cells import added_by_dropouts, cut, progressed_in_stratum
from benchmarks.parts import chosen_parts, parser_of
from benchmarks.trials import colon_trial, grouped_scenario_trial, scenario_trial
from semicomp_core import Settings, Trial, load_sample
from semicomp_core.arrays import Floats
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.registry import Assumptions
from semicomp_core.estimands.curves import Curves
from semicomp_core.estimands.dropout import leavers_of
from semicomp_core.estimands.grids import default_times
from semicomp_core.estimands.tau import Stratum, stratum_at, tau_table
from semicomp_core.models.posterior import Posterior, sample_posterior, start_posterior, thinned
from semicomp_core.models.registry import MODELS
from semicomp_core.reading.dropout import dropouts
from semicomp_core.runtime.threads import Work

# A value of ρ, and what else is assumed.
Case = tuple[float, Assumptions]

ORDINARY, NEAR, ENDS = (-0.5, 0.5, 0.9), (-0.999, -0.99, -0.97, 0.97, 0.99, 0.999), (-1, 1)
# The reference is slow, so it takes a quarter of the draws and some of the times.
_DRAWS, SOME_TIMES, _FEWER_TIMES = 300, slice(3, 26, 7), slice(3, 26, 14)
_LEVELS = (0.025, 0.5, 0.975)
_CELLS_IN_ALL, _FEWEST_CELLS, _MOST_CELLS = 20_000, 300, 2000


def reference_progressed(
    trial: Trial, posterior: Posterior, times: Floats, cases: Sequence[Case]
) -> Floats:
    """N, of shape (cases, arms, draws, times). The cases must share one δ."""
    design, log_times, rhos = posterior.design, np.log(times), [rho for rho, _ in cases]
    (deltas,) = {assumed.of(Delta).pair for _, assumed in cases}
    dropped = [flags & (delta != 1) for flags, delta in zip(dropouts(trial), deltas, strict=True)]
    leavers = list(map(leavers_of, trial.arms, dropped, design.profile_of))
    marks = np.concatenate([log_times, *(arm.last for arm in leavers)])
    count = int(np.clip(_CELLS_IN_ALL // len(design.shares), _FEWEST_CELLS, _MOST_CELLS))
    progressed = np.empty((len(cases), 2, posterior.count, len(times)))
    for draw in range(posterior.count):
        arms = [arm.mixtures(posterior.basis, slice(draw, draw + 1)) for arm in posterior.draws]
        cells = cut(arms, 0, marks, count)
        for z, place in np.ndindex(2, len(times)):
            both, time = (cells[z], cells[1 - z]), float(log_times[place])
            pairs = [(rho, assumed.of(Kappa).pair[z]) for rho, assumed in cases]
            stayed = progressed_in_stratum(*both, design.shares, time, pairs)
            added = added_by_dropouts(*both, leavers[z], time, rhos, deltas[z])
            progressed[:, z, draw, place] = stayed + added / trial.arms[z].patients
    return progressed


def largest_moves(trial: Trial, curves: Curves, times: Floats, cases: Sequence[Case]) -> Floats:
    """Of a median or a limit of τ at a supported time, in posterior standard deviations."""
    references, largest = reference_progressed(trial, curves.posterior, times, cases), []
    for (rho, assumed), (control, treatment) in zip(cases, references, strict=True):
        stratum = stratum_at(assumed.integrals(curves, trial, times), rho)
        supported = tau_table(trial, times, stratum)["supported"].to_numpy()
        right = Stratum(control, treatment, stratum.size).tau[:, supported]
        before, after = (
            np.nanquantile(tau, _LEVELS, 0) for tau in (right, stratum.tau[:, supported])
        )
        largest.append((np.abs(after - before) / np.nanstd(right, axis=0)).max(initial=0))
    return np.array(largest)


def print_table(trials: dict[str, Trial], columns: dict[str, list[Case]], some: slice) -> None:
    """Each column has the worst of its cases, at `some` of the default times."""
    print(f"| Trial | Model | {' | '.join(columns)} |")
    cases = list(chain(*columns.values()))
    starts = np.cumsum([0, *map(len, columns.values())])[:-1]
    for (name, trial), model in product(trials.items(), MODELS):
        settings, times = Settings(model=model), default_times(trial)
        posterior = sample_posterior(start_posterior(trial, settings), settings, Work(), 1)
        curves = Curves(thinned(posterior, _DRAWS), due=times)
        moves = np.maximum.reduceat(largest_moves(trial, curves, times[some], cases), starts)
        print(f"| {name} | `{model}` | {' | '.join(f'{move:.3f}' for move in moves)} |", flush=True)


def by_rho(assumed: Assumptions) -> dict[str, list[Case]]:
    ranges = {"ρ from −0.5 to 0.9": ORDINARY, "ρ near ±1": NEAR, "ρ = ±1": ENDS}
    return {name: [(rho, assumed) for rho in rhos] for name, rhos in ranges.items()}


def by_kappa(size: float) -> list[Case]:
    opposite = [
        Assumptions(departure=Kappa(size, -size)),
        Assumptions(departure=Kappa(-size, size)),
    ]
    return list(product((-0.99, 0.9, 0.99, *ENDS), opposite))


def main() -> None:
    trials = {
        "Scenario 1, 500 profiles": scenario_trial(500),
        "Scenario 1, 30 profiles": grouped_scenario_trial(500, 15),
        "Scenario 1, no covariates": scenario_trial(500, 0),
        "Colon, age and sex": colon_trial(["age", "sex"]),
        "Colon, no covariates": colon_trial([]),
    }
    kappas = {f"κ = ±{size}": by_kappa(size) for size in (0.6, 0.9)}
    with_dropouts, deltas = (
        {"Phase III": load_sample("phase3")},
        Assumptions(departure=Delta(0.25, 4)),
    )
    parts = {
        "rho": partial(print_table, trials, by_rho(Assumptions()), SOME_TIMES),
        "kappa": partial(print_table, trials, kappas, _FEWER_TIMES),
        "delta": partial(print_table, with_dropouts, by_rho(deltas), SOME_TIMES),
    }
    parser = parser_of(__doc__, parts)
    for part in chosen_parts(parser, parser.parse_args().parts, parts):
        part()


if __name__ == "__main__":
    main()
