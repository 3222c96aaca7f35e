"""Arms and covariates that do not follow the randomization, as their names and values show."""

import difflib
import re
from collections.abc import Iterator

import pandas as pd

from semicomp_core.notices import Remedy
from semicomp_core.number_formats import counted
from semicomp_core.reading.arms import arm_labels
from semicomp_core.reading.imbalance import arm_groups, one_sided
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.proposal.names import says_as_randomized, says_as_treated
from semicomp_core.reading.questions import Question
from semicomp_core.reading.recoding import recoding
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.rules import as_patients, with_ties_as_deaths
from semicomp_core.reading.shapes import read_outcomes
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table, is_text

_SWITCH = re.compile(r"\bthen\b|cross|switch|->|→", re.IGNORECASE)
_NO_ARM = re.compile("screen|scrn|not(assign|random|treat|assgn)|unassign|runin")
_MOST_VALUES = 6
_BY_CHANCE = 1e-3
# No design gives an arm so small a share of another's patients.
_TINY = 1 / 6
_ALIKE = 0.8


def arm_questions(roster: Roster, table: Table, patients: pd.DataFrame) -> Iterator[Question]:
    """`table` still has the rows of the arms that were left out."""
    mapping, column = roster.mapping, str(roster.mapping.arm)
    if says_as_treated(column) or says_as_treated(table.titles.get(column, "")):
        message = (
            f"{quoted(column)} is the treatment received. The method rests on randomization, so it "
            "needs the planned arm, such as TRT01P."
        )
        planned = filter(says_as_randomized, table.columns)
        remedies = [Remedy(f"Use {name}", "arm", name) for name in planned]
        yield Question("as-treated", message, len(patients), remedies, column)
    rest = table.cells.index.difference(roster.table.cells.index)
    if rest.empty:
        return
    theirs = Roster(table.at(rest), mapping, Review())
    arm = theirs.per_patient(arm_labels(table, mapping)[rest])[0]
    others = as_patients(read_outcomes(theirs)).assign(arm=arm)
    everybody = with_ties_as_deaths(pd.concat([patients, others]))
    chosen = [str(mapping.control), str(mapping.treatment)]
    for label, size in arm[arm != ""].value_counts().items():
        if not (found := _belonging(str(label), size, chosen, everybody)):
            continue
        why, arms = found
        message = (
            f"Arm {quoted(str(label))} is left out, with {counted(size, 'patient')}, but {why}. If "
            "they were randomized to one of the two arms, τ is biased without them."
        )
        remedies = [
            recoding(f"They belong to {own}", column, {str(label): own}, mapping) for own in arms
        ]
        rows = theirs.rows_of(arm.index[arm == label])
        yield Question(f"left-out-arm:{label}", message, size, remedies, column, rows)


def _belonging(
    label: str, size: int, chosen: list[str], everybody: pd.DataFrame
) -> tuple[str, list[str]] | None:
    """Why an arm that is left out seems part of a chosen one, and those, the likelier first."""
    begun = [own for own in chosen if label.casefold().startswith(own.casefold())]
    # Less proof will do where the label goes on from the control's. Else it may be a dose.
    chance = 0.02 if chosen[0] in begun else _BY_CHANCE
    progressed = {"who progressed": everybody["progressed"] == 1}
    why = one_sided(everybody["arm"] == label, progressed, 0.9, chance)
    control, treatment = (int((everybody["arm"] == own).sum()) for own in chosen)
    # An arm of its own may well fare badly. One that was taken out of the control's leaves a gap.
    fills_a_gap = begun or control + size <= 1.5 * treatment
    if (why and fills_a_gap) or _SWITCH.search(label):
        return f"looks like patients who crossed over{why and f': {why}'}", begun or chosen
    likeness = {own: _likeness(label, own) for own in chosen}
    nearest = sorted(chosen, key=likeness.__getitem__, reverse=True)
    # FOLFOX and FOLFOXIRI are spelt alike too, but each has an arm's share of the patients.
    twin, other = (control, treatment) if nearest[0] == chosen[0] else (treatment, control)
    if likeness[nearest[0]] >= _ALIKE and (size < twin / 2 or size + twin <= 1.3 * other):
        return f"looks like another spelling of {quoted(nearest[0])}", nearest[:1]
    if size <= _TINY * min(control, treatment) and not _NO_ARM.search(name_key(label)):
        return "is too small for a randomized arm, and may be a slip", nearest
    return None


def _likeness(label: str, other: str) -> float:
    """Labels that differ in a number, a lone letter or a whole word name doses or arms."""
    words = (set(re.findall(r"\d+|[^\W\d_]+|\+", text.casefold())) for text in (label, other))
    own, theirs = words
    if name_key(label) == name_key(other) and ("+" in own) == ("+" in theirs):
        return 1
    apart = ["".join(sorted(one)) for one in (own - theirs, theirs - own)]
    if any(len(text) < 3 or re.search(r"\d", text) for text in apart):
        return 0
    if max(apart, key=len).startswith(min(apart, key=len)):
        return _ALIKE
    return difflib.SequenceMatcher(None, apart[0], apart[1]).ratio()


def later_column(name: str, values: pd.Series, patients: pd.DataFrame) -> tuple[str, int] | None:
    """Why it is no baseline value, and for how many patients.

    Randomization spreads a baseline value over both arms, and none makes progression sure.
    """
    values, patients = values.reindex(patients.index), with_ties_as_deaths(patients)
    arms, progressed = arm_groups(patients), {"who progressed": patients["progressed"] == 1}
    few = is_text(values) or values.nunique() <= _MOST_VALUES
    groups = [values == value for value in values.dropna().unique()] if few else []
    for own in groups or [values.fillna(0) != 0]:
        chance = _BY_CHANCE / max(len(groups), 1)
        if why := one_sided(own, arms, 0.95, chance) or one_sided(own, progressed, 1, chance**2):
            message = (
                f"{quoted(name)} seems to have been recorded after randomization, which would bias "
                f"τ: of those with {'one of its values' if few else 'a value but 0'}, {why}."
            )
            return message, int(own.sum())
    return None
