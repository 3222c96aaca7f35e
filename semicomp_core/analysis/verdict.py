"""The one rule that says whether an effect on progression is clear.

τ is that under the fit's own assumptions. A time that was declared before any result was seen is
judged by its 95% interval, and any other by the band over all times. No verdict is given at a time
that the data do not support, or from a fit that has not converged.
"""

from collections.abc import Iterable
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import Estimates, tau_at
from semicomp_core.analysis.result import Result
from semicomp_core.number_formats import Side, side_of


class Verdict(NamedTuple):
    """τ at one time. It is clear if it has a `side`.

    Attributes:
        side: That of 1 on which the `limits` lie. None if they include 1, or no verdict is given.
        by: Which limits decide.
        median, lower, upper: τ and its 95% interval.
        reason: Why the data do not support τ. Empty if they do.
    """

    time: float
    side: Side | None
    by: Literal["interval", "band"]
    median: float
    lower: float
    upper: float
    limits: tuple[float, float]
    prob_below_one: float
    stratum: float
    reason: str
    converged: bool

    @property
    def supported(self) -> bool:
        return not self.reason

    @property
    def is_given(self) -> bool:
        return self.supported and self.converged

    @property
    def needs_reason(self) -> bool:
        """Whether its interval excludes 1 though it is not clear, which looks a contradiction."""
        return self.is_given and not self.side and side_of(self.lower, self.upper) is not None


def judge(table: pd.DataFrame, fit: Estimates, declared: float | None) -> list[Verdict]:
    """One for each row of a table of τ from this fit. `declared` is the time that was, if any."""
    converged = isinstance(fit, Result) and fit.diagnostics().converged
    verdicts = []
    for row in table.to_dict("records"):
        is_declared = row["time"] == declared
        ends = ("lower", "upper") if is_declared else ("band_lower", "band_upper")
        limits = row[ends[0]], row[ends[1]]
        verdict = Verdict(
            side=side_of(*limits) if converged and row["supported"] else None,
            by="interval" if is_declared else "band",
            limits=limits,
            converged=converged,
            **{name: row[name] for name in Verdict._fields if name in row},
        )
        verdicts.append(verdict)
    return verdicts


def verdict_at(fit: Estimates, time: float, declared: float | None) -> Verdict:
    (verdict,) = judge(tau_at(fit, [time]), fit, declared)
    return verdict


class Period(NamedTuple):
    """Neighbouring times that are all clear, on one side."""

    side: Side
    times: list[float]

    def holds(self, time: float) -> bool:
        return self.times[0] <= time <= self.times[-1]


def clear_periods(fit: Estimates, declared: float | None, also: Iterable[float]) -> list[Period]:
    """Over the fit's whole grid and `also` those times, in order."""
    verdicts = judge(tau_at(fit, np.union1d(fit.grid, list(also))), fit, declared)
    runs = groupby(verdicts, lambda verdict: verdict.side)
    return [Period(side, [verdict.time for verdict in run]) for side, run in runs if side]
