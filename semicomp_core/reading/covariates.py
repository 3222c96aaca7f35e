"""The baseline covariates that the user has named: which may be used, their values and table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from semicomp_core.notices import Remedy, for_everyone, gist, hint
from semicomp_core.number_formats import counted
from semicomp_core.reading import limits
from semicomp_core.reading.mapping import COLUMN_TITLES, GROUP_CHOICES, Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.candidates import holds_dates
from semicomp_core.reading.proposal.columns import find_column
from semicomp_core.reading.proposal.names import is_named_as, outcome_named
from semicomp_core.reading.questions import Question
from semicomp_core.reading.randomization import later_column
from semicomp_core.reading.roster import Roster
from semicomp_core.reading.spelling import find_name, name_key
from semicomp_core.reading.stand_ins import baseline_numbers
from semicomp_core.reading.table import is_text
from semicomp_core.reading.values.labels import labels, levels, missing_numbers
from semicomp_core.reading.values.numbers import looks_numeric
from semicomp_core.trial import Covariate

_OUTCOME_NAMES = re.compile(
    "aval[cu]?|cnsr|evntdesc|cnsdtdsc|adt|ady|param(cd|n)?|src(dom|var|seq)|dth(fl|dy|caus)"
    "|eos(stt|dy)|dcsreas|trtdurd?|causeofdeath|deathcause|bor|best(overall)?response"
)
# Below this many patients, a column can match another by chance.
_ENOUGH_PATIENTS = 30
_MOST_PATIENTS = 2000

# A number with more values than this is a measurement, and not a code.
FEW_VALUES = 5


@dataclass(frozen=True, repr=False)
class Baseline:
    """One covariate, indexed by patient: numbers or labels, NaN where it is missing."""

    name: str
    values: pd.Series
    is_factor: bool


def read_covariates(roster: Roster, patients: pd.DataFrame) -> list[Baseline]:
    table, mapping, review = roster.table, roster.mapping, roster.review
    names = dict.fromkeys([*(mapping.covariates or ()), *(mapping.factors or ())])
    limits.require_at_most(len(names), limits.COVARIATES, "covariates")
    factors = {table.find(name) for name in mapping.factors or ()}
    columns = dict.fromkeys(find_column(table, name, "covariates", review) for name in names)
    baselines = []
    patients = patients[~patients.index.isin(roster.out)]
    roster.keep_only(patients.index)
    for column in filter(None, columns):
        if baseline := read_baseline(roster, column, column in factors, patients):
            baselines.append(baseline)
    if mapping.missing_covariates == "drop":
        for baseline in baselines:
            lacking = baseline.values.index[baseline.values.isna()]
            fault = f"{quoted(baseline.name)} has no value."
            roster.leave_out(fault, roster.rows_of(lacking), "missing_covariates")
    return baselines


def filled_in(
    roster: Roster, baseline: Baseline, patients: pd.Index
) -> tuple[Covariate, pd.Series]:
    """The values as numbers, with the median or commonest level of both arms in the gaps."""
    values = baseline.values.loc[patients]
    known, gaps = values.dropna(), values.index[values.isna()]
    if known.empty:
        roster.review.refuse(f"{quoted(baseline.name)} is empty in both arms.", baseline.name)
        return Covariate(baseline.name), pd.Series(0.0, index=patients)
    names = tuple(levels(known)) if baseline.is_factor else None
    if names:
        values = values.map({name: float(i) for i, name in enumerate(names)}).astype("float64")
        filler = float(values.mode().iloc[0])
        words = f"the commonest level of both arms, {quoted(names[int(filler)])}"
    else:
        # The lower median is a value that occurs, so a 0/1 covariate stays 0/1.
        filler = float(known.quantile(0.5, interpolation="lower"))
        words = f"the median of both arms, {filler:g}"
    if len(gaps):
        roster.review.note(
            f"{quoted(baseline.name)} is missing and is filled in with {words}: "
            f"{counted(len(gaps), 'patient')}."
            + gist(f"{quoted(baseline.name)} is missing and is filled in for some patients."),
            roster.rows_of(gaps),
        )
    if len(gaps) > len(values) / 5:
        roster.review.warnings.append(
            for_everyone(
                f"{quoted(baseline.name)} is missing for {len(gaps) / len(values):.0%} of "
                "patients. Filled in, it says little about them."
            )
        )
    return Covariate(baseline.name, names), values.fillna(filler)


def read_baseline(
    roster: Roster,
    column: str,
    declared_factor: bool,
    patients: pd.DataFrame,
    use: str = "a covariate",
    choice: str | None = None,
) -> Baseline | None:
    """None if it is refused for that `use`. The refusal then names any `choice` to undo."""

    def refuse(reason: str) -> None:
        flag = hint(choice) if choice else ""
        roster.review.refuse(f"{quoted(column)} cannot be {use}: {reason}" + flag + ".", column)

    if reason := reason_against(roster, column):
        refuse(reason)
        return None
    table, mapping, review = roster.table, roster.mapping, roster.review
    cells = table.cells[column]
    present = cells[~missing_numbers(cells, mapping)]
    is_factor = declared_factor or looks_numeric(present).sum() * 2 <= len(present)
    if is_factor:
        text = labels(table, column, mapping)
        values = text.mask(text == "")
    else:
        values = baseline_numbers(roster, column)
    per_patient, conflicts = roster.per_patient(values)
    if len(conflicts):
        message = f"{quoted(column)} changes between a patient's rows, so it is no baseline value."
        review.refuse(message, column, conflicts)
    elif reason := reason_in_values(per_patient, patients):
        refuse(reason)
    elif is_factor and (count := per_patient.nunique()) > limits.FACTOR_LEVELS:
        review.refuse(
            f"{quoted(column)} has {count:,} levels, and the limit for a factor is "
            f"{limits.FACTOR_LEVELS}. Pool the rare levels, or leave it out.",
            column,
        )
    else:
        if later := later_column(column, per_patient, patients):
            remedies = _without(column, mapping)
            roster.ask(Question(f"after-randomization:{column}", *later, remedies, column))
        return Baseline(column, per_patient, bool(is_factor))
    return None


def _without(column: str, mapping: Mapping) -> list[Remedy]:
    remedies = []
    for choice in ("covariates", "factors", *GROUP_CHOICES):
        names = getattr(mapping, choice) or ()
        if len(rest := [name for name in names if not find_name(name, [column])]) < len(names):
            remedies.append(Remedy(f"Leave it out of the {choice}", choice, tuple(rest)))
    return remedies


def reason_against(roster: Roster, column: str) -> str | None:
    for choice, title in COLUMN_TITLES.items():
        if getattr(roster.mapping, choice) == column:
            return f"it is the {title.lower()}"
    if is_named_as(column, "id"):
        return "it is an identifier"
    if outcome_named(column) or _OUTCOME_NAMES.fullmatch(name_key(column)):
        return "its name says that it is an outcome, which is measured after randomization"
    if holds_dates(roster.table, column):
        return "it holds dates"
    return None


def reason_in_values(values: pd.Series, patients: pd.DataFrame) -> str | None:
    """`values` is indexed by patient, like `patients`."""
    if len(patients) < _ENOUGH_PATIENTS:
        return None

    def beside(name: str) -> pd.DataFrame:
        return pd.DataFrame({"own": values, "other": patients[name]}).dropna()

    distinct = values.nunique()
    if distinct == 2:
        for name in ("progressed", "died", "arm"):
            pairs = beside(name).drop_duplicates()
            if len(pairs) == 2 and (pairs.nunique() == 2).all():
                return "it is a copy of " + ("the arm" if name == "arm" else "an event flag")
        return None
    if distinct == len(values) and (is_text(values) or _is_serial(values)):
        return "it differs for every patient, like an identifier"
    for name in () if is_text(values) else ("progression_time", "death_time"):
        both = beside(name).head(_MOST_PATIENTS)
        if len(both) >= _ENOUGH_PATIENTS and both.corr(method="spearman").to_numpy()[0, 1] > 0.999:
            return "it rises and falls with the time of an outcome"
    return None


def _is_serial(values: pd.Series) -> bool:
    return bool((values % 1 == 0).all() and values.max() - values.min() < 4 * len(values))


def baseline_table(baselines: Sequence[Baseline], arms: dict[str, pd.Index]) -> pd.DataFrame:
    """`arms` gives the patients under each column heading."""
    rows = [["Patients", "n", *(f"{len(patients):,}" for patients in arms.values())]]
    for baseline in baselines:
        groups = [baseline.values.loc[patients] for patients in arms.values()]
        known = pd.concat(groups).dropna()
        if baseline.is_factor or known.nunique() <= FEW_VALUES:
            for level in levels(known) if baseline.is_factor else sorted(known.unique()):
                shown = level if baseline.is_factor else f"{level:g}"
                rows.append([baseline.name, shown, *(_share(group == level) for group in groups)])
        else:
            rows.append([baseline.name, "median (quartiles)", *map(_quartiles, groups)])
        if any(group.isna().any() for group in groups):
            rows.append([baseline.name, "(missing)", *(_share(group.isna()) for group in groups)])
    return pd.DataFrame(rows, columns=["Covariate", "Level or statistic", *arms])


def _share(chosen: pd.Series) -> str:
    return f"{chosen.sum():,} ({chosen.mean():.0%})"


def _quartiles(values: pd.Series) -> str:
    if values.isna().all():
        return "none"
    lower, median, upper = (float(f"{q:.4g}") for q in values.quantile([0.25, 0.5, 0.75]))
    return f"{median:g} ({lower:g} to {upper:g})"
