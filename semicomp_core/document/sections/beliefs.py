"""What is believed about ρ and κ, by whom, and what each expert's range would give."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from semicomp_core import figures
from semicomp_core.analysis.estimates import at_rho, tau_at
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.sensitivity import finding
from semicomp_core.analysis.verdict import judge
from semicomp_core.assumptions.beliefs import MEETING, Expert, RhoPrior, experts_span
from semicomp_core.assumptions.kappa import Kappa
from semicomp_core.assumptions.rho import belief_in_words
from semicomp_core.document.blocks import Block, Figure, Heading, Items, Text
from semicomp_core.document.section import LongRows, Section
from semicomp_core.document.sections.conclusion import conclusion_under
from semicomp_core.document.table import BAND, CHANCE, TAU, Column, Table, label, time_column
from semicomp_core.estimands.tables import stacked
from semicomp_core.number_formats import capitalized, value_range
from semicomp_core.sentences.beliefs import (
    belief_source,
    blindness,
    covariates_in_words,
    kappa_range_in_words,
    pool_weights,
    timing_in_words,
)
from semicomp_core.sentences.names import departure_clause
from semicomp_core.trial import time_in_words

_RESULTS = (
    "A result here is any τ, hazard ratio or fitted curve that semicomp showed in this meeting. "
    "The host may have seen counts of events and Kaplan–Meier curves as the file was read."
)


class BeliefsSection(Section):
    def blocks(self) -> Iterator[Block]:
        analysis, experts, agreement = self.analysis, self.analysis.experts, self.analysis.agreement
        by_meeting = agreement and agreement.by == MEETING
        yield Heading("What was agreed" if by_meeting else "What is assumed about ρ")
        yield Text(
            "τ depends on ρ, the correlation between a patient's survival under the two arms, "
            "which no data can reveal.",
            tail=belief_source(analysis),
        )
        yield Text(blindness(analysis), anchor="blindness")
        if any(one.timing for one in (*experts, agreement) if one):
            yield Text(_RESULTS, "quiet")
        if analysis.agreed:
            yield Text(
                f"Covariates at the time: {covariates_in_words(analysis.agreed_covariates)}."
            )
        if at_hand := _at_hand(analysis):
            yield Heading("The ranges at hand when it was chosen", 3)
            yield ranges_at_hand("ranges_at_hand", at_hand)
        if experts:
            yield Heading(
                f"The experts' ranges, with τ at {time_in_words(self.trial, self.time)}", 3
            )
            yield expert_rows(analysis, self.time)
            caption = "Each expert's range of ρ, and τ with ρ spread evenly over it."
            yield Figure(
                "experts", lambda: figures.experts_figure(self.fit, experts, self.time), caption
            )
            priors = [(one.name, RhoPrior.pool([one])) for one in experts]
            yield Items(
                [Text(conclusion_under(analysis, own), lead=f"{name}.") for name, own in priors]
            )
        kappas = [(one.name, kappa_range_in_words(one.kappa)) for one in experts if one.kappa]
        if kappas:
            yield Heading("The experts' ranges of κ", 3)
            yield Text(Kappa.question(self.trial.progression_name))
            rows = pd.DataFrame(kappas, columns=["Expert", "Range for each arm, of 100 pairs"])
            yield Table.plain("kappa_by_expert", rows)
        if self.in_full:
            yield from super().blocks()

    def tables(self) -> Iterator[tuple[str, Table]]:
        experts, fit = self.analysis.experts, self.fit
        columns, relaxed = [time_column(self.trial), TAU, BAND, CHANCE], departure_clause(fit)
        if experts:
            each = [
                stacked({one.name: fit.tau_under(RhoPrior.pool([one]))}, "expert")
                for one in experts
            ]
            table = Table("tau_by_expert", pd.concat(each), [label("Expert", "expert"), *columns])
            yield f"τ under each expert's range of ρ{relaxed}", table
            table = Table("tau_pooled", fit.tau_under(RhoPrior.pool(experts)), columns)
            yield f"τ under the pool of the experts' ranges{relaxed}", table
        if self.analysis.agreed:
            table = Table("tau_under_prior", fit.tau_under(self.analysis.agreed), columns)
            yield f"τ for {fit.assumptions.words(self.trial)}", table

    def values(self) -> dict[str, Any]:
        ranges = [
            {"expert": one.name, "lower": one.kappa[0], "upper": one.kappa[1]}
            for one in self.analysis.experts
            if one.kappa
        ]
        kappas = {"kappa_by_expert": ranges} if ranges else {}
        said = {"belief": belief_source(self.analysis), "blindness": blindness(self.analysis)}
        return super().values() | kappas | said

    def estimates(self) -> LongRows:
        for expert in self.analysis.experts:
            fit = at_rho(self.fit, RhoPrior.pool([expert]))
            row = tau_at(fit, [self.time]).assign(analysis=expert.name, measure="tau")
            yield "tau_by_expert", row.assign(assumes=fit.assumptions.words(self.trial))


class NotesSection(Section):
    def blocks(self) -> list[Block]:
        notes = self.analysis.notes
        return [Heading("Notes", 3), Text(notes, "typed")] if notes else []


def expert_ranges(experts: Sequence[Expert]) -> pd.DataFrame:
    """A row for each expert, and one for the pool of several. It says nothing of the results."""
    rows = [
        (one.name, RhoPrior.pool([one]), one.kappa, covariates_in_words(one.covariates), one.reason)
        for one in experts
    ]
    if len(rows) > 1:
        kappa = experts_span(experts, Kappa.name)
        rows.append(("Pooled", RhoPrior.pool(experts), kappa, "", pool_weights(experts)))
    return pd.DataFrame(
        rows, columns=["expert", "prior", "kappa", "covariates", "why"], dtype=object
    )


def expert_rows(analysis: Analysis, time: float, with_reasons: bool = True) -> Table:
    ranges, fit = expert_ranges(analysis.experts), analysis.result
    taus = pd.concat(
        [tau_at(at_rho(fit, prior), [time]) for prior in ranges["prior"]], ignore_index=True
    )
    verdicts = judge(taus, fit, analysis.declared_time)
    findings = [finding(fit.trial, one.side) if one.is_given else "no verdict" for one in verdicts]
    reasons = [label("Given for the covariates", "covariates"), label("Reason", "why")]
    columns = [
        label("Expert", "expert"),
        label("Range", "prior", belief_in_words),
        *(reasons if with_reasons else []),
        TAU,
        CHANCE if time == analysis.declared_time else BAND,
        Column("Verdict", lambda row: capitalized(row["finding"])),
    ]
    return Table("experts", ranges.join(taus).assign(finding=findings), columns)


def _at_hand(analysis: Analysis) -> Sequence[Expert]:
    """The ranges from which ρ was agreed. An earlier release's pool has kept no names."""
    if analysis.agreement:
        return analysis.agreement.ranges
    parts = analysis.agreed.parts if analysis.agreed else ()
    return [Expert("Not recorded", *part[:2]) for part in parts if len(parts) > 1]


def ranges_at_hand(name: str, ranges: Sequence[Expert]) -> Table:
    rows = [
        (one.name, value_range("ρ", one.lower, one.upper), capitalized(timing_in_words(one.timing)))
        for one in ranges
    ]
    return Table.plain(name, pd.DataFrame(rows, columns=["Expert", "Range at the time", "Given"]))
