"""The rows of a file of assessments that are one assessor's response at each visit.

A best response repeats a visit's, and assessors disagree, so kinds of row are never pooled unasked.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from semicomp_core.notices import Hint, Notice, Part, Remedy, hint, notice_parts
from semicomp_core.number_formats import counted
from semicomp_core.reading.conditions import Comparison, split_condition
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Review
from semicomp_core.reading.selection import ANY, select_population
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table
from semicomp_core.reading.values.labels import labels, levels

_PARAMETERS, _OVERALL = ("paramcd", "rstestcd"), ("ovr", "ovrlresp")
_NOT_OVERALL = re.compile("ta?rg|new|les|^n?tl|bor|best", re.IGNORECASE)
_ASSESSORS = ("parqual", "aeval", "rseval", "rsevalid", "parcat2")
_KINDS = {"the investigator": "investigator|local", "central review": "central|independent|b?icr"}
_MOST_ASSESSORS = 6


@dataclass
class Selection:
    """The rows that meet the `conditions`, which grow by each one that is proposed."""

    table: Table
    mapping: Mapping
    found: Review
    conditions: tuple[str, ...] = ()

    def keep(self, *conditions: str) -> None:
        self.conditions += conditions
        selected = Review()
        wanted = Mapping(
            where=conditions,
            population="",
            decimal=self.mapping.decimal,
            missing=self.mapping.missing,
            not_missing=self.mapping.not_missing,
        )
        self.table = select_population(self.table, wanted, selected)
        self.found.notes += selected.notes
        for problem in selected.problems:
            own: dict[Part, Part] = {Hint(("where",)): Hint(("assessment_where",))}
            message = Notice(*(own.get(part, part) for part in notice_parts(problem.message)))
            self.found.problems.append(replace(problem, message=message))

    def one_parameter(self, owner: pd.Series, is_response: pd.Series) -> None:
        for column in self._open(_PARAMETERS):
            kinds = self._labels(column)
            overall = [kind for kind in levels(kinds) if name_key(kind) in _OVERALL]
            # Whatever its code, a parameter with responses at visit after visit is a rival.
            repeats = pd.concat([kinds, owner], axis=1, join="inner").duplicated() & is_response
            serial = levels(kinds[repeats.index[repeats]])
            rivals = {*overall, *(kind for kind in serial if not _NOT_OVERALL.search(kind))}
            if len(overall) == len(rivals) == 1:
                self.keep(f"{column}={overall[0]}")
            else:
                return self._ask(column, sorted(rivals) if len(rivals) > 1 else levels(kinds))

    def one_assessor(self, owner: pd.Series, times: pd.Series, result: str) -> None:
        """CDISC marks the reading that adjudication accepted, and the rows that are analysed."""
        times = times[times > 0].sort_values(kind="stable")
        pairs, named = self._same_visit(owner, times), self._open(_ASSESSORS)
        # As in a saved mapping. The accepted readings are by several radiologists.
        if any((name_key(c.column), c.value) == ("rsacptfl", "Y") for c in self._comparisons()):
            named = named if len(assessors_named(self.table, self.table.cells.index)) > 1 else []
        for accepted in self._open(["RSACPTFL"], fewest=1):
            marked = self._labels(accepted) == "Y"
            # Only central readings are adjudicated, so the flag must not settle who assessed.
            rival = assessors_named(self.table, ~marked) - assessors_named(self.table, marked)
            # Nor does it thin out the readings of the one radiologist whom the user chose.
            chosen = any(name_key(c.column) in _ASSESSORS for c in self._comparisons())
            one_chosen = chosen and pairs.empty and not named
            if marked.all() or (marked.any() and not rival and not one_chosen):
                self.keep(f"{accepted}=Y")
                pairs, named = self._same_visit(owner, times), []
        results, analysed = self._labels(result), self._open(["ANL01FL"])
        for column in named or self._open(self.table.columns if len(pairs) > 2 else []):
            if named or (column not in analysed and self._parts(column, pairs, results)):
                return self._ask(column, [*levels(self._labels(column)), ANY])
        for flag in analysed:
            count = counted(int((self._labels(flag) != "Y").sum()), "row")
            self.keep(f"{flag}=Y")
            self.found.warnings.append(
                f"{quoted(flag)} leaves {count} out of the analysis, so they are not read. They "
                "can be read all the same" + hint("assessment_where", typed=f"{flag}={ANY}") + "."
            )
            pairs = self._same_visit(owner, times)
        if len(pairs := pairs[pairs.map(results) != results[pairs.index]]):
            message = "A visit has two results, and is clear if either of them is."
            self.found.note(message, [*pairs.index, *pairs])

    def _same_visit(self, owner: pd.Series, times: pd.Series) -> pd.Series:
        """By row, the patient's row before, if that is much closer than visits usually are."""
        times = times[times.index.isin(self.table.cells.index)]
        gaps, before = times.groupby(owner).diff(), times.index.to_series().groupby(owner).shift()
        near = gaps <= gaps[gaps > 0].quantile(0.75) / 6
        # A few scans that were repeated within days are no second assessor.
        return pd.Series(before[(gaps == 0) | (near & (near.mean() > 0.1))], dtype="int64")

    def _parts(self, column: str, pairs: pd.Series, results: pd.Series) -> bool:
        """Whether it tells the two rows of a visit apart, and is no other form of the result."""
        own = self._labels(column)
        differs = (pairs.map(own) != own[pairs.index]).mean() > 0.4
        return (
            differs
            and own.nunique() <= _MOST_ASSESSORS
            and own.groupby(results).nunique().max() > 1
        )

    def _ask(self, column: str, kinds: list[str]) -> None:
        told = {kind: kind for kind in kinds} | {ANY: "All of them"}
        if name_key(column) in _PARAMETERS and (title := self.table.find("PARAM")):
            titles = self._labels(title).groupby(self._labels(column)).first()
            told = {kind: f"{kind}, {titles[kind]}" for kind in kinds}
        where = {kind: (*self.conditions, f"{column}={kind}") for kind in kinds}
        self.found.refuse(
            f"{quoted(column)} has several kinds of row, which are not pooled unasked. Which holds "
            "the response at each visit, by the assessor of the trial's endpoint?",
            remedies=[Remedy(told[kind], "assessment_where", where[kind]) for kind in kinds],
            asks="assessment_where",
        )

    def _comparisons(self) -> list[Comparison]:
        return [split_condition(condition, self.table.columns) for condition in self.conditions]

    def _labels(self, column: str) -> pd.Series:
        return labels(self.table, column, self.mapping)

    def _open(self, names: Iterable[str], fewest: int = 2) -> list[str]:
        """Those of these columns that no condition has settled, if they have so many values."""
        # Any other operator can leave several kinds of row.
        settled = {c.column for c in self._comparisons() if c.operator == "="}
        columns = [c for c in map(self.table.find, names) if c and c not in settled]
        return [c for c in columns if self._labels(c).nunique() >= fewest]


def assessors_named(table: Table, rows: pd.Series | pd.Index) -> set[str]:
    """Who assessed, as far as columns such as PARAM, PARCAT1 and RSEVAL say so in these rows."""
    columns = [column for column in table.columns if re.search("^par|eval", name_key(column))]
    text = " ".join(str(cell) for c in columns for cell in table.cells.loc[rows, c].unique()[:20])
    return {kind for kind, words in _KINDS.items() if re.search(rf"\b({words})\b", text.lower())}
