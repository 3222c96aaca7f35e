"""A death time that counts from progression, and not from randomization."""

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.roster import Roster


def ask_about_gaps(roster: Roster, patients: pd.DataFrame, names: str) -> bool:
    """Survival that counts from progression is often the shorter time, and only after one."""
    first, last = patients["progression_time"], patients["death_time"]
    progressed, late = (patients["progressed"] == 1) & (first != last), first > last
    count = int((late & progressed).sum())
    if (
        roster.mapping.late_progression
        or count < max(3, progressed.sum() / 10)
        or (late & ~progressed).sum() > count / 10
        or not (late & (patients["died"] == 1)).any()
        or not (progressed & ~late).any()
    ):
        return False
    add = Remedy("Add the time of progression to the time after it", "mismatched_times", "add")
    roster.review.refuse(
        f"{names} seem to have been derived differently. For {count:,} of {progressed.sum():,} "
        "patients who progressed, the second is the shorter. The likely cause is that it is a "
        "gap: it counts from progression, not from randomization.",
        None,
        patients.loc[late, "progression_row"],
        [add, Remedy("Both count from randomization", "mismatched_times", "keep")],
    )
    return True


def add_gaps(roster: Roster, patients: pd.DataFrame, timed: pd.Series) -> None:
    first, last = patients["progression_time"], patients["death_time"]
    progressed = patients["progressed"] == 1
    died_first = (first == last) & (patients["died"] == 1)
    if not roster.mapping.pfs and ((patients["died"] == 1) & ~progressed).any():
        died_first &= False
    gaps = timed & ((progressed & ~died_first) | (last == 0)) & (last >= 0)
    patients.loc[gaps, "death_time"] = (first + last)[gaps]
    roster.review.words.append("After progression, the death time counts from progression.")
    roster.review.note(
        "The death time counts from progression, so the progression time is added to it: "
        f"{counted(int(gaps.sum()), 'patient')}.",
        patients.loc[gaps, "death_row"],
    )
