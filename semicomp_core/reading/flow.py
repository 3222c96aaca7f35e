"""Account for every patient of the file who is not analysed."""

import pandas as pd

from semicomp_core.notices import READER, worded
from semicomp_core.reading.arms import arm_labels
from semicomp_core.reading.identity import has_one_row_each, patient_of_rows, within_site
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels
from semicomp_core.trial import LeftOut


def left_out(whole: Table, roster: Roster, analysed: pd.Index) -> list[LeftOut]:
    """`whole` has every row of the file. A patient leaves for the reason that took their last."""
    mapping, steps = roster.mapping, roster.review.leaving
    if not steps:
        return []
    if mapping.id and (site := whole.find(mapping.site or "")):
        whole = within_site(whole, mapping.id, site)
    patient = whole.cells.index.to_series()
    if not has_one_row_each(mapping):
        patient = patient_of_rows(labels(whole, str(mapping.id), mapping))
    step = pd.Series(-1, index=patient.index)
    for place, (_, rows) in reversed(list(enumerate(steps))):
        step.loc[rows] = place
    gone = ~patient.isin(patient.loc[roster.rows_of(analysed)])
    arms = arm_labels(whole, mapping)
    theirs = pd.DataFrame({"step": step, "arm": arms.mask(arms == "")})[gone]
    patients = theirs.groupby(patient[gone]).agg({"step": "max", "arm": "first"})
    reasons = patients["step"].map(lambda place: worded(steps[place][0], READER))
    return [
        by_arm(reason, patients.loc[reasons == reason, "arm"], mapping.control, mapping.treatment)
        for reason in reasons.loc[patients["step"].sort_values().index].unique()
    ]


def by_arm(reason: str, arms: pd.Series, control: str | None, treatment: str | None) -> LeftOut:
    counts = [int((arms == label).sum()) for label in (control, treatment)]
    return LeftOut(reason.rstrip("."), counts[0], counts[1], len(arms) - sum(counts))
