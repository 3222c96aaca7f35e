"""Two times that were derived differently: mend them from the file's own evidence, or ask.

A death without progression is known only by its two times being equal. Another unit, divisor,
rounding or origin breaks that tie, and the death would be read as a progression.
"""

import math

import numpy as np
import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.shapes.endpoints import Endpoints
from semicomp_core.reading.timing.evidence import described_deaths, time_between
from semicomp_core.reading.timing.gaps import add_gaps, ask_about_gaps
from semicomp_core.reading.timing.relation import (
    SURE,
    Pairs,
    Relation,
    by_factor,
    changes_unit,
    find_relation,
)
from semicomp_core.reading.timing.units import different_units, unit_of
from semicomp_core.trial import DAYS_PER_UNIT

_ENOUGH_DEATHS = 10
_MOST_STALE = 0.15
_SHORTEST = 1e-12
_CHOICE = "mismatched_times"
_KEEP = Remedy("The times are right as they are", _CHOICE, "keep")


def settle_mismatch(roster: Roster, patients: pd.DataFrame, outcomes: Endpoints) -> bool:
    """Change the times in `patients` as needed. False while a question about them is open."""
    progression, death = outcomes
    if progression.own_time is None:
        return True
    timed = progression.own_time.reindex(patients.index, fill_value=False)
    if roster.mapping.mismatched_times == "add":
        add_gaps(roster, patients, timed)
        return True
    times = patients[["progression_time", "death_time"]]
    sound = (times > _SHORTEST) & (times < 1 / _SHORTEST)
    usable = timed & sound.all(axis="columns") & patients.notna().all(axis="columns")
    if not usable.any():
        return True
    names = f"{quoted(progression.column)} and {quoted(death.column)}"
    if progression.column == death.column:
        names = f"The two endpoints' times in {quoted(death.column)}"
    asked = len(roster.review.problems)
    # Whatever its name, a flag that marks nearly every death counts deaths as PFS does.
    unmarked = patients.loc[patients["died"] == 1, "progressed"] == 0
    counts_deaths = bool(roster.mapping.pfs or unmarked.sum() <= len(unmarked) / 10)
    mended = _settle(roster, patients[usable], names, counts_deaths)
    if mended is not None:
        patients.loc[usable, "progression_time"] = mended
        return True
    is_kept = (
        roster.mapping.mismatched_times == "keep" or "derived-differently" in roster.review.hits
    )
    if not is_kept and len(roster.review.problems) == asked:
        is_gap = ask_about_gaps(roster, patients[usable], names)
        if not is_gap:
            _ask_about_missing_ties(roster, patients, names)
    return len(roster.review.problems) == asked


def _settle(
    roster: Roster, patients: pd.DataFrame, names: str, counts_deaths: bool
) -> pd.Series | None:
    """The mended progression times, if they are to be used."""
    review, choice = roster.review, roster.mapping.mismatched_times
    first, last = patients["progression_time"], patients["death_time"]
    pairs = _pairs(patients, counts_deaths)
    relation, named_units = _relation(roster, pairs)
    if choice != "keep" and (evidence := _evidence(roster, patients)):
        source, between = evidence
        mended = _mended(patients, relation or Relation(), between)
        # Without a line, those whom the file does not date may be in another unit still.
        in_scale = relation or 0.7 < (first / last)[between == 0].median() < 1.4
        if (in_scale or between.notna().all()) and _matters(roster, patients, mended):
            roster.progression_factor = _unit_factor(relation, first, mended)
            lead = f"{names} were derived differently, as {source} shows."
            _note(roster, lead, relation, patients, mended)
            return mended
    if relation is None:
        return None
    mended = _mended(patients, relation)
    if not (named_units or _matters(roster, patients, mended)):
        return None
    if choice == "align":
        roster.progression_factor = _unit_factor(relation, first, mended)
        _note(roster, f"{names} were derived differently.", relation, patients, mended)
        return mended
    seen = named_units or f"{names} seem to have been derived differently."
    seen += f" {_seen(relation, patients, mended)}"
    if choice == "keep" and not named_units:
        review.notes.append(seen + " They are taken as written.")
        return None
    align = Remedy("Bring the progression times into line", _CHOICE, "align")
    rows = patients.loc[(mended == last) & (first != last), "progression_row"]
    asked = len(review.problems)
    # Less proof will do where the file is amiss anyway, or hardly a death ties.
    ties = ((first == last) & (patients["died"] == 1)).sum()
    few_ties = ties <= _turned(patients, mended).sum() / 2
    if named_units or relation.chance < SURE or (first > last).any() or few_ties:
        review.refuse(seen, None, rows, [align] if named_units else [align, _KEEP])
    else:
        roster.ask(Question("derived-differently", seen, len(rows), [align], rows=rows))
    if len(review.problems) > asked:
        roster.progression_factor = _unit_factor(relation, first, mended)
    return None


