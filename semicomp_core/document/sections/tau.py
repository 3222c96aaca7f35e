"""τ over time and ρ, under κ and δ, and its bounds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from semicomp_core import figures
from semicomp_core.analysis.estimates import assuming, at_rho, at_times, tau_at
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.verdict import Verdict
from semicomp_core.arrays import Floats
from semicomp_core.assumptions.beliefs import experts_span
from semicomp_core.assumptions.delta import Delta
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.registry import DEPARTURES, Assumptions
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Block, Figure, Heading, Text
from semicomp_core.document.section import LongRows, Section, arrays_by_rho, as_measure
from semicomp_core.document.table import (
    BAND,
    CHANCE,
    RHO,
    STRATUM,
    TAU,
    Column,
    Row,
    Table,
    label,
    time_column,
    with_reason,
)
from semicomp_core.number_formats import interval, ratio, side_of, with_interval
from semicomp_core.reading.dropout import has_dropouts
from semicomp_core.sentences.names import departure_clause, unreached
from semicomp_core.sentences.verdicts import deciding_limits, rule_in_words
from semicomp_core.trial import REGARDLESS, Trial, arm_name, time_in_words

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as Drawing

BOUNDS_TITLE = "The bounds, however a patient's two outcomes are linked"
MAP_CAPTION = (
    "The probability that τ is below 1, at each time and ρ. Within an outline the simultaneous 95% "
    "band for that one ρ excludes 1, which allows for looking at all times."
)
_DELTAS_SHOWN = (0, 0.5, 1, 1.5, 2, 4, math.inf)


class TauSection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis, fit, trial, time = self.analysis, self.fit, self.trial, self.time
        whole, prior, event = at_times(fit), analysis.rho_prior, trial.progression_name
        span = prior.lower, prior.upper
        yield Heading(f"Relative risk of {event} among those alive {REGARDLESS}")
        caption = "The posterior median of τ, with pointwise 95% intervals."
        yield Figure("tau", lambda: figures.tau_figure(whole, rho=analysis.rhos), caption)
        yield Figure("map", lambda: figures.conclusion_map_figure(whole, span), MAP_CAPTION)
        yield Text(
            f"Each row is for one ρ{departure_clause(fit)}. {rule_in_words(analysis)}", "quiet"
        )
        yield tau_rows("tau", trial, fit.tau(analysis.rhos, self.times))
        for kind in (kind for kind in DEPARTURES if kind.bears_on(trial)):
            yield Heading(f"{kind.title(event)} ({kind.symbol})", 3)
            yield from map(Text, kind.explanation(event))
            if kind is Delta:
                yield from self._by_delta()
            elif kind is Kappa:
                yield Figure(
                    "tipping", partial(tipping_map, analysis, time), tipping_caption(analysis, time)
                )
        yield Heading(BOUNDS_TITLE, 3)
        yield Figure(
            "bounds",
            lambda: figures.tau_bounds_figure(whole),
            bounds_sentence(analysis, time),
            True,
        )
        if self.in_full:
            yield bound_rows(fit, self.times)

    def _by_delta(self) -> Iterator[Block]:
        """Each cell varies δ alone, from the paper's value on both arms."""
        trial, prior = self.trial, self.analysis.rho_prior
        headings = [*(f"On {arm_name(arm)} alone" for arm in trial.arms), "On both"]
        rows = [
            tau_at(
                assuming(self.fit, Assumptions(prior).changing(Delta(*pair))), [self.time]
            ).assign(delta=value, arms=heading)
            for value in _DELTAS_SHOWN
            for heading, pair in zip(
                headings, [(value, 1), (1, value), (value, value)], strict=True
            )
        ]
        yield Text(
            f"This is τ at {time_in_words(trial, self.time)} with its 95% interval, for "
            f"{belief_in_words(prior)} and κ = 0, if the dropouts' hazard of "
            f"{trial.progression_name} were δ times that of patients who stayed. "
            + rule_in_words(self.analysis)
        )
        columns = [replace(TAU, heading=heading, where={"arms": heading}) for heading in headings]
        yield Table(
            "delta", pd.concat(rows), [label("δ", "delta", Delta.label), *columns], ["delta"]
        )

    def values(self) -> dict[str, Any]:
        rhos = self.analysis.rhos
        return {
            "tau": arrays_by_rho(self.fit.tau(rhos), rhos),
            "tau_bounds": self.fit.tau_bounds().drop(columns="time").to_dict("list"),
        }

    def estimates(self) -> LongRows:
        fit, prior, times = self.fit, self.analysis.rho_prior, self.all_times
        assumes = fit.assumptions.words(self.trial)
        primary = fit.tau_under(prior, times).assign(assumes=assumes)
        for table in (primary, with_assumptions(fit, fit.tau(self.analysis.rhos, times))):
            yield "tau", table
            yield "tau", as_measure(table, "prob_below_one", "prob_below_one")
            yield "tau", as_measure(table, "stratum", "stratum")
            yield (
                "tau",
                as_measure(table, "simultaneous band", "median", "band_lower", "band_upper"),
            )
        yield "stratum_risks", fit.stratum_risks(prior, times).assign(assumes=assumes)
        bounds = bound_rows(fit, times).data
        for end in ("lower", "upper"):
            yield "tau_bounds", as_measure(bounds, f"{end} bound", end, f"{end}_from", f"{end}_to")


