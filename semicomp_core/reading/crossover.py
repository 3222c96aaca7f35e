"""Arms and covariates that were settled after randomization, as their values show."""

import re
from collections.abc import Iterator

import pandas as pd

from semicomp_core.reading.imbalance import one_sided
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import as_patients, with_ties_as_deaths
from semicomp_core.reading.shapes import read_outcomes
from semicomp_core.reading.table import Table, is_text, name_key
from semicomp_core.reading.values.labels import labels

_SWITCH = re.compile(r"\bthen\b|cross|switch|->|→", re.IGNORECASE)
_MOST_VALUES = 6


def crossover_arms(roster: Roster, table: Table, patients: pd.DataFrame) -> Iterator[str]:
    """`table` still has the rows of the arms that were left out."""
    mapping, rest = roster.mapping, table.cells.index.difference(roster.table.cells.index)
    if rest.empty:
        return
    theirs = Roster(table.at(rest), mapping, Review())
    arm = theirs.per_patient(labels(theirs.table, str(mapping.arm), mapping))[0]
    everybody = with_ties_as_deaths(
        pd.concat([patients, as_patients(read_outcomes(theirs)).assign(arm=arm)])
    )
    for label in arm.unique().tolist():
        own = everybody["arm"] == label
        named = [
            a
            for a in (mapping.control, mapping.treatment)
            if name_key(label).startswith(name_key(str(a)))
        ]
        # Less proof will do where the label goes on from that of an arm.
        why = one_sided(everybody, own, 0.9, 0.2 if named else 0.002, by_arm=False) or ""
        if (why := why if why.endswith("who progressed") else "") or _SWITCH.search(label):
            yield (
                f"Arm {quoted(label)} is left out, but looks like patients who crossed over"
                f"{why and f': {why}'}. If so, they belong to the arm that they were randomized to, "
                f"likely {'the control arm' if named != [mapping.treatment] else 'the treatment arm'}"
                ", and τ is biased without them. Give them that arm's label."
            )


def later_covariate(name: str, values: pd.Series, patients: pd.DataFrame) -> Iterator[str]:
    """Randomization spreads a baseline value over both arms, and none foretells an outcome."""
    values, patients = values.reindex(patients.index), with_ties_as_deaths(patients)
    if is_text(values) or values.nunique() <= _MOST_VALUES:
        groups = {"one of its values": [values == value for value in values.dropna().unique()]}
    else:
        groups = {"a value other than 0": [values.fillna(0) != 0]}
    for what, members in groups.items():
        for own in members:
            why = one_sided(patients, own, 0.95, 1e-6, by_arm=False)
            if (
                in_arm := one_sided(patients, own, 0.95, 1e-3 / len(members))
            ) and "of arm" in in_arm:
                why = in_arm
            if why:
                yield (
                    f"{quoted(name)} looks as if it was recorded after randomization, as a "
                    f"crossover is: of those with {what}, {why}. Such a covariate biases τ."
                )
                return
