"""Look at whom a remedy hits: withdraw it if it would bias the trial, and say what it changes.

A table of patients has the columns that `rules.apply_rules` gives, with ties read as deaths.
"""

import dataclasses
import functools
from collections.abc import Callable

import pandas as pd

from semicomp_core.notices import Remedy, hint, joined
from semicomp_core.number_formats import counted
from semicomp_core.reading.imbalance import arm_groups, one_sided, outcome_groups
from semicomp_core.reading.kinds import kind_of, remedy_key
from semicomp_core.reading.problems import Problem, Review
from semicomp_core.reading.questions import Question
from semicomp_core.reading.roster import Roster
from semicomp_core.trial import ROLES

_NEARLY_ALL = 0.9
_FEWEST_IN_OUTCOME, _FEWEST_IN_PATTERN = 3, 5
_MANY, _MOSTLY, _BY_CHANCE = 0.05, 0.75, 0.005
_BLUNT = ("drop", "cut", "shift")
# Those that are chosen for some rows. The others say how the whole file is laid out.
_REMEDIES = (
    *("zero_times", "late_progression", "unusable_rows", "repeated_ids", "copied_rows", "recode"),
    *("placeholder_times", "partial_dates", "undated_events", "missing_covariates"),
    "late_assessments",
)
# Their counts would be those of the trial, and say nothing of the choice.
_UNCOUNTED = (*ROLES, "confirm", "reason_meanings", "covariates", "factors", "strata", "subgroups")
_EVENTS = {"progression": ["progressed", "progression_time"], "death": ["died", "death_time"]}


def withdraw_harmful(roster: Roster, patients: pd.DataFrame) -> None:
    """Slips fall by chance. A fault that hits all of one outcome lies in the file's layout."""
    review, harmful = roster.review, set()
    for fault in roster.faults:
        if fault.problem in review.problems and (whom := _whole_outcome(patients, fault.patients)):
            harmful.add(fault.choice)
            roster.in_doubt = True
            verdict = (
                f"This hits {whom}, so the cause is the file's layout, not a slip. To leave out or "
                "cut those rows would bias the result."
            )
            place = review.problems.index(fault.problem)
            message = joined([fault.words, fault.cause, verdict])
            review.problems[place] = dataclasses.replace(review.problems[place], message=message)
    # One flag settles every problem of its kind, so none of them may offer it.
    review.problems[:] = [
        _offering(p, [r for r in p.remedies if r.name not in harmful or r.value not in _BLUNT])
        for p in review.problems
    ]


def weigh_remedies(roster: Roster, patients: pd.DataFrame) -> None:
    """At every reading, since a remedy saved for one slip may hit many in the next data cut."""
    mapping, review = roster.mapping, roster.review
    if bias := _bias(patients, roster.out - roster.left_out):
        review.warnings.append(f"To leave out the rows at fault would remove {bias}")
    for choice in (choice for choice in _REMEDIES if getattr(mapping, choice)):
        key, value = remedy_key(choice), getattr(mapping, choice)
        hit = review.applied.get(choice, set())
        does = "leaves out" if value == "drop" else "changes"
        lead = "A remedy that was chosen" + hint(choice) + f" {does} "
        whom = set().union(*(fault.patients for fault in roster.faults if fault.choice == choice))
        bias = _bias(patients, hit if choice == "missing_covariates" else hit & whom)
        # Complete cases, and a rule that dates an event, are analyses that one can report.
        is_harmful = bias and value in ("drop", "cut") and choice != "missing_covariates"
        is_outgrown = mapping.earlier and mapping.earlier.is_outgrown(key, len(hit))
        is_confirmed = hit and {key, kind_of(key)} & set(mapping.confirm or ())
        if is_harmful or is_outgrown or is_confirmed:
            message = lead + (bias or f"{counted(len(hit), 'patient')}.")
            roster.ask(Question(key, message, len(hit), rows=hit))
            continue
        review.hits[key] = len(hit)
        if bias:
            review.warnings.append(lead + bias)


def _bias(patients: pd.DataFrame, whom: set[int]) -> str:
    """The end of a sentence, if they are many or of one kind."""
    if not whom:
        return ""
    hit = pd.Series(patients.index.isin(whom), index=patients.index)
    why = one_sided(hit, outcome_groups(patients) | arm_groups(patients), _MOSTLY, _BY_CHANCE)
    if not why and (outcome := _whole_outcome(patients, whom)):
        why = f"that is {outcome}"
    if not why and hit.sum() < max(_FEWEST_IN_PATTERN, _MANY * len(hit)):
        return ""
    return (
        f"{hit.sum():,} of {len(hit):,} patients{f', and {why}' if why else ''}. That can bias the "
        "result, so mend those rows in the file if you can."
    )


