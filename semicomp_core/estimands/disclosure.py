"""Subgroups and profiles that are too coarse to tell anything of a single patient.

Free choices would: the counts for "age up to 61" and "age up to 62" differ by those aged 62.

A profile takes values that many patients share, or rounded quantiles. A subgroup is one value or
one half of one column, with enough patients in each arm. It is left out if it differs by too few
from another or from everyone, or if the rest of its column would then be too small a group.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from semicomp_core.arrays import Flags, Floats
from semicomp_core.estimands.subgroups import Value
from semicomp_core.trial import Covariate, Grouping, Trial, round_quantile

FEWEST_PATIENTS = 10
WITHHELD = -1


class _Group(NamedTuple):
    level: str
    members: Flags


def with_broad_subgroups(trial: Trial) -> Trial:
    """The trial with only its broad subgroups. The patients of the others have the code `WITHHELD`.

    In each arm, a broad group has at least `FEWEST_PATIENTS`. So has whatever a column's groups
    leave out, unless it is empty. No two groups differ by fewer than that, unless they are equal.
    That holds against the covariates' values and halves too, whose sizes a guest may be told.
    """
    splits = _covariate_splits(trial) + [
        [_Group(level, one.codes == code) for code, level in enumerate(one.levels)]
        for one in trial.subgroups
    ]
    offered, subgroups = _broad(trial, splits)[len(trial.covariates) :], []
    for one, groups in zip(trial.subgroups, offered, strict=True):
        kept = [level for level in one.levels if level in [group.level for group in groups]]
        recoded = np.array([kept.index(n) if n in kept else WITHHELD for n in one.levels])
        subgroups.append(Grouping(one.name, tuple(kept), recoded[one.codes]))
    return replace(trial, subgroups=tuple(subgroups))


def _covariate_splits(trial: Trial) -> list[list[_Group]]:
    columns = zip(trial.covariates, trial.covariate_values.T, strict=True)
    return [list(_split(covariate, column)) for covariate, column in columns]


def _broad(trial: Trial, splits: list[list[_Group]]) -> list[list[_Group]]:
    offered, seen = [], [np.ones(len(trial.covariate_values), bool)]
    for split in splits:
        groups = [
            group
            for group in split
            if _is_broad(trial, group.members)
            and not any(_nearly_equal(group.members, other) for other in seen)
        ]
        groups.sort(key=lambda group: -group.members.sum())
        while groups and (rest := ~np.any([group.members for group in groups], axis=0)).any():
            if _is_broad(trial, rest):
                break
            groups.pop()
        seen += [flags for group in groups for flags in (group.members, ~group.members)]
        offered.append(groups)
    return offered


def common_values(covariate: Covariate, column: Floats) -> list[Value]:
    """Values that many patients share, or round ones from the middle. The most typical leads."""
    values, counts = np.unique(column, return_counts=True)
    if _is_discrete(covariate, column):
        order = np.argsort(-counts, kind="stable")
        return [_value(covariate, values[at]) for at in order if counts[at] >= FEWEST_PATIENTS]
    if len(column) < 4 * FEWEST_PATIENTS:
        return []
    shares = [0.5, 0.25, 0.75, *[0.1, 0.9] * (len(column) >= 10 * FEWEST_PATIENTS)]
    rounded = [round_quantile(column, share) for share in shares]
    return list(dict.fromkeys(value for value in rounded if values[0] <= value <= values[-1]))


def all_values(covariate: Covariate, column: Floats) -> list[Value] | None:
    """The values of a factor or a two-valued number, rare ones too. None for any other number."""
    if not _is_discrete(covariate, column):
        return None
    return [_value(covariate, code) for code in np.unique(column)]


def _split(covariate: Covariate, column: Floats) -> Iterator[_Group]:
    if _is_discrete(covariate, column):
        yield from (_Group("", column == value) for value in np.unique(column))
        return
    cut = round_quantile(column, 0.5)
    yield _Group("", column <= cut)
    yield _Group("", column > cut)


def _is_discrete(covariate: Covariate, column: Floats) -> bool:
    return covariate.levels is not None or len(np.unique(column)) <= 2


def _value(covariate: Covariate, code: float) -> Value:
    return float(code) if covariate.levels is None else covariate.levels[int(code)]


def _is_broad(trial: Trial, members: Flags) -> bool:
    return all(arm.sum() >= FEWEST_PATIENTS for arm in np.split(members, [trial.control.patients]))


def _nearly_equal(one: Flags, other: Flags) -> bool:
    return is_few(int((one != other).sum()))


def is_few(count: int) -> bool:
    """Whether so many patients could be singled out."""
    return 0 < count < FEWEST_PATIENTS
