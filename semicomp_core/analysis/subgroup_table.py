"""τ in each subgroup, which is fitted alone, and its ratio to that in a reference."""

import math
from typing import Any

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import assuming
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.remarks import fit_notes, why_not_fitted
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import NUMBERS, table_times_of
from semicomp_core.analysis.verdict import verdict_at
from semicomp_core.estimands.grids import Times
from semicomp_core.estimands.quadrature import Integrals
from semicomp_core.estimands.subgroups import Subgroup, subgroups_of
from semicomp_core.estimands.tau import stratum_at
from semicomp_core.trial import ROLES

_RATIO = ("ratio", "ratio_lower", "ratio_upper")
_COUNTS = ("patients", "events", "deaths")
_COLUMNS = [
    *("column", "level", *_COUNTS, *(f"{count}_{role}" for count in _COUNTS for role in ROLES)),
    *("time", *NUMBERS, "supported", "reason", "reference", *_RATIO, "fitted", "converged", "note"),
]


def subgroup_table(analysis: Analysis, times: Times | None = None) -> pd.DataFrame:
    """τ in each of a plan's subgroups, which are fitted alone, and its ratio to a reference's.

    Args:
        analysis: From `run_plan` or `load_analysis`.
        times: As for `sensitivity_table`.

    Returns:
        A row for each time and subgroup. Columns column and level; patients, events (progressions)
        and deaths, in all and as in patients_control; time, median, lower, upper, prob_below_one,
        supported and reason; the level that is the reference, and ratio, ratio_lower and
        ratio_upper against it; fitted, converged and note.
    """
    times_asked, groups = table_times_of(analysis, times), subgroups_of(analysis.result.trial)
    rows = [_row(analysis, group, time) for time in times_asked for group in groups]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _row(analysis: Analysis, group: Subgroup, time: float) -> dict[str, Any]:
    # The largest, so that it is the same at every time and whichever fit ends first.
    others = [one for one in subgroups_of(analysis.result.trial) if one.column == group.column]
    fittable = [one for one in others if one.trial]
    reference = max(fittable, key=lambda one: sum(one.patients), default=None)
    row: dict[str, Any] = dict.fromkeys((*NUMBERS, *_RATIO), math.nan)
    row |= {"column": group.column, "level": group.level, "time": time}
    row["reference"] = reference and reference.level
    for name, counts in zip(
        _COUNTS, (group.patients, group.progressions, group.deaths), strict=True
    ):
        row |= {f"{name}_{role}": count for role, count in zip(ROLES, counts, strict=True)}
        row[name] = sum(counts)
    fit = _fit_of(analysis, group)
    if fit is None:
        reason = why_not_fitted(group.obstacle or analysis.unfitted.get(group.key, ""))
        return row | {
            "supported": False,
            "reason": reason,
            "fitted": False,
            "converged": None,
            "note": "",
        }
    own = verdict_at(fit, time, None)
    row |= {name: getattr(own, name) for name in (*NUMBERS, "supported", "reason", "converged")}
    other = _fit_of(analysis, reference) if reference and reference is not group else None
    if other and own.supported and verdict_at(other, time, None).supported:
        row |= zip(_RATIO, _ratio(fit, other, time), strict=True)
    return row | {"fitted": True, "note": " ".join(fit_notes(fit, analysis.primary))}


def _fit_of(analysis: Analysis, group: Subgroup) -> Result | None:
    fit = analysis.refits.get(group.key)
    return fit and assuming(fit, analysis.primary.assumptions)


def _ratio(fit: Result, reference: Result, time: float) -> list[float]:
    """The median and the 95% interval of one subgroup's τ over another's.

    The two share no patient, so their posteriors are independent. Their draws are paired at random,
    since a shared seed makes two chains alike. Each pair shares one ρ, which is one unknown.
    """
    count, seed = min(one.curves.posterior.count for one in (fit, reference)), fit.settings.seed
    rhos, rng, taus = fit.assumptions.rho_by_draw(count, seed), np.random.default_rng([seed, 3]), []
    for one in (fit, reference):
        integrals = one.assumptions.integrals(one.curves, one.trial, np.array([time]))
        order = rng.permutation(one.curves.posterior.count)[:count]
        taus.append(stratum_at(Integrals(*(part[order] for part in integrals)), rhos).tau[:, 0])
    return list(np.nanquantile(taus[0] / taus[1], [0.5, 0.025, 0.975]))


def subgroup_names(table: pd.DataFrame) -> list[str]:
    return [f"{row['column']}: {row['level']}" for row in table.to_dict("records")]
