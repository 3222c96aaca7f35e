"""The sensitivity table: each departure from the primary analysis, and what matters most."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from semicomp_core import figures
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.remarks import (
    NOT_FITTED,
    is_same_analysis,
    other_ways,
    variant_warnings,
)
from semicomp_core.analysis.result import Result
from semicomp_core.analysis.sensitivity import alternatives, finding, is_narrow, sensitivity_table
from semicomp_core.analysis.verdict import Verdict
from semicomp_core.assumptions.beliefs import experts_span
from semicomp_core.assumptions.registry import DEPARTURES
from semicomp_core.document.blocks import Block, Figure, Heading, Items, Text
from semicomp_core.document.section import LongRows, Section, as_measure
from semicomp_core.document.table import BAND, TAU, Column, Row, Table, label, note_column
from semicomp_core.number_formats import capitalized, counted, interval, ratio, side_of
from semicomp_core.sentences.intervals import hedged
from semicomp_core.sentences.names import scope
from semicomp_core.sentences.verdicts import MANY_TIMES
from semicomp_core.trial import REGARDLESS, arm_name, time_in_words

SENSITIVITY_TITLE = "What would change the answer?"


def _status(row: Row) -> str:
    return "Not supported" if row["fitted"] else NOT_FITTED


ROW_TAU = replace(TAU, instead=_status)


class SensitivitySection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis = self.analysis
        yield Heading(SENSITIVITY_TITLE)
        yield Text(sensitivity_note(analysis))
        for place, time in enumerate(self.main_times, 1):
            yield Heading(f"Sensitivity analyses at {time_in_words(self.trial, time)}", 3)
            yield Text(what_matters(analysis, time))
            yield sensitivity_rows(analysis, time)
            draw = partial(lambda time: figures.sensitivity_figure(analysis, time), time)
            caption = "The rows of the table above. The dotted line is the primary analysis."
            yield Figure(f"sensitivity_{place}", draw, caption)
        warned = variant_warnings(analysis)
        if warned and not self.in_full:
            yield Heading("Warnings about the variants' data", 3)
            yield Items([Text(words, lead=f"{name}.") for name, words in warned])

    def warnings(self) -> list[str]:
        return [f"In “{name}”: " + words for name, words in variant_warnings(self.analysis)]

    def values(self) -> dict[str, Any]:
        analysis, times = self.analysis, self.main_times
        if not has_rows(analysis):
            return {}
        return {
            "sensitivity": sensitivity_table(analysis, times).to_dict("records"),
            "what_matters": [{"time": t, "sentence": what_matters(analysis, t)} for t in times],
        }

    def estimates(self) -> LongRows:
        table = sensitivity_table(self.analysis, self.main_times)
        notes = list(map(_long_note, table.to_dict("records")))
        table = table.assign(analysis=table["name"])
        yield "sensitivity", table.assign(measure="tau", note=notes)
        by_band = table[table["by"] == "band"].assign(note="")
        limits = ("median", "limit_lower", "limit_upper")
        yield "sensitivity", as_measure(by_band, "simultaneous band", *limits)


def has_rows(analysis: Analysis) -> bool:
    """Whether a plan, a variant or a subgroup was asked for."""
    return bool(analysis.plan or analysis.variants or analysis.result.trial.subgroups)


def sensitivity_rows(analysis: Analysis, time: float) -> Table:
    band = replace(BAND, cell=lambda row: interval(ratio, row["limit_lower"], row["limit_upper"]))
    columns = [
        label("Analysis", "name"),
        ROW_TAU,
        *([band] if analysis.verdict(time).by == "band" else []),
        Column("Conclusion", _conclusion),
        note_column(lambda row: _after_changes(row, remarks(row))),
    ]
    data = sensitivity_table(analysis, time)
    return Table(f"sensitivity_at_{time:.10g}", data, columns, scope=scope(analysis.primary, time))


def remarks(row: Row) -> str:
    reason = "" if row["reason"] in ("", NOT_FITTED) else f"{row['reason']}."
    return f"{reason} {row['note']}".strip()


def _after_changes(row: Row, words: str) -> str:
    return f"{row['differs']}. {words}".strip() if row["differs"] else words


def _long_note(row: Row) -> str:
    verdict = f"{_conclusion(row)}." if row["finding"] else ""
    return f"{verdict} {_after_changes(row, row['note'])}".strip()


def _conclusion(row: Row) -> str:
    if row["holds"] is None:
        return capitalized(row["finding"]) or "No verdict"
    return "Holds" if row["holds"] else f"Changes: {row['finding']}"


def what_matters(analysis: Analysis, time: float) -> str:
    """Of rows that change the verdict, the one that moves τ most. If none does, the nearest."""
    fit, verdict = analysis.primary, analysis.verdict(time)
    when = time_in_words(fit.trial, time)
    if not verdict.supported:
        return f"The data cannot support τ at {when}, so there is no conclusion then to change."
    table = sensitivity_table(analysis, time).to_dict("records")
    rows: list[Row] = [
        row | {"fit": one.fit} for row, one in zip(table, alternatives(analysis), strict=True)
    ]
    rows = [row for row in rows if not (row["fit"] and is_same_analysis(row["fit"], fit))]
    why = f", {MANY_TIMES}" if verdict.needs_reason else ""
    sentences = [f"At {when}, the primary analysis finds {finding(fit.trial, verdict.side)}{why}."]
    if not verdict.converged:
        sentences = [f"At {when}, the primary analysis gives no verdict, so nothing can hold."]
    sentences += _count_holding(rows, verdict) if verdict.side else _count_finding(rows, verdict)
    changing = [row for row in rows if row["holds"] is False]
    holding = [row for row in rows if row["holds"]]
    if changing:
        most = max(changing, key=lambda row: abs(math.log(row["median"] / verdict.median)))
        sentences.append(_matters_most(most, verdict, fit))
    elif holding:
        most = min(
            holding, key=lambda row: np.abs(np.log([row["limit_lower"], row["limit_upper"]])).min()
        )
        sentences.append(_matters_most(most, verdict, fit))
    due = sum(not row["fitted"] for row in rows)
    if due:
        sentences.append(f"{counted(due, 'more row')} {'is' if due == 1 else 'are'} not fitted.")
    if is_narrow(fit, verdict):
        sentences.append("The primary's own verdict is within Monte Carlo error of changing.")
    return hedged(fit, " ".join(sentences))


def _count_holding(rows: Sequence[Row], verdict: Verdict) -> Iterator[str]:
    judged = [row["holds"] for row in rows if row["holds"] is not None]
    left = [row for row in rows if row["holds"] is None and row["fitted"]]
    failing = sum(
        row["side"] == verdict.side and not row["fit"].fit_checks().passed for row in left
    )
    if len(judged) == 1:
        yield f"That {'holds' if all(judged) else 'does not hold'} in the one departure tried."
    elif judged:
        share = "all" if all(judged) else f"{sum(judged)} of the"
        yield f"That holds in {share} {len(judged)} departures tried."
    if failing:
        yield f"A failed check keeps {counted(failing, 'row')} from counting as holding."
    if len(left) > failing:
        yield f"{counted(len(left) - failing, 'more row')} cannot be judged, as the notes say."


def _count_finding(rows: Sequence[Row], verdict: Verdict) -> Iterator[str]:
    """Where nothing is found, nothing can hold."""
    medians = [row["median"] for row in rows if row["supported"]]
    finders = sum(row["side"] is not None for row in rows)
    if medians:
        moves = interval(ratio, min(verdict.median, *medians), max(verdict.median, *medians))
        yield f"Over {counted(len(medians), 'departure')}, τ runs from {moves}."
    if medians and (finders or verdict.converged):
        yield f"A difference is clear in {finders or 'none'} of them."


def _matters_most(row: Row, verdict: Verdict, primary: Result) -> str:
    moves = f"takes τ from {ratio(verdict.median)} to {TAU.cell(row)}"
    if ratio(verdict.median) == ratio(row["median"]):
        moves = f"gives a τ of {TAU.cell(row)}"
    seems_to_hold = verdict.side and side_of(row["lower"], row["upper"]) == verdict.side
    if seems_to_hold and row["holds"] is False:
        moves += f", and so is not clear {MANY_TIMES}"
    doubts = {
        "asks another question": other_ways(row["fit"].trial, primary.trial),
        "fails a check": not row["fit"].fit_checks().passed,
    }
    though = " and ".join(words for words, applies in doubts.items() if applies)
    return (
        f"What matters most is “{row['name']}”, which {moves}{though and f', though it {though}'}."
    )


def sensitivity_note(analysis: Analysis) -> str:
    """What the rows share, and where the values of the assumptions come from."""
    trial, assumed = analysis.result.trial, analysis.primary.assumptions
    sentences = [
        f"τ is the risk of {trial.progression_name} on {arm_name(trial.treatment)} over that on "
        f"{arm_name(trial.control)}, among patients who would be alive {REGARDLESS}. It is for "
        f"{assumed.words(trial)}, unless a row says otherwise. Each row is judged as the primary "
        "is: by the band over all times, or by the interval at a time that was fixed beforehand.",
        *(
            kind.rows_note(trial, experts_span(analysis.experts, kind.name))
            for kind in DEPARTURES
            if kind.bears_on(trial)
        ),
    ]
    if not any(variant.key for variant in analysis.variants):
        sentences.append("No other model, prior or reading of the data is among the rows.")
    return " ".join(sentences)
