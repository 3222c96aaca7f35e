"""The baseline columns that sort patients into strata or subgroups. They enter no fit."""

import re
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from semicomp_core.arrays import Floats, Ints
from semicomp_core.errors import InputError
from semicomp_core.notices import hint
from semicomp_core.reading import limits
from semicomp_core.reading.conditions import split_condition
from semicomp_core.reading.covariates import FEW_VALUES, Baseline, read_baseline
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review, TrialRefused
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.table import number_text
from semicomp_core.reading.values.labels import levels
from semicomp_core.reading.values.numbers import typed_number
from semicomp_core.trial import Covariate, Grouping, Trial, round_quantile

_SUBGROUPS = hint("subgroups") + "."
MISSING = "(missing)"
_CODE_NAME = re.compile(
    "region|country|site|cent(re|er)|hospital|race|ethnic|strat(um|a)|histolog|type|code|cd$|gr\\dn$",
    re.IGNORECASE,
)
_COUNT_NAME = re.compile(
    r"number|count(?!r)|size|lines|score|nodes|sites|years|\bn_|^num", re.IGNORECASE
)
_MOST_CODES, _LEAST_SHARE = 12, 0.15
_USES = {"strata": "a stratum", "subgroups": "a subgroup"}


class _Cut(NamedTuple):
    """With `goes_up`, a patient who has just that `value` is in the upper group."""

    value: float
    goes_up: bool


@dataclass(frozen=True, repr=False)
class FileColumns:
    """The file's baseline columns, for a subgroup that is asked for after the trial was read."""

    roster: Roster
    patients: pd.DataFrame
    order: pd.Index

    @property
    def names(self) -> list[str]:
        return list(self.roster.table.columns)

    def column(self, name: str) -> tuple[Covariate, Floats]:
        """Its values for control's patients and then treatment's, with NaN where it is missing."""
        roster = copy(self.roster)
        roster.review = Review()
        roster.keep_only(self.order)
        own = read_baseline(roster, name, False, self.patients, _USES["subgroups"], "subgroup")
        if own is None or roster.review.problems:
            raise TrialRefused(roster.review.problems)
        values = own.values.loc[self.order]
        if not own.is_factor:
            return Covariate(name), values.to_numpy(float)
        names = tuple(levels(values.dropna()))
        codes = values.map({level: code for code, level in enumerate(names)})
        return Covariate(name, names), np.asarray(codes, float)


def compared_within_strata(trial: Trial, share: float = 1) -> str:
    """A sentence, if under this share of the patients have the other arm in their stratum."""
    strata = crossed_strata(trial)
    shared = np.intersect1d(strata[: trial.control.patients], strata[trial.control.patients :])
    count = int(np.isin(strata, shared).sum())
    if count >= share * len(strata):
        return ""
    return (
        f"Only {count:,} of {len(strata):,} patients count towards the stratified hazard ratios, "
        "since the others' strata hold one arm alone."
    )


def crossed_strata(trial: Trial) -> Ints:
    """Each patient's stratum, for control's patients and then treatment's."""
    strata = np.zeros(trial.control.patients + trial.treatment.patients, np.int64)
    for grouping in trial.strata:
        strata = np.unique(strata * len(grouping.levels) + grouping.codes, return_inverse=True)[1]
    return strata


