"""A name is not enough to propose a column on, where a title or another column disagrees."""

import re
from typing import NamedTuple

import pandas as pd

from semicomp_core.number_formats import counted
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.messages import quoted
from semicomp_core.reading.proposal.names import (
    hints_at_randomized,
    is_doubtful,
    outcome_named,
    outcome_word,
    says_as_randomized,
    says_as_treated,
    speaks_of_progression,
)
from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table, is_text
from semicomp_core.reading.values.labels import labels, levels

_COMMON_LABELS = r"\d+|y(es)?|no?|true|false|[a-z]"


class Rivals(NamedTuple):
    reason: str
    columns: list[str]


def rival_columns(
    table: Table, choice: str, column: str, free: list[str], mapping: Mapping
) -> Rivals | None:
    """Why the column with the best name for a choice must be asked about, if it must."""
    others = [other for other in free if other != column]
    if choice == "arm":
        return _rival_arms(table, column, others, mapping)
    if not choice.startswith("progression_"):
        return None
    # A known rival makes a tie by itself, and a recurrence flag beside TTR says what it means.
    unknown = [other for other in others if not outcome_named(other)]
    if any(re.match("recur|relaps", outcome_word(other) or "") for other in table.columns):
        unknown = []
    title = table.titles.get(column, "")
    if not is_doubtful(column, title, unknown):
        return None
    word = str(outcome_word(column)).upper()
    seen = f"its label is {quoted(title)}" if title else "other columns speak of other endpoints"
    return Rivals(
        f"{quoted(column)} may not be about recurrence: {word} has other meanings, such as "
        f"response or recovery, and {seen}.",
        list(filter(speaks_of_progression, unknown)),
    )


def _rival_arms(table: Table, column: str, others: list[str], mapping: Mapping) -> Rivals | None:
    if says_as_randomized(column):
        return None
    own = labels(table, column, mapping)
    title = table.titles.get(column, "")
    # "arm" is the randomized one by custom.
    open_name = not name_key(column).startswith("arm") or says_as_treated(title)
    # Other columns hold 0 and 1, or yes and no, without being arms.
    telling = not any(re.fullmatch(_COMMON_LABELS, label.lower()) for label in levels(own))
    for other in others:
        about = (other, table.titles.get(other, ""))
        planned = any(map(says_as_randomized, about))
        hinted = any(map(hints_at_randomized, about))
        could_be = planned or hinted or (open_name and telling and is_text(table.cells[other]))
        if not could_be or any(map(says_as_treated, about)):
            continue
        theirs = labels(table, other, mapping)
        alike = theirs.nunique() <= own.nunique() + 1 and set(levels(theirs)) <= set(levels(own))
        few = theirs.nunique() <= 2 * own.nunique()
        count = int(unpaired(own, theirs).sum()) if alike or (planned and few) else 0
        # Under other labels, a "planned therapy" may be the background, which is no arm.
        if count and (alike or _go_together(own, theirs)):
            return Rivals(
                f"{quoted(column)} and {quoted(other)} disagree in {counted(count, 'row')}. One is "
                "likely the treatment received, and the method needs the arm as randomized.",
                [other],
            )
    return None


def unpaired(own: pd.Series, theirs: pd.Series) -> pd.Series:
    """The rows outside the commonest pairing of the labels. One may pool arms of the other."""
    pairs = pd.DataFrame({"own": own, "theirs": theirs})[(own != "") & (theirs != "")]
    if (pairs.nunique() < 2).any():
        return pd.Series(False, index=own.index)
    sizes = pairs.value_counts().reset_index()

    def outside(side: str, other: str) -> pd.Series:
        usual = sizes.drop_duplicates(side).set_index(side)[other]
        return pairs[side].map(usual) != pairs[other]

    fewest = min(outside("own", "theirs"), outside("theirs", "own"), key=lambda rows: rows.sum())
    return fewest.reindex(own.index, fill_value=False)


def _go_together(own: pd.Series, theirs: pd.Series) -> bool:
    """Whether some label is far commoner in one arm than in another."""
    filled = (own != "") & (theirs != "")
    shares = pd.crosstab(own[filled], theirs[filled], normalize="index")
    return bool((shares.max() - shares.min()).max() > 0.4)
