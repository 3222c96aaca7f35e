"""Posterior predictive checks: do trials simulated from the fit look like the trial itself?

Each of three model-free curves is compared with its average over simulated trials. The yardstick is
how far chance takes one simulated trial from another of the same draw. Trials of different draws
would count the posterior's uncertainty as chance too, and then next to no model could fail.

Where progression is found at scans, the curves are of progression as it was found, in the trial and
in the simulated ones alike.

If heaped times were fitted as exact, the share alive after progression is judged halfway between
scans, where a smooth curve crosses their steps, and survival after progression from half a gap on.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd
from numpy.random import Generator

from semicomp_core.arrays import Flags, Floats
from semicomp_core.checks.follow_up import Censoring, Scans
from semicomp_core.estimands.grids import default_times
from semicomp_core.estimands.model_free import (
    Outcomes,
    free_among_survivors,
    progression_free_event,
)
from semicomp_core.estimands.product_limit import by_row
from semicomp_core.estimands.support import FEWEST_AT_RISK, FEWEST_EVENTS, followed_for_progression
from semicomp_core.models.posterior import Posterior
from semicomp_core.reading.dropout import longest_lag
from semicomp_core.reading.scans.heaps import find_heaps
from semicomp_core.trial import ROLES, Trial, as_recorded, time_in_words

CURVES = ("survival", "alive after progression", "survival after progression")
# A curve fails if chance alone would so seldom stray as far anywhere, and the gap is this large.
LEVEL, LEAST_GAP = 0.025, 0.03
_PAIRS, _LIKELY_PATIENTS, _PATIENTS_A_BATCH = 400, 20_000, 50_000
_AFTER_QUANTILES = np.arange(1, 20) / 20


@dataclass(frozen=True, eq=False)
class FitChecks:
    """Whether trials simulated from the fit reproduce the trial's own model-free curves.

    Attributes:
        passed: Whether no curve fails in either arm.
        problems: For each curve that fails, where and by how much, in words.
        table: Columns role, arm, curve, time, observed, expected, lower, upper, failed. A curve
            fails where it leaves the band from lower to upper. The time of survival after
            progression counts from progression. If the trial has last clear assessments,
            progression here is as it was found, since simulated patients pass through its scans.
    """

    passed: bool
    problems: tuple[str, ...]
    table: pd.DataFrame


def check_fit(trial: Trial, posterior: Posterior) -> FitChecks:
    heaps = find_heaps(trial)
    gaps = heaps.spacings if heaps else (None, None)
    tables = posterior.work().map(lambda arm: _check_arm(trial, posterior, arm, gaps[arm]), (0, 1))
    table = pd.concat(tables, ignore_index=True)
    failures = table[table["failed"]].groupby(["role", "curve"], sort=False)
    problems = tuple(_in_words(trial, rows) for _, rows in failures)
    return FitChecks(not problems, problems, table)


def _check_arm(trial: Trial, posterior: Posterior, index: int, gap: float | None) -> pd.DataFrame:
    """`gap` is that between scans, if the times of progression heap and are fitted as exact."""
    arm = trial.arms[index]
    parts = (arm.progression_time, arm.progressed, arm.death_time, arm.died)
    clear = arm.clear_until
    order = np.lexsort((clear, *parts))  # so that the order of rows cannot matter
    recorded = Outcomes._make(part[order] for part in parts)
    rng = np.random.default_rng([posterior.settings.seed, 3])
    simulate = partial(_simulate, rng, posterior, index)
    follow_up: Censoring | Scans = Censoring(recorded, longest_lag(trial), gap)
    if (arm.progressed & (clear < arm.progression_time)).any():
        likely = np.hstack(list(simulate(-(-_LIKELY_PATIENTS // (2 * arm.patients)))))
        follow_up = Scans(recorded, clear[order], likely)
    seen = follow_up.seen
    times = _judged_times(seen, default_times(trial), gap)
    unwatched = bool((seen.died & ~progression_free_event(seen)).any())
    curves = partial(_curves, times=times, unwatched=unwatched)
    trials = (follow_up.observe(rng, true) for true in simulate(_PAIRS))
    batches = iter(lambda: list(islice(trials, 1 + _PATIENTS_A_BATCH // arm.patients)), [])
    tables = [
        pd.DataFrame({"curve": name, "time": at, **_compare(observed[0], np.vstack(simulated))})
        for name, at, observed, *simulated in zip(
            CURVES, times, curves([seen]), *map(curves, batches), strict=True
        )
    ]
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, "arm", arm.label)
    table.insert(0, "role", ROLES[index])
    return table


def _simulate(rng: Generator, posterior: Posterior, index: int, pairs: int) -> Iterator[Floats]:
    """One arm's true times, twice from each of so many draws."""
    profile_of = posterior.design.profile_of
    everyone = np.sort(np.concatenate(profile_of))
    for draw in np.linspace(0, posterior.count - 1, pairs).astype(int):
        mixtures = posterior.draws[index].mixtures(posterior.basis, slice(draw, draw + 1))
        weights, means, covariances = (part[0] for part in mixtures)
        chances, roots = np.cumsum(weights, axis=1), np.linalg.cholesky(covariances)
        for _ in range(2):
            # Randomize afresh: the reported curves are averages over the patients of both arms.
            profiles = rng.choice(everyone, len(profile_of[index]), replace=False)
            if len(chances) == 1:
                components = chances[0, :-1].searchsorted(
                    chances[0, -1] * rng.random(len(profiles))
                )
            else:
                own = chances[profiles]
                components = (own[:, :-1] < own[:, -1:] * rng.random((len(own), 1))).sum(axis=1)
            normals = rng.standard_normal((len(profiles), 2))
            errors = np.einsum("pij,pj->pi", roots.take(components, 0), normals)
            log_times = means.reshape(-1, 2).take(profiles * len(roots) + components, 0) + errors
            yield np.exp(log_times.clip(-700, 700)).T


