"""Arms and covariates that were settled after randomization, as their values show."""

import re
from collections.abc import Iterator

import pandas as pd

from semicomp_core.reading.imbalance import arm_groups, one_sided
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import as_patients, with_ties_as_deaths
from semicomp_core.reading.shapes import read_outcomes
from semicomp_core.reading.table import Table, is_text
from semicomp_core.reading.values.labels import labels
from semicomp_core.trial import ROLES

_SWITCH = re.compile(r"\bthen\b|cross|switch|->|→", re.IGNORECASE)
_MOST_VALUES = 6
_BY_CHANCE = 1e-3


def crossover_arms(roster: Roster, table: Table, patients: pd.DataFrame) -> Iterator[str]:
    """`table` still has the rows of the arms that were left out."""
    mapping, rest = roster.mapping, table.cells.index.difference(roster.table.cells.index)
    if rest.empty:
        return
    theirs = Roster(table.at(rest), mapping, Review())
    arm = theirs.per_patient(labels(theirs.table, str(mapping.arm), mapping))[0]
    others = as_patients(read_outcomes(theirs)).assign(arm=arm)
    everybody = with_ties_as_deaths(pd.concat([patients, others]))
    progressed = {"who progressed": everybody["progressed"] == 1}
    for label in arm.unique().tolist():
        # Less proof will do where the label goes on from the control's. Else it may be a dose.
        roles = [r for r in ROLES if label.casefold().startswith(getattr(mapping, r).casefold())]
        chance = 0.05 if "control" in roles else _BY_CHANCE
        why = one_sided(everybody["arm"] == label, progressed, 0.9, chance)
        if why or _SWITCH.search(label):
            yield (
                f"Arm {quoted(label)} is left out, but looks like patients who crossed over"
                f"{why and f': {why}'}. If so, they belong to the {(roles or ROLES)[0]} arm, as "
                "they were randomized, and τ is biased without them. Give them that arm's label."
            )


def later_covariate(name: str, values: pd.Series, patients: pd.DataFrame) -> Iterator[str]:
    """Randomization spreads a baseline value over both arms, and none makes progression sure."""
    values, patients = values.reindex(patients.index), with_ties_as_deaths(patients)
    arms, progressed = arm_groups(patients), {"who progressed": patients["progressed"] == 1}
    few = is_text(values) or values.nunique() <= _MOST_VALUES
    groups = [values == value for value in values.dropna().unique()] if few else []
    for own in groups or [values.fillna(0) != 0]:
        chance = _BY_CHANCE / max(len(groups), 1)
        if why := one_sided(own, arms, 0.95, chance) or one_sided(own, progressed, 1, chance**2):
            yield (
                f"{quoted(name)} seems to have been recorded after randomization, which would bias "
                f"τ: of those with {'one of its values' if few else 'a value but 0'}, {why}."
            )
            return
