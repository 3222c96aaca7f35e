"""Which patients are the control arm and which the treatment arm. Never by alphabet."""

import re

import pandas as pd

from semicomp_core.notices import Remedy, gist
from semicomp_core.number_formats import counted
from semicomp_core.reading import redcap
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import listed, listed_values, quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import find_label, labels, levels
from semicomp_core.trial import ROLES

_PLAIN_CONTROL = re.compile(
    r"(arm[a-z]?)?\d?(placebo|pbo|plc|control|ctrl|ctl|obs|observation|sham|none|untreated|notreatment"
    r"|standard|standard(of)?care|soc|usualcare|bestsupportivecare|bsc|comparator)(arm|group)?"
)
_NO_DRUG = re.compile(
    r"placebos?|match(ed|ing)|and|with|plus|of|to|for|alone|only|arm|group|control|double|blind"
    r"|oral|tablets?|capsules?|infusion|saline|daily|weekly|mg|iv|sc|qd|bid|standard|usual|best"
    r"|supportive|care|soc|bsc"
)
_MOST_ARMS = 20


def settle_arms(roster: Roster) -> pd.Series:
    """Each patient's arm. Those of other arms than the two leave the roster."""
    table, mapping, review = roster.table, roster.mapping, roster.review
    column = str(mapping.arm)
    values = arm_labels(table, mapping)
    arm = roster.only_value(column, values.mask(values == ""))
    roster.reject_missing(column, roster.patient.map(arm).isna())
    sizes = arm.value_counts()
    found = levels(values)
    if not 2 <= len(found) <= _MOST_ARMS:
        review.refuse(
            f"{quoted(column)} has {counted(len(found), 'different value')}, and a trial has from "
            f"2 to {_MOST_ARMS} arms. It is likely the wrong column.",
            column,
            asks="arm",
        )
        roster.settle(control=None, treatment=None)
        return arm
    control, treatment = _two_arms(table, column, values, mapping)
    for role, label, other in zip(ROLES, (control, treatment), (treatment, control), strict=True):
        stated = getattr(mapping, role)
        if label is None and (stated or role == "control" or len(found) > 2):
            _ask(column, role, stated, sizes.reindex([a for a in found if a != other]), review)
    if control is not None and control == treatment:
        review.refuse(f"Control and treatment are both {quoted(control)}.", asks="treatment")
        treatment = None
    if control is not None and treatment is not None:
        review.words.append(f"Control is {control} and treatment is {treatment}, from {column}.")
        others = [label for label in found if label not in (control, treatment) and label in sizes]
        if others:
            described = listed(
                [f"{a} ({counted(sizes[a], 'patient')})" for a in others], _MOST_ARMS
            )
            rows = roster.rows_of(arm.index[arm.isin(others)])
            review.note(
                f"Left out, as they are in neither chosen arm: {described}."
                + gist("Patients in neither chosen arm are left out."),
                rows,
            )
            for label in others:
                review.leave_out(f"In arm {label}", roster.rows_of(arm.index[arm == label]))
            roster.keep_only(arm.index[~arm.isin(others)])
    roster.settle(control=control, treatment=treatment)
    return arm


def arm_labels(table: Table, mapping: Mapping) -> pd.Series:
    """By row."""
    values = labels(table, str(mapping.arm), mapping)
    if mapping.repeated_ids == "merge" and mapping.arm in redcap.arm_columns(table):
        return redcap.arms_in(values).fillna("")
    return values


def _two_arms(
    table: Table, column: str, values: pd.Series, mapping: Mapping
) -> tuple[str | None, str | None]:
    control, treatment = (
        find_label(table, column, values, wanted) if wanted else None
        for wanted in (mapping.control, mapping.treatment)
    )
    found = levels(values)
    if not mapping.control:
        rest = [label for label in found if label != treatment]
        control = rest[0] if len(rest) == 1 else _plain_control(table, column, values, rest)
    if not mapping.treatment and len(rest := [label for label in found if label != control]) == 1:
        treatment = rest[0]
    return control, treatment


def _plain_control(table: Table, column: str, values: pd.Series, found: list[str]) -> str | None:
    plain = [label for label in found if _PLAIN_CONTROL.fullmatch(name_key(label))]
    if plain:
        return plain[0] if len(plain) == 1 else None
    if with_placebo := [label for label in found if "placebo" in label.casefold()]:
        label, *more = with_placebo
        return None if more or _has_drug_of_its_own(label, found) else label
    # Under a name such as "placebo", it is 1 that marks the control arm.
    if re.search("placebo|pbo|control|ctrl", name_key(column)):
        return None
    zeros = (find_label(table, column, values, zero) for zero in ("0", "false", "no"))
    return next((label for label in zeros if label in found), None)


def _has_drug_of_its_own(label: str, found: list[str]) -> bool:
    """In a double-dummy trial the new drug comes with a placebo of the old one."""
    own = label.casefold()
    if own.startswith("placebo") and not re.search(r"[+&]|\b(and|with|plus)\b", own):
        return False
    others = name_key(" ".join(other for other in found if other != label))
    words = re.findall(r"[^\W\d_]{2,}", own)
    # Four letters, since one arm may abbreviate what the other spells out.
    return any(not _NO_DRUG.fullmatch(word) and word[:4] not in others for word in words)


def _ask(column: str, role: str, stated: str | None, sizes: pd.Series, review: Review) -> None:
    lead = f"No cell of {quoted(column)} is {quoted(stated)}. " if stated else ""
    if role == "control" and not lead and any("placebo" in a.casefold() for a in sizes.index):
        lead = "An active arm can have a placebo too, as in a double-dummy trial. "
    review.refuse(
        f"{lead}Which arm is the {role}? It could be "
        f"{listed_values(sizes.index, _MOST_ARMS, last='or')}.",
        column,
        remedies=[
            Remedy(f"{label} is the {role} ({counted(int(size), 'patient')})", role, str(label))
            for label, size in sizes.fillna(0).items()
        ],
        asks=role,
    )