def _compare(observed: Floats, simulated: Floats) -> dict[str, np.ndarray]:
    """A simultaneous band, on the arcsine scale, where a share's variance is steady."""
    angles, expected = np.arcsin(np.sqrt(simulated)), simulated.mean(axis=0)
    chance = (angles[::2] - angles[1::2]) / np.sqrt(2)
    spread = np.maximum(chance.std(axis=0), 1e-9)
    reach = spread * np.quantile(np.abs(chance / spread).max(axis=1, initial=0), 1 - LEVEL)
    lower, upper = (
        np.sin(np.clip(angles.mean(axis=0) + side * reach, 0, np.pi / 2)) ** 2 for side in (-1, 1)
    )
    lower = np.maximum(np.minimum(lower, expected - LEAST_GAP), 0)
    upper = np.minimum(np.maximum(upper, expected + LEAST_GAP), 1)
    band = {"expected": expected, "lower": lower, "upper": upper}
    return {"observed": observed, **band, "failed": (observed < lower) | (observed > upper)}


def _judged_times(seen: Outcomes, grid: Floats, gap: float | None) -> list[Floats]:
    """For each curve, the times with enough events before them and enough patients at risk."""

    def supported(times: Floats, events: Floats, followed: Floats) -> Floats:
        before = np.searchsorted(np.sort(events), times, side="right")
        at_risk = len(followed) - np.searchsorted(np.sort(followed), times)
        kept: Floats = times[(before >= FEWEST_EVENTS) & (at_risk >= FEWEST_AT_RISK)]
        return kept

    after, died = _after_progression(seen)
    # Between recorded values, so that coarse times are not held against a smooth curve.
    distinct = np.unique(after)
    middles = (distinct[1:] + distinct[:-1]) / 2
    if len(middles):
        middles = np.unique(np.quantile(middles, _AFTER_QUANTILES, method="lower"))
    # A smooth fit spreads heaped times half a gap either way. So it meets their steps halfway
    # between scans, and cannot tell of deaths within that much of a progression.
    between = grid if gap is None else gap * (np.unique(grid // gap) + 0.5)
    middles = middles[middles >= (gap or 0) / 2]
    between = between[followed_for_progression(seen, seen.progression_time, between)]
    return [
        supported(grid, seen.death_time[seen.died], seen.death_time),
        supported(between, seen.progression_time[seen.progressed], seen.death_time),
        supported(middles, after[died], after),
    ]


def _after_progression(seen: Outcomes) -> tuple[Floats, Flags]:
    return (seen.death_time - seen.progression_time)[seen.progressed], seen.died[seen.progressed]


def _curves(trials: list[Outcomes], times: list[Floats], unwatched: bool) -> list[Floats]:
    """Each curve has a row for each trial.

    `unwatched` says that the real one has deaths after the end of follow-up for progression.
    """
    seen = Outcomes._make(map(np.array, zip(*trials, strict=True)))
    both = by_row(seen.death_time, seen.died, np.concatenate(times[:2]))
    survival, alive = np.hsplit(both, [len(times[0])])
    if unwatched:
        free = alive * [free_among_survivors(one, times[1]) for one in trials]
    else:
        free = by_row(seen.progression_time, progression_free_event(seen), times[1])
    after = np.where(seen.progressed, seen.death_time - seen.progression_time, np.inf)
    return [
        survival,
        np.maximum(alive - free, 0),
        by_row(after, seen.died & seen.progressed, times[2]),
    ]


def _in_words(trial: Trial, failures: pd.DataFrame) -> str:
    gaps = (failures["observed"] - failures["expected"]).abs()
    row, event = failures.to_dict("records")[int(gaps.argmax())], as_recorded(trial)
    when = time_in_words(trial, float(f"{row['time']:.3g}"))
    what, where = {
        CURVES[0]: ("survival", f"alive at {when}"),
        CURVES[1]: (f"the share alive after {event}", f"in that state at {when}"),
        CURVES[2]: (f"survival after {event}", f"of them alive at {when} from {event}"),
    }[row["curve"]]
    return (
        f"In arm {row['arm']} the model misses {what} by {100 * gaps.max():.0f} percentage points, "
        f"which is more than chance explains: it expects {row['expected']:.0%} {where}, and the "
        f"data show {row['observed']:.0%}. τ rests on this curve, so it may be off too."
    )
