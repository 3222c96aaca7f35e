"""All that a guest gets. A guest's pages and downloads are made from this copy alone.

It is built from the fields that are named here, so a new notice, or a new field of a trial or a
meeting, reaches no guest until it is added. Text from a cell goes in only if at least
`FEWEST_PATIENTS` share it. The patients' numbers stay on the server, where the curves need them.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from semicomp_core.analysis.record import Analysis, said_in
from semicomp_core.analysis.result import Result
from semicomp_core.arrays import Floats
from semicomp_core.estimands.disclosure import FEWEST_PATIENTS, is_few, with_broad_subgroups
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.meetings.meeting import Meeting, Question
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.notices import Gist, notice_parts
from semicomp_core.number_formats import counted
from semicomp_core.plans.declaration import Declaration, parts_of
from semicomp_core.plans.options import ASSUMING, FITTING
from semicomp_core.plans.variant import Variant
from semicomp_core.reading.kinds import kind_of
from semicomp_core.reading.mapping import COLUMN_TITLES, OPTIONS
from semicomp_core.runtime.memo import remembered
from semicomp_core.trial import NOT_CENSORED, Covariate, Grouping, LeftOut, Reason, Trial
from semicomp_core.workspace.fits import StoredFits
from semicomp_core.workspace.workspace import Workspace

# The keys of a row whose values are numbers, names of columns or our own words.
_SHARED_KEYS = {
    *(*FITTING, *ASSUMING, *OPTIONS, *COLUMN_TITLES),
    *("covariates", "factors", "censoring_reason", "pfs", "header_row", "confirm"),
}
# By whether they count as dropping out, so that the dropouts stay the same patients.
_RARE_REASONS = {
    True: "Rare reasons for dropping out",
    False: "Other rare reasons",
    None: "Rare reasons that give no cause",
}
_SOME_LEFT_OUT = "Some patients of the file are not analysed."


def guest_workspace(meeting: Meeting, stored: StoredFits, has_results: bool) -> Workspace:
    """Without `has_results`, it has only the question and what was said."""
    primary = stored.shown[0].result if stored.shown else None
    question = meeting.question or (Question.about(primary.trial) if primary else None)
    said: dict[str, Any] = said_in(meeting.minutes) | {"variants": (), "plan": None}
    minutes = Minutes(
        **said,
        remarks=meeting.minutes.remarks,
        owners=meeting.minutes.owners,
        comparisons=meeting.minutes.comparisons,
    )
    own = Meeting(
        meeting.id,
        minutes=minutes,
        focus=meeting.focus,
        blinded=meeting.blinded,
        open_to_guests=meeting.open_to_guests,
        question=question,
        results_seen=meeting.results_seen,
        shown_to=meeting.shown_to,
    )
    # While the trial is being fitted again, the stored fit answers an earlier question.
    if not (
        has_results and primary and question and question.digest in (None, primary.trial.digest)
    ):
        return Workspace(own)
    trial = remembered(primary.trial, guest_trial)
    shown = [remembered(fit.result, _under, trial) for fit in stored.shown]
    rows = _rows(meeting.minutes.variants, stored, primary.trial)
    keys = {key: row.key for key, row in rows} | {one.key: one.key for one in subgroups_of(trial)}
    refits = {
        keys[key]: remembered(fit.result, _under, remembered(fit.result.trial, guest_trial))
        for key, fit in stored.refits.items()
        if key in keys
    }
    variants = tuple(row for _, row in rows)
    plan = _plan(meeting.minutes, primary, trial, variants)
    own = replace(own, minutes=replace(minutes, variants=variants, plan=plan))
    return Workspace.reopening(own, StoredFits(shown, refits=refits))


def _under(result: Result, trial: Trial) -> Analysis:
    return Analysis(result=result.for_trial(trial))


def guest_trial(trial: Trial) -> Trial:
    """It gives the same numbers as `trial`."""
    reasons, codes = _common_reasons(trial)
    control, treatment = (
        arm
        if arm.censoring_reason is None
        else replace(arm, censoring_reason=codes[arm.censoring_reason])
        for arm in trial.arms
    )
    left_out = _left_out(trial.left_out)
    is_untold = trial.left_out and left_out is None
    return Trial(
        control,
        treatment,
        tuple(map(_common_levels, trial.covariates, trial.covariate_values.T)),
        time_unit=trial.time_unit,
        notes=(*([_SOME_LEFT_OUT] if is_untold else []), *_gists(trial.notes, "note")),
        warnings=_gists(trial.warnings, "warning"),
        name=trial.name,
        progression_name=trial.progression_name,
        death_name=trial.death_name,
        progression_is=trial.progression_is,
        reasons=reasons,
        strata=tuple(
            Grouping(own.name, ("",) * len(own.levels), own.codes) for own in trial.strata
        ),
        subgroups=with_broad_subgroups(trial).subgroups,
        left_out=left_out,
        confirmed=_gists(trial.confirmed, "answer"),
        censors_deaths=trial.censors_deaths,
        for_guests=True,
    )


def _gists(notices: Iterable[str], noun: str) -> tuple[str, ...]:
    """Each notice's gist, and then the number of those that have none."""
    gists = [
        " ".join(part.words for part in notice_parts(notice) if isinstance(part, Gist))
        for notice in notices
    ]
    if others := gists.count(""):
        gists.append(
            f"The host has {counted(others, noun)} on how the file was read that guests do not get."
        )
    return tuple(dict.fromkeys(filter(None, gists)))


