"""The question, and the estimand in the terms of ICH E9(R1)."""

import pandas as pd

from semicomp_core.analysis.result import Result
from semicomp_core.assumptions.delta import Delta
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import Section
from semicomp_core.document.table import Table
from semicomp_core.number_formats import capitalized
from semicomp_core.sentences import explanation
from semicomp_core.sentences.names import trial_names
from semicomp_core.trial import ONSET, REGARDLESS, time_in_words


class EstimandSection(Section):
    def blocks(self) -> list[Block]:
        attributes = _attributes(self.fit, self.time).items()
        rows = pd.DataFrame(attributes, columns=["Attribute", "In this analysis"])
        return [
            Heading("The question"),
            Text(explanation.question_about(*trial_names(self.trial))),
            Heading("The estimand, in the terms of ICH E9(R1)", 3),
            Table.plain("estimand", rows),
        ]


def _attributes(fit: Result, time: float) -> dict[str, str]:
    """The five of section A.3.3."""
    trial, delta = fit.trial, fit.assumptions.of(Delta)
    (control, treatment, event), when = trial_names(trial), time_in_words(trial, time)
    patients = sum(arm.patients for arm in trial.arms)
    censoring = "uninformative censoring"
    if not delta.is_papers:
        censoring = f"censoring, after which {delta.meaning(trial)} ({delta.words(trial)})"
    onset = trial.progression_timing == ONSET
    happened = "has begun, detected yet or not," if onset else "has been detected"
    return {
        "Treatment": f"{treatment} against {control}, as the file assigns them.",
        "Population": f"Of patients like the {patients:,} analysed, those who would be alive at "
        f"{when} {REGARDLESS}. They can be counted, but not picked out.",
        "Variable": f"Whether {event} {happened} by {when}.",
        "Intercurrent events": f"{capitalized(trial.death_name)} is handled by the principal "
        "stratum strategy. No other is modelled. Switching or stopping treatment is thus handled "
        f"by treatment policy if follow-up went on, and is otherwise taken as {censoring}.",
        "Population-level summary": f"τ: the probability of {event} on {treatment} over that on "
        f"{control}. The two probabilities and their difference are given too.",
    }