def state_effects(
    review: Review,
    before: pd.DataFrame | None,
    patients_after: Callable[[Remedy], pd.DataFrame | None],
) -> None:
    """Try each remedy, and add to its label what it does to patients, progressions and deaths."""
    after = functools.cache(patients_after)

    def stated(problem: Problem) -> Problem:
        # While a question hides the values, "as written" is what the other answers change.
        kept = [after(r) for r in problem.remedies if r.value == "keep"]
        start = kept[0] if kept else before
        return _offering(
            problem,
            [
                r
                if r.name in _UNCOUNTED
                else dataclasses.replace(r, label=_label(r, start, after(r)))
                for r in problem.remedies
            ],
        )

    review.problems[:] = map(stated, review.problems)


def _offering(problem: Problem, remedies: list[Remedy]) -> Problem:
    return dataclasses.replace(problem, remedies=tuple(remedies))


def _whole_outcome(patients: pd.DataFrame, chosen: set[int]) -> str | None:
    hit = patients.index.isin(chosen)
    progressed, died = patients["progressed"], patients["died"]

    def without(flag: pd.Series) -> pd.Series:
        """A flag that is missing just where the fault is may well stand for no event."""
        return (flag == 0) | (flag.isna() & hit & bool(flag.notna().any()))

    outcomes = {
        "patients": pd.Series(True, index=patients.index),
        "survivors": without(died),
        "patients who died": died == 1,
        "patients without progression": without(progressed),
        "patients who progressed": progressed == 1,
    }
    patterns = {
        "patients with no event": (progressed == 0) & (died == 0),
        "deaths without progression": (progressed == 0) & (died == 1),
        "survivors who progressed": (progressed == 1) & (died == 0),
        "deaths after progression": (progressed == 1) & (died == 1),
    }
    for groups, fewest in (outcomes, _FEWEST_IN_OUTCOME), (patterns, _FEWEST_IN_PATTERN):
        for name, members in groups.items():
            size, count = int(members.sum()), int((members & hit).sum())
            if count >= max(fewest, _NEARLY_ALL * size):
                return f"all {size:,} {name}" if count == size else f"{count:,} of {size:,} {name}"
    return None


def _label(remedy: Remedy, before: pd.DataFrame | None, after: pd.DataFrame | None) -> str:
    if remedy.value == "drop" and before is not None and after is not None:
        fewer = counted(len(before) - len(after), "patient")
        changes = f" ({_changes(before, after)})" if _has_flags(before) else ""
        return f"{remedy.label} {fewer}{changes}"
    if after is None or not _has_flags(after):
        return remedy.label
    comparable = before is not None and _has_flags(before) and before.index.equals(after.index)
    if before is not None and comparable and (count := _differing(before, after)):
        return f"{remedy.label} (changes {counted(count, 'patient')}: {_changes(before, after)})"
    events = [counted(int(after[flag].sum()), name) for name, (flag, _) in _EVENTS.items()]
    return f"{remedy.label} (gives {counted(len(after), 'patient')}, {' and '.join(events)})"


def _has_flags(patients: pd.DataFrame) -> bool:
    return bool(patients[["progressed", "died"]].notna().any().all())


def _differing(before: pd.DataFrame, after: pd.DataFrame) -> int:
    columns = [column for pair in _EVENTS.values() for column in pair]
    old, new = before[columns], after[columns]
    return int(((old != new) & (old.notna() | new.notna())).any(axis="columns").sum())


def _changes(before: pd.DataFrame, after: pd.DataFrame) -> str:
    parts = []
    for name, (flag, time) in _EVENTS.items():
        old, new = (table.loc[table[flag] == 1, time] for table in (before, after))
        more = len(new) - len(old)
        moved = int(((old - new).abs() > 0).sum())
        if doubtful := int(before.loc[~before.index.isin(after.index), flag].isna().sum()):
            parts.append(f"up to {counted(doubtful - more, name)} fewer")
        elif more:
            parts.append(f"{counted(abs(more), name)} {'more' if more > 0 else 'fewer'}")
        else:
            parts.append(f"{counted(moved, name)} moved" if moved else f"0 {name}s")
    return ", ".join(parts)
