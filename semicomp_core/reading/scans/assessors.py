"""The rows of a file of assessments that are one assessor's response at each visit.

A best response repeats a visit's, and assessors disagree, so kinds of row are never pooled unasked.
"""

import re
from dataclasses import dataclass

import pandas as pd

from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.problems import Remedy, Review
from semicomp_core.reading.selection import ANY, select_population
from semicomp_core.reading.table import Table, name_key
from semicomp_core.reading.values.labels import labels, levels

_PARAMETERS, _OVERALL = ("paramcd", "rstestcd"), ("ovr", "ovrlresp")
_NOT_OVERALL = re.compile("ta?rg|new|les|^n?tl|bor|best", re.IGNORECASE)
_ASSESSORS = ("parqual", "aeval", "rseval", "rsevalid", "parcat2")
_KINDS = {
    "the investigator": "investigator|local",
    "central review": "central|independent|b?icr|irc",
}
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
        self.table = select_population(
            self.table, Mapping(where=conditions, population=""), selected
        )
        self.found.notes += selected.notes
        for problem in selected.problems:
            self.found.refuse(problem.message.replace("--where", "--assessment-where"))

    def one_parameter(self, owner: pd.Series, is_response: pd.Series) -> None:
        for column in filter(self._is_open, self._named(_PARAMETERS)):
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
        accepted, analysed = self._flag("RSACPTFL"), self._flag("ANL01FL")
        pairs, named = self._same_visit(owner, times), self._named(_ASSESSORS)
        if accepted:
            marked = self._labels(accepted) == "Y"
            chosen = any(not self._is_open(column, stated=True) for column in named)
            # Only central readings are adjudicated, so the flag must not settle who assessed.
            rival = assessors_named(self.table, ~marked) - assessors_named(self.table, marked)
            if not rival and (len(pairs) or marked.all() or not chosen):
                self.keep(f"{accepted}=Y")
                pairs, named = self._same_visit(owner, times), []
        results = self._labels(result)
        for column in filter(self._is_open, dict.fromkeys([*named, *self.table.columns])):
            if column in named or (column != analysed and self._parts(column, pairs, results)):
                return self._ask(column, [*levels(self._labels(column)), ANY])
        if analysed and self._flag(analysed) and (unused := self._labels(analysed) != "Y").any():
            self.keep(f"{analysed}=Y")
            self.found.warnings.append(
                f"{quoted(analysed)} leaves {counted(int(unused.sum()), 'row')} out of the "
                f"analysis, so they are not read. To read them: --assessment-where '{analysed}=*'."
            )
            pairs = self._same_visit(owner, times)
        if len(rows := pairs.index[pairs.map(results) != results[pairs.index]]):
            self.found.note(
                "Two results at one visit, of which a clear one counts.", [*rows, *pairs[rows]]
            )

    def _same_visit(self, owner: pd.Series, times: pd.Series) -> pd.Series:
        """By row, the patient's row before, if that is much closer than visits usually are."""
        times = times[times.index.isin(self.table.cells.index) & (times > 0)].sort_values(
            kind="stable"
        )
        gaps, before = times.groupby(owner).diff(), times.index.to_series().groupby(owner).shift()
        near = gaps <= gaps[gaps > 0].quantile(0.75) / 6
        # A few scans that were repeated within days are no second assessor.
        return before[(gaps == 0) | (near & (near.mean() > 0.1))].astype("int64")

    def _parts(self, column: str, pairs: pd.Series, results: pd.Series) -> bool:
        """Whether it tells the two rows of a visit apart, and is no other form of the result."""
        if len(pairs) < 3 or self.table.cells[column].nunique() > _MOST_ASSESSORS:
            return False
        own = self._labels(column)
        differs = (pairs.map(own) != own[pairs.index]).mean() > 0.4
        return bool(differs and own.groupby(results).nunique().max() > 1)

    def _ask(self, column: str, kinds: list[str]) -> None:
        title = self.table.find("PARAM")
        titles = self._labels(title or column).groupby(self._labels(column)).unique()
        told = {
            kind: f"{kind}, {own[0]}"
            for kind, own in titles.items()
            if title and len(own) == 1 and titles.str[0].is_unique
        }
        self.found.refuse(
            f"{quoted(column)} has several kinds of row, which are not pooled unasked. Which holds "
            "the response at each visit, by the assessor of the trial's endpoint?",
            remedies=[
                Remedy(
                    (told | {ANY: "All of them"}).get(kind, kind),
                    "assessment_where",
                    (*self.conditions, f"{column}={kind}"),
                )
                for kind in kinds
            ],
            asks="assessment_where",
        )

    def _labels(self, column: str) -> pd.Series:
        return labels(self.table, column, self.mapping)

    def _named(self, names: tuple[str, ...]) -> list[str]:
        return list(filter(None, map(self.table.find, names)))

    def _flag(self, name: str) -> str | None:
        column = self.table.find(name)
        usable = (
            column and self._is_open(column, stated=True) and "Y" in levels(self._labels(column))
        )
        return column if usable else None

    def _is_open(self, column: str, stated: bool = False) -> bool:
        """Whether no condition names it, and it has several values."""
        if any(self.table.find(c.partition("=")[0].strip()) == column for c in self.conditions):
            return False
        return stated or self.table.cells[column].nunique() > 1


def assessors_named(table: Table, rows: pd.Series | pd.Index) -> set[str]:
    """Who assessed, as far as columns such as PARAM, PARCAT1 and RSEVAL say so in these rows."""
    columns = [column for column in table.columns if re.search("^par|eval", name_key(column))]
    text = " ".join(str(cell) for c in columns for cell in table.cells.loc[rows, c].unique()[:20])
    return {kind for kind, words in _KINDS.items() if re.search(rf"\b({words})\b", text.lower())}