def _common_reasons(trial: Trial) -> tuple[tuple[Reason, ...], np.ndarray]:
    """The reasons with the rare ones pooled, and the new code for each old one."""
    given = [arm.censoring_reason for arm in trial.arms if arm.censoring_reason is not None]
    pooled = [
        reason
        if sum(int((codes == place).sum()) for codes in given) >= FEWEST_PATIENTS
        else Reason(_RARE_REASONS[reason.dropout], reason.dropout)
        for place, reason in enumerate(trial.reasons)
    ]
    reasons = tuple(dict.fromkeys(pooled))
    # The code of a patient who is not censored picks the last.
    return reasons, np.array([*map(reasons.index, pooled), NOT_CENSORED])


def _common_levels(covariate: Covariate, column: Floats) -> Covariate:
    if covariate.levels is None:
        return covariate
    levels = (
        level if (column == code).sum() >= FEWEST_PATIENTS else f"(rare value {code + 1})"
        for code, level in enumerate(covariate.levels)
    )
    return Covariate(covariate.name, tuple(levels))


def _left_out(reasons: tuple[LeftOut, ...] | None) -> tuple[LeftOut, ...] | None:
    """Their number alone, since a reason may quote a cell. None if even that is of a few."""
    if not reasons:
        return reasons
    counts = np.sum([(own.control, own.treatment, own.other) for own in reasons], axis=0).tolist()
    return None if any(map(is_few, counts)) else (LeftOut("For any reason", *counts),)


def _rows(
    variants: Sequence[Variant], stored: StoredFits, primary: Trial
) -> list[tuple[str, Variant]]:
    """Each row as a guest gets it, after the key of its stored fit."""
    rows, taken = [], {variant.name.casefold() for variant in variants}
    for number, variant in enumerate(variants, 1):
        fit = stored.refits.get(variant.key)
        trial = fit.result.trial if fit else None
        if trial and any(is_few(arm.patients) for arm in trial.arms):
            continue
        changes = variant.changes.items()
        private = {k: v for k, v in changes if not (k in _SHARED_KEYS or isinstance(v, bool))}
        name = variant.name
        if private and not (trial and _is_broad(trial, primary) and _is_own_name(name, private)):
            name = f"Another reading of the file ({number})"
            while name.casefold() in taken:
                name += "′"
        hidden: dict[str, object] = dict.fromkeys(private, f"(not shared, row {number})")
        if confirmed := variant.changes.get("confirm"):
            hidden["confirm"] = tuple(map(kind_of, confirmed))
        rows.append((variant.key, Variant(name, variant.changes | hidden)))
    return rows


def _is_broad(trial: Trial, primary: Trial) -> bool:
    """Whether its name can be no name for a few patients, whom it adds or leaves out."""
    gaps = [abs(a.patients - b.patients) for a, b in zip(trial.arms, primary.arms, strict=True)]
    return not is_few(sum(gaps))


def _is_own_name(name: str, private: dict[str, Any]) -> bool:
    """The host's name for a row is for guests to read, unless it was made from such values."""
    words, quoted = (set(re.findall(r"\w+", text.casefold())) for text in (name, _values(private)))
    return words.isdisjoint(quoted)


def _values(changes: dict[str, Any]) -> str:
    lists = (value if isinstance(value, tuple) else (value,) for value in changes.values())
    return " ".join(str(item) for items in lists for item in items)


def _plan(
    minutes: Minutes, primary: Result, trial: Trial, variants: Sequence[Variant]
) -> Declaration | None:
    """A part that follows the plan must not seem to depart from it for what is withheld."""
    if minutes.plan is None:
        return None
    hosts, guests = (
        parts_of(data, primary.requested, primary.assumptions, rows)
        for data, rows in ((primary.trial, minutes.variants), (trial, variants))
    )
    parts = zip(minutes.plan.parts, hosts, guests, strict=True)
    return replace(
        minutes.plan, parts=tuple(guest if part == host else part for part, host, guest in parts)
    )