def _pairs(patients: pd.DataFrame, counts_deaths: bool) -> Pairs:
    first, last, event, died = (
        patients[name].to_numpy(np.float64)
        for name in ("progression_time", "death_time", "progressed", "died")
    )
    pairs = Pairs(first, last, event == 0, (event == 1) & (died == 1) & counts_deaths)
    # If no death ties, the ties of survivors may be copies that say nothing of the derivation.
    if counts_deaths and not ((first == last) & (died == 1)).any():
        return pairs.at((first != last) | (event == 1))
    return pairs


def _relation(roster: Roster, pairs: Pairs) -> tuple[Relation | None, str]:
    """The line between the times, and a sentence if the file names two units that it fits."""
    # A few late progressions, as from a stale last contact, must not hide the line.
    relation, late = find_relation(pairs), pairs.first > pairs.last
    for stale in (late & ~pairs.eventless, late):
        if relation is None and 0 < stale.sum() < _MOST_STALE * len(stale):
            relation = find_relation(pairs.at(~stale))
    first, last = roster.units
    if len(first) != 1 or len(last) != 1 or first.keys() == last.keys():
        return relation, ""
    factor = DAYS_PER_UNIT[next(iter(first))] / DAYS_PER_UNIT[next(iter(last))]
    if not (relation and math.isclose(relation.factor, factor, rel_tol=0.1)):
        relation = by_factor(pairs, factor)
        late = (relation.converted(pairs.first) > 1.1 * pairs.last).mean() > 0.1
        if late or (pairs.first == pairs.last).mean() > 0.1:
            return None, ""
    return relation, different_units(first | last)


def _evidence(roster: Roster, patients: pd.DataFrame) -> tuple[str, pd.Series] | None:
    """Where the file calls two unequal times the same moment: by what, and the time between.

    That time is NaN where it is unknown, and infinite where it is only known not to be 0.
    """
    unequal = patients["progression_time"] != patients["death_time"]
    if (dated := time_between(roster, patients)) and (unequal & (dated[1] == 0)).any():
        return dated
    if described := described_deaths(roster, patients):
        column, deaths = described
        events = patients["progressed"] == 1
        same = deaths & (patients["died"] == 1)
        # A stray "death" long before the death time is as likely the error itself.
        if unequal[same].mean() < 0.5:
            gaps = (patients["death_time"] - patients["progression_time"]).abs()
            same &= gaps <= patients["death_time"].median() / 20
        if (unequal & same).any() and (events & ~deaths & (patients["died"] == 1)).any():
            between = pd.Series(np.nan, index=patients.index).mask(events & ~deaths, np.inf)
            return quoted(column), between.mask(same, 0)
    return None


def _mended(
    patients: pd.DataFrame, relation: Relation, between: pd.Series | None = None
) -> pd.Series:
    """The progression times on the scale of the death times."""
    first, last = patients["progression_time"], patients["death_time"]
    converted = pd.Series(relation.converted(first.to_numpy()), index=first.index)
    # A shift that is only a mean must not put a progression before randomization.
    converted = converted.where(converted > 0, relation.factor * first)
    copied = (first == last) & (patients["progressed"] == 0)
    mended = converted.mask(relation.holds(first.to_numpy(), last.to_numpy()) | copied, last)
    if between is None:
        return mended
    just_before = converted.where(converted < last, last - relation.tolerance / 2)
    mended = mended.mask(
        (between == np.inf) & (mended == last) & (patients["died"] == 1), just_before
    )
    dated = last - between
    return mended.mask(np.isfinite(between) & (dated > 0), dated)


def _matters(roster: Roster, patients: pd.DataFrame, mended: pd.Series) -> bool:
    """A day more or less is harmless, unless it turns an outcome or makes a progression late."""
    first, last = patients["progression_time"], patients["death_time"]
    late = (first > last) & (mended <= last) & (roster.mapping.late_progression is None)
    rescaled = abs((mended / first).median() - 1) > 0.05
    return bool((_turned(patients, mended) & (first < last)).any() or late.any() or rescaled)


def _turned(patients: pd.DataFrame, mended: pd.Series) -> pd.Series:
    """The progressions that the mended times make deaths without progression."""
    first, last = patients["progression_time"], patients["death_time"]
    return (
        (patients["progressed"] == 1) & (patients["died"] == 1) & (first != last) & (mended == last)
    )