def read_groupings(
    roster: Roster, choice: str, patients: pd.DataFrame, order: pd.Index
) -> tuple[Grouping, ...]:
    """`choice` is "strata" or "subgroups", and `order` has control's patients, then treatment's."""
    table, mapping, review = roster.table, roster.mapping, roster.review
    if not (names := getattr(mapping, choice)):
        return ()
    limits.require_at_most(len(names), limits.GROUPINGS, f"columns of {choice}")
    factors = {table.find(name) for name in mapping.factors or ()}
    roster.keep_only(order)
    groupings = []
    for column, cut in dict.fromkeys(_column_and_cut(roster, name, choice) for name in names):
        if column is None:
            continue
        own = read_baseline(roster, column, column in factors, patients, _USES[choice], choice)
        if own is None:
            continue
        if cut and own.is_factor:
            review.refuse(f"{quoted(column)} is no number, so it has no cut-point" + _SUBGROUPS)
            continue
        grouping = _grouped(own, order, choice == "subgroups", cut)
        if len(grouping.levels) > limits.FACTOR_LEVELS + 1:
            review.refuse(
                f"{quoted(column)} has more than {limits.FACTOR_LEVELS} values, so it cannot be "
                f"{_USES[choice]} (--{choice}). Put its values into groups first.",
                column,
            )
        elif grouping.levels == (MISSING,):
            review.refuse(f"{quoted(column)} is empty in both arms (--{choice}).", column)
        groupings.append(grouping)
    return tuple(groupings)


def _column_and_cut(roster: Roster, name: str, choice: str) -> tuple[str | None, _Cut | None]:
    """Subgroups of a number may have their own cut-point, as in `age>=65`."""
    table, review = roster.table, roster.review
    if choice != "subgroups" or table.find(name) or not re.search("[<>≤≥]", name):
        return find_column(table, name, choice, review), None
    try:
        column, operator, typed = split_condition(name, table.columns)
    except InputError as error:
        review.refuse(error.notice + hint("subgroups"))
        return None, None
    value = typed_number(typed, table, column, roster.mapping)
    if value is None or operator in ("=", "!="):
        review.refuse(f"{quoted(name)} is no cut-point, such as age>=65" + _SUBGROUPS)
        return None, None
    return column, _Cut(value, operator in (">=", "<"))


def _are_codes(name: str, values: pd.Series) -> bool:
    """Whether whole numbers name groups, such as regions, which have no order to cut."""
    distinct = np.unique(values)
    if (distinct % 1 != 0).any() or _COUNT_NAME.search(name):
        return False
    is_numbering = distinct[0] in (0, 1) and np.ptp(distinct) < len(distinct) <= _MOST_CODES
    return bool(is_numbering or _CODE_NAME.search(name))


def _halving(values: pd.Series) -> _Cut:
    """At the median. Those who have just that value go up if too few lie above it."""
    rounded = round_quantile(values.to_numpy(float), 0.5)
    median = float(values.quantile(0.5, interpolation="lower"))
    cuts = [_Cut(value, goes_up) for value in (rounded, median) for goes_up in (False, True)]

    def smaller_share(cut: _Cut) -> float:
        upper = float((values >= cut.value if cut.goes_up else values > cut.value).mean())
        return min(upper, 1 - upper)

    return cuts[0] if smaller_share(cuts[0]) >= _LEAST_SHARE else max(cuts, key=smaller_share)


def _grouped(baseline: Baseline, order: pd.Index, halves: bool, cut: _Cut | None) -> Grouping:
    """Nothing is filled in: those with no value make a group of their own."""
    values = baseline.values.loc[order]
    known = values.dropna()
    title = f"{baseline.name} (cut at {number_text(cut.value)})" if cut else baseline.name
    if baseline.is_factor:
        names = levels(known)
    elif cut or (halves and known.nunique() > FEW_VALUES and not _are_codes(baseline.name, known)):
        value, goes_up = cut or _halving(known)
        words = ("under", "from") if goes_up else ("up to", "over")
        names = [f"{word} {number_text(value)}" for word in words]
        is_upper = known >= value if goes_up else known > value
        known = is_upper.map(dict(zip((False, True), names, strict=True)))
        names = [name for name in names if (known == name).any()]
    else:
        known = known.map(number_text)
        names = levels(known)
    labels = known.reindex(order, fill_value=MISSING)
    names = list(dict.fromkeys([*names, *([MISSING] if len(known) < len(values) else [])]))
    codes = labels.map({name: code for code, name in enumerate(names)})
    return Grouping(title, tuple(names), np.asarray(codes, np.int64))
