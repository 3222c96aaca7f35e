"""τ with no model: equation 5 without covariates, with Kaplan–Meier for each of its pieces.

The share progressed and alive at u is survival less progression-free survival. Those patients'
later deaths have a curve of their own, and each counts with the chance of being alive at u under
the other arm, given its rank among this arm's deaths. Whoever outlives follow-up has no known rank.

A death after the end of follow-up for progression is missing from progression-free survival. In an
arm that has one, the risk of progression is estimated among those known to be alive at u, and each
later death is weighted by its patient's jump in that curve. That is noisier, and so not the rule.

A death's rank is taken at the middle of its step. The interval is from the Bayesian bootstrap, with
a fixed seed.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from semicomp_core.arrays import Floats
from semicomp_core.estimands.bivariate import both_above
from semicomp_core.estimands.grids import (
    DEFAULT_RHOS,
    Rhos,
    Times,
    check_rhos,
    check_times,
    default_times,
    follow_up,
)
from semicomp_core.estimands.model_free import Outcomes, known_alive, progression_free_event
from semicomp_core.estimands.product_limit import Steps, jumps, product_limit
from semicomp_core.estimands.support import reasons_against_tau
from semicomp_core.trial import Arm, Trial

COLUMNS = ("estimate", "lower", "upper", "least", "most")
_REPLICATES = 1000
# Patients × replicates: a trial so large has intervals so narrow that fewer replicates will do.
_MOST_WEIGHTS, _FEWEST_REPLICATES = 2_000_000, 200
_TINY = 1e-12


def model_free_tau(
    trial: Trial, rho: Rhos = DEFAULT_RHOS, times: Times | None = None
) -> pd.DataFrame:
    """τ from Kaplan–Meier curves alone, under Assumptions 1 to 4. It needs no fit.

    It ignores the covariates. In a fit with covariates ρ is conditional on them, so the two
    need not agree. It also ignores any last clear assessments: it is about the detection of
    progression, at the times that the file records.

    Args:
        trial: From `read_trial`.
        rho: One value of ρ or several, from −1 to 1.
        times: When to report, in the trial's unit. The default is a grid through follow-up.

    Returns:
        Columns rho, time, estimate, lower and upper (a 95% interval, by the Bayesian bootstrap),
        least and most (the estimate's limits, wherever the deaths after follow-up may fall),
        supported, and the reason where it is not.

    Example:
        >>> from semicomp_core import load_sample
        >>> table = model_free_tau(load_sample("colon"), rho=0.5, times=1826)
        >>> table[["least", "estimate", "most"]].round(2).values.tolist()
        [[0.25, 0.35, 0.5]]
    """
    rhos, asked = check_rhos(rho), default_times(trial) if times is None else check_times(times)
    fitting = _MOST_WEIGHTS // sum(arm.patients for arm in trial.arms)
    replicates, rng = (
        int(np.clip(fitting, _FEWEST_REPLICATES, _REPLICATES)),
        np.random.default_rng(0),
    )
    arms = [_WeightedArm(arm, replicates, rng) for arm in trial.arms]
    values = np.full((len(rhos), len(asked), len(COLUMNS)), np.nan)
    stratum = np.zeros(values.shape[:2])
    for place in np.flatnonzero(asked <= follow_up(trial)):
        scores = [_score(arm.deaths.at(asked[place])) for arm in arms]
        control, treatment = (
            arm.progressed_in_stratum(asked[place], other, rhos)
            for arm, other in zip(arms, scores[::-1], strict=True)
        )
        values[:, place] = _summarize(control, treatment)
        stratum[:, place] = both_above(scores[0][:1], scores[1][:1], _inside(rhos))
    tables = []
    for one, columns, sizes in zip(rhos, values, stratum, strict=True):
        reasons = reasons_against_tau(trial, asked, sizes, columns[:, 0])
        support = {"supported": [not reason for reason in reasons], "reason": reasons}
        named = dict(zip(COLUMNS, columns.T, strict=True))
        tables.append(pd.DataFrame({"rho": one, "time": asked, **named, **support}))
    return pd.concat(tables, ignore_index=True)


def _summarize(control: Floats, treatment: Floats) -> Floats:
    """`COLUMNS` for each ρ, from the arrays of `progressed_in_stratum`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        tau = treatment[0] / control[0]
        least, most = treatment[1, :, 0] / control[2, :, 0], treatment[2, :, 0] / control[1, :, 0]
    # A replicate with nobody in either arm could lie anywhere: count it against both limits.
    lower, upper = (
        np.quantile(np.where(np.isnan(tau), end, tau)[:, 1:], level, 1, method="inverted_cdf")
        for end, level in ((0, 0.025), (np.inf, 0.975))
    )
    columns = np.column_stack([tau[:, 0], lower, upper, least, most])
    return np.where(np.isfinite(tau[:, :1]), columns, np.nan)


class _WeightedArm:
    """Row 0 weighs every patient alike, and each other row is one replicate of the bootstrap."""

    def __init__(self, arm: Arm, replicates: int, rng: np.random.Generator) -> None:
        # Sorted, so that the order of the file's rows cannot matter.
        order = np.lexsort((arm.progressed, arm.progression_time, arm.died, arm.death_time))
        self._seen = seen = Outcomes._make(getattr(arm, name)[order] for name in Outcomes._fields)
        self._weights = rng.standard_exponential((1 + replicates, arm.patients))
        self._weights[0] = 1
        self.deaths = product_limit(seen.death_time, seen.died, self._weights)
        self._free = None
        if not arm.died_unwatched.any():
            ends = progression_free_event(seen)
            self._free = product_limit(seen.progression_time, ends, self._weights)

    def progressed_and_alive(self, time: float) -> tuple[Floats, Steps] | None:
        """That share at a time, and its later survival. None if nobody was seen to be so."""
        seen, alive = self._seen, known_alive(self._seen, time)
        if not (members := alive & seen.progressed & (seen.progression_time <= time)).any():
            return None
        if self._free is None:
            falls = jumps(seen.progression_time[alive], members[alive], self._weights[:, alive])
            weights = falls[:, members[alive]]
            share = self.deaths.at(time) * weights.sum(axis=1)
        else:
            weights = self._weights[:, members]
            share = np.maximum(self.deaths.at(time) - self._free.at(time), 0)
        return share, product_limit(seen.death_time[members], seen.died[members], weights)

    def progressed_in_stratum(self, time: float, other: Floats, rhos: Floats) -> Floats:
        """N of equation 5, of shape (3, ρ, rows): its estimate, its least and its most.

        `other` is the normal score of death by that time under the other arm.
        """
        result = np.zeros((3, len(rhos), len(other)))
        if (progressed := self.progressed_and_alive(time)) is None:
            return result
        share, later = progressed
        ranks = _score((self.deaths.at(later.times, "left") + self.deaths.at(later.times)) / 2)
        drops, unseen = -np.diff(later.survival), later.survival[:, -1]
        last = _score(self.deaths.survival[:, -1])
        for place, rho in enumerate(_inside(rhos)):
            root = np.sqrt(1 - rho**2)
            seen = (drops * ndtr((rho * ranks - other[:, None]) / root)).sum(axis=1)
            soonest = ndtr((rho * last - other) / root)
            latest = soonest if rho == 0 else np.full_like(soonest, rho > 0)
            ends = np.minimum(soonest, latest), np.maximum(soonest, latest)
            evenly = np.clip(both_above(last, other, rho) / ndtr(-last), *ends)
            result[:, place] = seen + unseen * np.array([evenly, *ends])
        return share * result


def _score(survival: Floats) -> Floats:
    scores: Floats = -ndtri(np.clip(survival, _TINY, 1 - _TINY))
    return scores


def _inside(rhos: Floats) -> Floats:
    """At ρ = ±1 the formulas divide by zero, and their limits are wanted."""
    return np.clip(rhos, _TINY - 1, 1 - _TINY)