def with_assumptions(fit: Result, table: pd.DataFrame) -> pd.DataFrame:
    """A table with a column rho gains one that says all that its rows assume."""
    words = {rho: at_rho(fit, rho).assumptions.words(fit.trial) for rho in table.get("rho", ())}
    return table.assign(assumes=table["rho"].map(words)) if words else table


def tau_rows(name: str, trial: Trial, data: pd.DataFrame, scope: str = "") -> Table:
    """`data` has the columns of `Result.tau`, and perhaps one for the model."""
    model = [label("Model", "model")] if "model" in data else []
    columns = [*model, time_column(trial), RHO, TAU, BAND, CHANCE, STRATUM]
    return Table(name, data, columns, shown=data.sort_values("time", kind="stable"), scope=scope)


def tipping_map(analysis: Analysis, time: float) -> "Drawing":
    prior, kappas = analysis.rho_prior, experts_span(analysis.experts, Kappa.name)
    rhos, declared = (prior.lower, prior.upper), time == analysis.declared_time
    return figures.tipping_map_figure(analysis.result, time, rhos, kappas, declared=declared)


def tipping_caption(analysis: Analysis, time: float) -> str:
    return (
        f"τ at {time_in_words(analysis.result.trial, time)} for each ρ and κ"
        f"{unreached(analysis.result)}. An outline is the tipping contour: within it τ's "
        f"{deciding_limits(analysis.verdict(time))} excludes 1. The thin line at κ = 0 is the "
        "paper's assumption. Opposite values on the two arms are the worst case."
    )


def bound_rows(fit: Result, times: Floats) -> Table:
    def bound(end: str, row: Row) -> str:
        return with_interval(ratio, row[end], row[f"{end}_from"], row[f"{end}_to"])

    support = tau_at(fit, times)[["supported", "reason"]]
    columns = [
        time_column(fit.trial),
        Column("Lower bound (95% interval)", partial(bound, "lower"), with_reason),
        Column("Upper bound (95% interval)", partial(bound, "upper")),
    ]
    return Table("tau_bounds", fit.tau_bounds(times).join(support), columns)


def bounds_sentence(analysis: Analysis, time: float) -> str:
    result, verdict = analysis.result, analysis.verdict(time)
    trial, table = result.trial, result.tau_bounds(result.grid)
    (row,) = result.tau_bounds([time]).to_dict("records")
    start = (
        "With no assumption about how a patient's outcomes under the two arms are linked, τ at "
        f"{time_in_words(trial, time)}"
    )
    if np.isnan(row["lower"]):
        return f"{start} is not defined: next to nobody alive has had {trial.progression_name}."
    if not verdict.supported:
        return f"{start} cannot be bounded from these data. {verdict.reason}."
    sentences = [f"{start} could be {_span(row['lower'], row['upper'])}."]
    sentences += [
        f"The {side} bound has the 95% interval {interval(ratio, first, last)}."
        for side in ("lower", "upper")
        if (first := row[f"{side}_from"]) < (last := row[f"{side}_to"])
    ]
    sentences.append(_bounds_verdict(trial, verdict, row["lower_from"], row["upper_to"]))
    if has_dropouts(trial):
        sentences.append("The bounds still take dropouts to fare like those who stayed (δ = 1).")
    # The first of the run of unbounded times that reaches the end of follow-up.
    unbounded = table["time"][np.isinf(table["upper"])[::-1].cummin()[::-1]]
    if len(unbounded):
        sentences.append(
            f"From {time_in_words(trial, unbounded.iloc[0])} there is no upper bound at all: every "
            f"patient alive after {trial.progression_name} on {arm_name(trial.control)} could be "
            f"one who would have died on {arm_name(trial.treatment)}."
        )
    return " ".join(sentences)


def _bounds_verdict(trial: Trial, verdict: Verdict, least: float, most: float) -> str:
    """The bounds can only add to the verdict, and never overrule it."""
    if verdict.side is None or side_of(least, most) != verdict.side:
        return "So without such an assumption, the data do not settle which arm leads then."
    direction = "lower" if most < 1 else "higher"
    return f"So even without one, the risk is {direction} on {arm_name(trial.treatment)}."


def _span(lower: float, upper: float) -> str:
    if np.isinf(upper):
        return f"anything from {ratio(lower)} upwards"
    return f"anywhere from {interval(ratio, lower, upper)}"
