"""The document in brief: the answer, one small table, and whatever was asked for by name."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from semicomp_core.analysis.record import Analysis
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.paragraph import declaration
from semicomp_core.document.sections.answer import about_trial, answer_box
from semicomp_core.document.sections.beliefs import expert_rows
from semicomp_core.document.sections.further import FurtherSection
from semicomp_core.document.sections.hazards import HazardsSection
from semicomp_core.document.sections.sensitivity import SensitivitySection, has_rows
from semicomp_core.document.sections.subgroups import SubgroupsSection
from semicomp_core.document.table import TAU, Table, label
from semicomp_core.estimands.round_times import table_times
from semicomp_core.number_formats import ratio, with_interval
from semicomp_core.sentences.names import departure_clause, rho_in_words
from semicomp_core.sentences.verdicts import rule_in_words
from semicomp_core.trial import arm_name, rounded_time

_MOST_RHOS = 3


def opening_blocks(analysis: Analysis) -> Iterator[Block]:
    fit, trial, verdict = analysis.primary, analysis.result.trial, analysis.verdict()
    yield Text(about_trial(fit))
    yield answer_box(analysis)
    values = np.unique(analysis.rhos)
    rhos = values[np.unique(np.linspace(0, len(values) - 1, _MOST_RHOS).round().astype(int))]
    words = (
        f"τ is the risk on {arm_name(trial.treatment)} over that on {arm_name(trial.control)} "
        f"among those survivors{departure_clause(fit)}."
    )
    if verdict.supported:
        tau = with_interval(ratio, verdict.median, verdict.lower, verdict.upper)
        words += f" At {rounded_time(trial, verdict.time)} it is {tau}."
    yield Text(f"{words} {rule_in_words(analysis)} With one ρ, τ and its 95% interval would be:")
    columns = [
        replace(
            TAU, heading=rho_in_words(rho), where={"rho": rho}, instead=lambda _: "Not supported"
        )
        for rho in rhos
    ]
    data = fit.tau(rhos, table_times(trial, fit.times, verdict.time))
    yield Table(
        "tau", data, [label("Time", "time", partial(rounded_time, trial)), *columns], ["time"]
    )


def asked_blocks(analysis: Analysis) -> Iterator[Block]:
    time = analysis.answer_time
    if analysis.experts:
        yield Heading(f"τ at {rounded_time(analysis.result.trial, time)} for each expert")
        yield expert_rows(analysis, time, with_reasons=False)
    further = FurtherSection(analysis)
    further.times = np.array([time])
    yield from further.blocks()
    if has_rows(analysis):
        for section in (SensitivitySection, SubgroupsSection, HazardsSection):
            yield from section(analysis).blocks()
        yield Text(declaration(analysis))
