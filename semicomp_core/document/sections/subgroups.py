"""The table of subgroups, each of which is fitted alone, and what may be read from it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from semicomp_core import figures
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.subgroup_table import subgroup_names, subgroup_table
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Block, Figure, Heading, Text
from semicomp_core.document.section import LongRows, Section, as_measure
from semicomp_core.document.sections.sensitivity import ROW_TAU, has_rows, remarks
from semicomp_core.document.table import Column, Row, Table, note_column
from semicomp_core.estimands.disclosure import WITHHELD
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.number_formats import counted, ratio, side_of, with_interval
from semicomp_core.plans import declaration
from semicomp_core.reading.messages import listed
from semicomp_core.sentences.names import departure_clause, scope
from semicomp_core.trial import ROLES, Trial, arm_name, time_in_words

SUBGROUPS_TITLE = "Does it differ between subgroups?"
PICKED_SUBGROUP = (
    "A subgroup chosen after seeing the results suggests a question; it does not answer one."
)


class SubgroupsSection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis, words = self.analysis, subgroup_note(self.analysis)
        if words:
            yield Heading(SUBGROUPS_TITLE)
            yield Text(words)
        for place, time in enumerate(self.main_times if subgroups_of(self.trial) else (), 1):
            table = subgroup_rows(analysis, time)
            yield Heading(f"Subgroups at {time_in_words(self.trial, time)}", 3)
            yield Text(whether_they_differ(self.trial, table.data))
            yield table
            draw = partial(lambda time: figures.subgroups_figure(analysis, time), time)
            caption = "Each subgroup, fitted alone. The dotted line is τ in all patients."
            yield Figure(f"subgroups_{place}", draw, caption)

    def values(self) -> dict[str, Any]:
        rows = subgroup_table(self.analysis, self.main_times).to_dict("records")
        return {"subgroups": rows} if has_rows(self.analysis) else {}

    def estimates(self) -> LongRows:
        table = subgroup_table(self.analysis, self.main_times)
        table = table.assign(analysis=subgroup_names(table))
        counts = table[table["time"] == self.time].drop(
            columns=["time", "supported", "reason", "note"]
        )
        table = table.assign(assumes=self.fit.assumptions.words(self.trial))
        yield "subgroups", table.assign(measure="tau")
        ratios = table.dropna(subset="ratio")
        ratios = ratios.assign(note=[f"Against {level}." for level in ratios["reference"]])
        yield (
            "subgroups",
            as_measure(ratios, "ratio of taus", "ratio", "ratio_lower", "ratio_upper"),
        )
        for role, arm in zip(ROLES, self.trial.arms, strict=True):
            for count in ("patients", "events", "deaths"):
                yield (
                    "subgroups",
                    as_measure(counts, count, f"{count}_{role}").assign(arm=arm.label),
                )


def subgroup_rows(analysis: Analysis, time: float) -> Table:
    def counts(role: str, row: Row) -> str:
        return f"{row[f'events_{role}']:,} / {row[f'patients_{role}']:,}"

    arms = zip(ROLES, analysis.result.trial.arms, strict=True)
    columns = [
        Column("Subgroup", lambda row: f"{row['column']}: {row['level']}", None),
        *(
            Column(f"{arm.label}: events / patients", partial(counts, role), None)
            for role, arm in arms
        ),
        ROW_TAU,
        Column("Ratio of τs (95% interval)", _ratio, None),
        note_column(remarks),
    ]
    data = subgroup_table(analysis, time)
    return Table(f"subgroups_at_{time:.10g}", data, columns, scope=scope(analysis.primary, time))


def _ratio(row: Row) -> str:
    if row["level"] == row["reference"]:
        return "Reference"
    return with_interval(ratio, row["ratio"], row["ratio_lower"], row["ratio_upper"])


def whether_they_differ(trial: Trial, table: pd.DataFrame) -> str:
    when, compared = time_in_words(trial, table["time"].iloc[0]), table.dropna(subset="ratio")
    if compared.empty:
        return f"At {when}, there are no two subgroups of one column with a τ to compare."
    apart = [
        row
        for row in compared.to_dict("records")
        if side_of(row["ratio_lower"], row["ratio_upper"])
    ]
    comparisons = "the one comparison" if len(compared) == 1 else f"{len(compared)} comparisons"
    if not apart:
        sentence = (
            f"At {when}, no ratio's interval excludes 1, in {comparisons}. That does not show that "
            "the effect is the same, since subgroups are small."
        )
    else:
        named = [
            f"{row['column']}, {row['level']} against {row['reference']}, with a ratio of "
            f"{_ratio(row)}"
            for row in apart
        ]
        share = f"{len(apart)} of {comparisons}" if len(compared) > 1 else comparisons
        sentence = f"At {when}, τ differs beyond the 95% interval in {share}: {'; '.join(named)}."
    if doubtful := sum(value is False for value in table["converged"].tolist()):
        return f"Provisional, since {counted(doubtful, 'fit')} did not converge. {sentence}"
    return sentence


def subgroup_note(analysis: Analysis) -> str:
    """The one warning about looking at many, and how the rows were made."""
    primary, trial, plan = analysis.primary, analysis.result.trial, analysis.plan
    declared = plan and not plan.results_seen and declaration.SUBGROUPS not in analysis.departs_in
    withheld = [one.name for one in trial.subgroups if (one.codes == WITHHELD).any()]
    left_out = (
        f"Some groups of {listed(withheld, most=len(withheld))} are left out of a shared view, "
        "since they could tell of a few patients."
    )
    if not subgroups_of(trial):
        return left_out if withheld else ""
    control, treatment = map(arm_name, trial.arms)
    sentences = [
        "Take care in looking at many subgroups. With no true difference, about one ratio in 20 "
        "still has an interval that excludes 1, and nothing here allows for that.",
        "Judge a difference by the ratio, and not by whether one τ's interval excludes 1 and "
        "another's does not.",
        "These subgroups were declared in the plan." if declared else PICKED_SUBGROUP,
        "Each is fitted alone, by the primary's model unless its note names another.",
        f"τ is {treatment} over {control}, for "
        f"{belief_in_words(primary.assumptions.rho)} within the subgroup"
        f"{departure_clause(primary)}. Events are patients with {trial.progression_name} at any "
        "time. A ratio is that row's τ over that of its column's largest group, the reference.",
    ]
    return " ".join([*sentences, *([left_out] if withheld else [])])
