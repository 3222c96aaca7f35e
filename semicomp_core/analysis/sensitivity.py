"""The departures from a primary analysis, τ under each, and τ in one subgroup over another's."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.movement import STANDARD_ERRORS
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.tipping import side_of
from semicomp_core.arrays import Floats
from semicomp_core.checks.convergence import monte_carlo_error
from semicomp_core.estimands.assumptions import Assumptions
from semicomp_core.estimands.beliefs import RhoPrior, kappa_span
from semicomp_core.estimands.quadrature import Integrals
from semicomp_core.estimands.tau import stratum_at, tau_table
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.dropout import dropouts
from semicomp_core.runtime.memo import remembered

# The ends to try: 40 to 60 pairs in 100 until experts give theirs, and half or twice as fast.
USUAL_KAPPAS, USUAL_DELTAS = (-0.3, 0.3), (0.5, 2.0)
_MOST_REMEMBERED = 500


class Departure(NamedTuple):
    """`kind` is primary, rho, kappa, delta, paper or variant. `fit` is None until it is at hand."""

    kind: str
    fit: Result | None
    assumptions: Assumptions
    variant: Variant | None = None


def departures(analysis: Analysis, primary: Result) -> Iterator[Departure]:
    """`primary` is the analysis's result under its belief about ρ, and comes first."""
    own = primary.assumptions
    yield Departure("primary", primary, own)
    others = {Assumptions(own.rho): "paper"}
    if isinstance(own.rho, RhoPrior) and own.rho.lower < own.rho.upper:
        others |= {replace(own, rho=end): "rho" for end in (own.rho.lower, own.rho.upper)}
    # These two corners are the extremes of τ, as analysis/tipping.py explains.
    ends = kappa_span(analysis.experts) or USUAL_KAPPAS
    for pair in (ends, ends[::-1]):
        others.setdefault(Assumptions(own.rho, kappa=pair), "kappa")
    for arm, left in enumerate(dropouts(primary.trial)):
        for end in USUAL_DELTAS if left.any() else ():
            others[Assumptions(own.rho, delta=(1.0, end) if arm else (end, 1.0))] = "delta"
    yield from (Departure(kind, primary, other) for other, kind in others.items() if other != own)
    for variant in analysis.variants:
        fit = analysis.refits.get(variant.key) if variant.key else primary
        yield Departure("variant", fit, variant.assuming(own), variant)


def tau_at(fit: Result, assumptions: Assumptions, time: float) -> dict[str, Any]:
    """A row of `Result.tau_under`, with the `side` of 1 that its interval lies on.

    It is `narrow` if a limit is so near 1 that another seed could move it across.
    """
    known = remembered(fit, _nothing_yet)
    if (row := known.get((assumptions, time))) is None:
        if len(known) >= _MOST_REMEMBERED:
            known.clear()
        row = known[assumptions, time] = _tau_at(fit, assumptions, time)
    return dict(row)


def _nothing_yet(_: Result) -> dict[tuple[Assumptions, float], dict[str, Any]]:
    """A page asks for every row again at each click."""
    return {}


def _tau_at(fit: Result, assumptions: Assumptions, time: float) -> dict[str, Any]:
    times = np.array([time])
    stratum = fit.curves.stratum(fit.trial, times, assumptions)
    (found,) = tau_table(fit.trial, times, stratum).to_dict("records")
    row: dict[str, Any] = {str(name): value for name, value in found.items()}
    row |= {"side": None, "narrow": False}
    if row["supported"]:
        limits = {0.025: row["lower"], 0.975: row["upper"]}
        share = min(limits, key=lambda share: abs(np.log(limits[share])))
        draws = np.nan_to_num(stratum.tau[:, 0], nan=1.0)
        error = monte_carlo_error(draws, fit.settings.chains, "quantile", share)
        row["narrow"] = bool(abs(limits[share] - 1) < STANDARD_ERRORS * error)
        row["side"] = side_of(row["lower"], row["upper"])
    return row


def tau_curve(fit: Result, assumptions: Assumptions) -> pd.DataFrame:
    """As `Result.tau_under`, whatever the fit's own assumptions."""
    return tau_table(fit.trial, fit.times, fit.curves.stratum(fit.trial, fit.times, assumptions))


def tau_ratio(fit: Result, reference: Result, assumptions: Assumptions, time: float) -> Floats:
    """The median and the 95% interval of one subgroup's τ over another's.

    The two share no patient, so their posteriors are independent. Their draws are paired at random,
    since a shared seed makes two chains alike. Each pair shares one ρ, which is one unknown.
    """
    count, seed = min(one.curves.posterior.count for one in (fit, reference)), fit.settings.seed
    rhos, rng, taus = assumptions.rho_by_draw(count, seed), np.random.default_rng([seed, 3]), []
    for one in (fit, reference):
        integrals = one.curves.assuming(one.trial, np.array([time]), assumptions)
        order = rng.permutation(one.curves.posterior.count)[:count]
        taus.append(stratum_at(Integrals(*(part[order] for part in integrals)), rhos).tau[:, 0])
    summary: Floats = np.nanquantile(taus[0] / taus[1], [0.5, 0.025, 0.975])
    return summary