def _unit_factor(relation: Relation | None, first: pd.Series, mended: pd.Series) -> float | None:
    factor = relation.factor if relation else float((mended / first).median())
    return factor if changes_unit(factor) else None


def _formula(relation: Relation) -> str:
    """What the death time is, for patients whose two times are the same moment."""
    words = "the first"
    if relation.factor != 1:
        words = f"{relation.factor:.5g} times the first"
    if relation.shift:
        words += f" {'plus' if relation.shift > 0 else 'minus'} {abs(relation.shift):.2g}"
    return words + (f", give or take {relation.tolerance:.2g}" if relation.tolerance else "")


def _seen(relation: Relation, patients: pd.DataFrame, mended: pd.Series) -> str:
    first, last = patients["progression_time"], patients["death_time"]
    causes = []
    if changes_unit(relation.factor):
        units = ((unit, unit_of(days / relation.factor)) for unit, days in DAYS_PER_UNIT.items())
        example = next((f", such as {one} and {other}" for one, other in units if other), "")
        causes.append(f"another unit{example}")
    elif relation.factor != 1:
        causes.append("another divisor, such as 30.4 days a month in place of 30.4375")
    if abs(relation.shift) > relation.tolerance or relation.rough:
        causes.append("an added day or another origin")
    elif not causes:
        causes.append("another rounding, or a difference as small, such as an added day")
    told = []
    if (moved := (mended == last) & (first != last)).any():
        eventless = int((moved & (patients["progressed"] == 0)).sum())
        among = f", {eventless:,} of them with no event" if eventless else ""
        told.append(
            f"Where they should agree, the second is {_formula(relation)}: so it is for "
            f"{counted(int(moved.sum()), 'patient')}{among}. The likely cause is "
            f"{', and '.join(causes)}."
        )
    if count := int(_turned(patients, mended).sum()):
        told.append(
            f"Left so, {counted(count, 'death')} without progression would count as progression."
        )
    return " ".join(told)


def _note(
    roster: Roster, lead: str, relation: Relation | None, patients: pd.DataFrame, mended: pd.Series
) -> None:
    changed = ~np.isclose(mended, patients["progression_time"], 1e-9, 0)
    line = f" Where they should agree, the second is {_formula(relation)}." if relation else ""
    turned = counted(int(_turned(patients, mended).sum()), "progression")
    roster.review.note(
        f"{lead}{line} The progression times are brought into line with the death times, which "
        f"turns {turned} into death without progression: {counted(int(changed.sum()), 'patient')}.",
        patients.loc[changed, "progression_row"],
    )
    roster.review.words.append("The progression times are brought into line with the death times.")
    shift = abs(relation.shift) - relation.tolerance if relation else 0
    if relation and (relation.rough or shift > patients["death_time"].median() / 50):
        roughly = (
            (", and only roughly, since the shift differs between patients")
            if relation.rough
            else ""
        )
        roster.review.notes.append(
            "The two times seem to count from different origins. Both now count from that of the "
            f"death times{roughly}, which is taken to be the randomization."
        )


def _ask_about_missing_ties(roster: Roster, patients: pd.DataFrame, names: str) -> None:
    """With no line to be found, a trial in which nobody dies without progressing is suspect."""
    agree = patients["progression_time"] == patients["death_time"]
    died, event = patients["died"] == 1, patients["progressed"] == 1
    if died.sum() < _ENOUGH_DEATHS or (died & (agree | ~event)).any():
        return
    seen = f"All {died.sum():,} patients who died are read as having progressed first"
    advice = (
        f"If the first endpoint counts deaths, {names[0].lower()}{names[1:]} were likely derived "
        "differently, such as from different origins. Derive both again from the dates."
    )
    eventless, gaps = ~died & ~event, patients["death_time"] - patients["progression_time"]
    if eventless.any() and agree[eventless].mean() < 0.1 and _may_tie(gaps[eventless], gaps[died]):
        message = f"{seen}, and the two times differ even for patients with no event. {advice}"
        roster.review.refuse(message, remedies=[_KEEP])
    elif roster.mapping.pfs:
        roster.review.warnings.append(f"{seen}. {advice}")


def _may_tie(eventless: pd.Series, deaths: pd.Series) -> bool:
    """By the gaps between the two times. A last scan explains them too, but gathers no deaths."""
    widest = eventless.max()
    within, beyond = (deaths <= widest).sum(), deaths.between(widest, 2 * widest, "right").sum()
    return bool(eventless.min() < 0 or within > 1.5 * beyond + 2)
