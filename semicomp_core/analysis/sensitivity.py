"""The sensitivity table: the verdict of the primary analysis, and with one thing changed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.analysis.estimates import assuming, cached, stratum_of
from semicomp_core.analysis.movement import STANDARD_ERRORS
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.remarks import (
    fit_notes,
    is_same_analysis,
    other_questions,
    why_not_fitted,
)
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.verdict import Verdict, verdict_at
from semicomp_core.assumptions.beliefs import experts_span
from semicomp_core.assumptions.registry import PAPERS_VALUES, Assumptions
from semicomp_core.checks.convergence import monte_carlo_error
from semicomp_core.checks.warnings import unused_settings
from semicomp_core.errors import InputError
from semicomp_core.estimands.grids import Times, check_times
from semicomp_core.notices import READER, worded
from semicomp_core.number_formats import Side
from semicomp_core.plans.variant import PRIMARY, Variant, changes_in_words
from semicomp_core.trial import Trial, arm_name

NUMBERS = ("median", "lower", "upper", "prob_below_one")
_SAME = "It is the same as the primary analysis."
_NARROW = "A limit is within Monte Carlo error of 1."


class Alternative(NamedTuple):
    """A row. `kind` is primary, paper, variant or the name of an assumption.

    `fit` is under the row's `assumptions`, and None until it is at hand. `undone` is a second
    change that the first one forces.
    """

    name: str
    kind: str
    fit: Result | None
    assumptions: Assumptions
    variant: Variant | None = None
    undone: str = ""


def alternatives(analysis: Analysis) -> Iterator[Alternative]:
    """The primary analysis comes first."""
    primary = analysis.primary
    trial, own = primary.trial, primary.assumptions
    rows = {own: (PRIMARY, "primary")}
    rows.setdefault(Assumptions(own.rho), (f"The paper's assumptions ({PAPERS_VALUES})", "paper"))
    for part in own.parts(trial):
        for name, point in part.rows(trial, experts_span(analysis.experts, part.name)).items():
            rows.setdefault(own.changing(point), (name, part.name))
    for assumed, (name, kind) in rows.items():
        fit = assuming(primary, assumed)
        yield Alternative(name, kind, fit, assumed, None, _undone(own, assumed))
    for variant in analysis.variants:
        assumed = variant.assuming(own)
        found = analysis.refits.get(variant.key) if variant.key else primary
        own_fit = found and assuming(found, assumed)
        yield Alternative(variant.name, "variant", own_fit, assumed, variant, _undone(own, assumed))


def _undone(primary: Assumptions, row: Assumptions) -> str:
    if primary.departure and row.departure and not primary.allows(row.departure):
        return primary.departure.papers_value()
    return ""


def sensitivity_table(analysis: Analysis, times: Times | None = None) -> pd.DataFrame:
    """τ in the primary analysis and under each departure from it, and whether its finding holds.

    Every analysis has rows for ρ, κ and δ, which need no fit. One from `run_plan` has its variants
    too. τ is under each row's prior on ρ.

    Args:
        analysis: From `run_plan` or `load_analysis`, or made from any result.
        times: When to report. The default is the analysis's time, and those of its plan.

    Returns:
        A row for each time and departure, with the primary analysis first. Columns name, kind
        (primary, rho, kappa, delta, paper or variant), time, assumes, median, lower, upper,
        prob_below_one, supported and reason. Then the row's verdict: side, by, the limits that
        decide it (limit_lower and limit_upper), and the finding in words. holds is True if it keeps
        the primary's finding, False if its verdict is another, and otherwise None. Then fitted;
        converged; differs, with a variant's keys; and note.

    Example:
        >>> from semicomp_core import fit, load_sample
        >>> result = fit(load_sample("colon"), times=365)
        >>> table = sensitivity_table(Analysis(result=result), 365)
        >>> table.loc[table["kind"] == "rho", "holds"].tolist()
        [True, True]
    """
    rows = [
        _row(analysis, alternative, time)
        for time in table_times_of(analysis, times)
        for alternative in alternatives(analysis)
    ]
    # Or pandas would turn None into NaN, which counts as true.
    optional = ("side", "holds", "converged")
    return pd.DataFrame(rows).assign(**pd.DataFrame(rows, dtype=object)[list(optional)])


def table_times_of(analysis: Analysis, times: Times | None) -> list[float]:
    if not isinstance(analysis, Analysis):
        raise InputError("Give an Analysis: from run_plan, or Analysis(result=result).")
    usual = sorted({analysis.answer_time, *analysis.plan_times})
    return usual if times is None else check_times(times).tolist()


def _row(analysis: Analysis, row: Alternative, time: float) -> dict[str, Any]:
    primary, fit = analysis.primary, row.fit
    trial = fit.trial if fit else primary.trial
    verdict = verdict_at(fit, time, analysis.declared_time) if fit else None
    cause = analysis.unfitted.get(row.variant.key, "") if row.variant else ""
    lower, upper = verdict.limits if verdict else (np.nan, np.nan)
    return {
        "name": row.name,
        "kind": row.kind,
        "time": time,
        "assumes": row.assumptions.words(trial),
        **{name: getattr(verdict, name, np.nan) for name in NUMBERS},
        "supported": bool(verdict and verdict.supported),
        "reason": verdict.reason if verdict else why_not_fitted(cause),
        "side": verdict and verdict.side,
        "by": analysis.verdict(time).by,
        "limit_lower": lower,
        "limit_upper": upper,
        "finding": finding(trial, verdict.side) if verdict and verdict.is_given else "",
        "holds": verdict and _holds(row, verdict, primary, analysis.verdict(time)),
        "fitted": fit is not None,
        "converged": verdict and verdict.converged,
        "differs": changes_in_words(row.variant.changes) if row.variant else "",
        "note": " ".join(_notes(row, verdict, primary)),
    }


def _holds(row: Alternative, verdict: Verdict, primary: Result, first: Verdict) -> bool | None:
    if not (row.fit and verdict.is_given and first.is_given) or is_same_analysis(row.fit, primary):
        return None
    if row.undone or _labels(row.fit.trial) != _labels(primary.trial):
        return None
    if verdict.side != first.side:
        return False
    return True if first.side and row.fit.fit_checks().passed else None


def _labels(trial: Trial) -> list[str]:
    return [arm.label for arm in trial.arms]


def _notes(row: Alternative, verdict: Verdict | None, primary: Result) -> Iterator[str]:
    if row.undone:
        yield f"It also goes back to {row.undone}, since the two cannot be combined."
    if not (row.fit and verdict):
        return
    if row.variant and is_same_analysis(row.fit, primary):
        yield _SAME
    elif row.variant and row.variant.key:
        yield from other_questions(row.fit.trial, primary.trial)
        yield from fit_notes(row.fit, primary)
    if row.variant:
        unused = unused_settings(row.variant.changes, row.fit.curves.posterior)
        yield from (worded(warning, READER) for warning in unused)
    if is_narrow(row.fit, verdict):
        yield _NARROW


def is_narrow(fit: Result, verdict: Verdict) -> bool:
    """Whether a limit that decides is so near 1 that another seed could move it across."""
    return verdict.is_given and cached(fit, _is_narrow, verdict)


def _is_narrow(fit: Result, verdict: Verdict) -> bool:
    end = int(np.abs(np.log(verdict.limits)).argmin())
    limit, inner = verdict.limits[end], (verdict.lower, verdict.upper)[end]
    draws = np.nan_to_num(stratum_of(fit, np.array([verdict.time])).tau[:, 0], nan=1.0)
    error = monte_carlo_error(np.log(draws), fit.settings.chains, "quantile", (0.025, 0.975)[end])
    # The band widens the interval's error along with it.
    widening = np.log(limit / verdict.median) / np.log(inner / verdict.median)
    return bool(abs(np.log(limit)) < STANDARD_ERRORS * widening * error)


def finding(trial: Trial, side: Side | None) -> str:
    if side is None:
        return "no clear difference"
    amount = "less" if side == "below" else "more"
    return f"{amount} {trial.progression_name} on {arm_name(trial.treatment)}"
