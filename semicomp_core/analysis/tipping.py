"""How far one assumption must go, with all else as it is, before the verdict changes."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from semicomp_core.analysis.estimates import assuming, cached
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.verdict import Verdict, judge, verdict_at
from semicomp_core.assumptions.protocol import Assumption, Departure


class Tip(NamedTuple):
    """A value at which the verdict is another."""

    point: Assumption
    verdict: Verdict


def tipping_points(
    fit: Result, start: Assumption, time: float, declared: float | None
) -> dict[str, Tip | None]:
    """By each path from `start`, which is a part of the fit's assumptions: the nearest, if any.

    Only values at which the data support τ count.
    """
    return cached(fit, _tipping_points, start, time, declared)


def _tipping_points(
    fit: Result, start: Assumption, time: float, declared: float | None
) -> dict[str, Tip | None]:
    paths = start.paths(fit.trial)
    pairs = [one.pair for path in paths.values() for one in path if isinstance(one, Departure)]
    if isinstance(start, Departure) and pairs:
        # One pass over the draws serves them all.
        start.integrals(fit.curves, fit.trial, np.array([time]), np.array(pairs))
    return {name: first_change(fit, path, time, declared) for name, path in paths.items()}


def first_change(
    fit: Result, points: Iterable[Assumption], time: float, declared: float | None
) -> Tip | None:
    """Each is judged just as it would be if it were assumed."""
    own = verdict_at(fit, time, declared)
    for point in points:
        other = assuming(fit, fit.assumptions.changing(point))
        # Not `verdict_at`, since so many would crowd all else out of the fit's cache.
        (verdict,) = judge(other.tau_under(other.assumptions.rho, time), other, declared)
        if verdict.is_given and verdict.side != own.side:
            return Tip(point, verdict)
    return None
