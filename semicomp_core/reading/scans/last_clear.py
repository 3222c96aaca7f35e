"""Each patient's last clear assessment, from whichever source the user has asked for."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from semicomp_core.notices import for_everyone, hint, joined
from semicomp_core.reading.mapping import ASSESSMENT_CHOICES
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import preferred_columns
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.scans.assessments import from_table, from_visits
from semicomp_core.reading.scans.column import from_column
from semicomp_core.reading.scans.schedule import from_schedule
from semicomp_core.reading.table import Table

_ENOUGH_TO_JUDGE = 10


def with_last_clear(
    roster: Roster, patients: pd.DataFrame, assessments: Table | None
) -> pd.DataFrame:
    """Add the column last_clear_time, only if it was asked for. It is NaN where it is in doubt."""
    mapping, review = roster.mapping, roster.review
    sources: dict[str, Callable[[Roster, pd.DataFrame], pd.Series | None]] = {}
    if mapping.last_clear_time:
        sources["a column" + hint("last_clear_time")] = from_column
    if mapping.scans:
        sources["a schedule" + hint("scans")] = from_schedule
    if assessments is not None:
        sources["a file of assessments" + hint("assessments")] = partial(
            from_table, table=assessments
        )
    elif any(getattr(mapping, choice) for choice in ASSESSMENT_CHOICES) or (
        mapping.clear_code and mapping.shape != "events"
    ):
        review.refuse(
            "These choices take the last clear assessment from a file of assessments, but none is "
            "given" + hint("assessments") + ". A saved mapping does not hold that file."
        )
    elif mapping.clear_code:
        sources["the states at the visits" + hint("clear_code")] = from_visits
    if not sources:
        _mention_unused(roster)
        return patients
    clear, asked = None, len(review.problems)
    if len(sources) > 1:
        review.refuse(
            "The last clear assessment is given as " + joined(sources, " and ") + ". Keep one."
        )
    elif not roster.in_doubt:
        clear = next(iter(sources.values()))(roster, patients)
    patients = patients.assign(last_clear_time=np.nan if clear is None else clear)
    if clear is not None and len(review.problems) == asked:
        _warn_if_implausible(roster, patients)
    return patients


def _mention_unused(roster: Roster) -> None:
    named = preferred_columns(roster.table, "last_clear_time")
    if named and roster.mapping.last_clear_time is None:
        message = (
            f"{quoted(named[0])} looks like the last clear assessment, but is not used unasked. To "
            "estimate when progression began, and not when it was found, choose it"
            + hint("last_clear_time")
            + "."
        )
        roster.review.warnings.append(for_everyone(message))


def _warn_if_implausible(roster: Roster, patients: pd.DataFrame) -> None:
    patients = patients[~patients.index.isin(roster.out)]
    shares = patients["last_clear_time"] / patients["progression_time"]
    progressed, later = patients["progressed"] == 1, shares[shares > 0]
    if len(later) >= _ENOUGH_TO_JUDGE and later.max() < 1 / 3:
        message = (
            "Every last clear assessment falls in the first third of its patient's time to "
            "progression or censoring. The two seem not to be in the same unit."
        )
        roster.ask(Question("time-unit:assessments", message, len(later)))
    if progressed.sum() >= _ENOUGH_TO_JUDGE and (shares[progressed] == 1).mean() > 0.5:
        message = (
            "For most progressions the last clear assessment is at the same time, so they are "
            "taken as exact. Check that it is the assessment before the one that found them."
        )
        roster.review.warnings.append(for_everyone(message))
    if len(shares) >= _ENOUGH_TO_JUDGE and len(later) < len(shares) / 10:
        roster.review.warnings.append(
            "Next to nobody has a clear assessment after the baseline, so the data say little of "
            "when progression began. Check where the assessments are taken from."
        )
