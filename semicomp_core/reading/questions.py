"""A reading that looks wrong is a question, and nothing is fitted until it is answered."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from semicomp_core.notices import Remedy, gist, joined, row_list
from semicomp_core.number_formats import counted
from semicomp_core.reading.earlier import EarlierCut
from semicomp_core.reading.kinds import kind_of
from semicomp_core.reading.mapping import Mapping
from semicomp_core.reading.meanings import Meanings
from semicomp_core.reading.problems import MOST_REMEDIES, Review

AS_IT_IS = "It is right as it is"


@dataclass(frozen=True, repr=False)
class Question:
    """What looks wrong. A report prints its message once it is confirmed.

    Attributes:
        key: One of the `KINDS`, and perhaps a colon and what it is about.
        hits: The patients whom it concerns.
        remedies: The answers other than "it is right as it is".
    """

    key: str
    message: str
    hits: int
    remedies: Iterable[Remedy] = ()
    column: str | None = None
    rows: Iterable[int] = ()
    meanings: Meanings | None = None


def ask(question: Question, mapping: Mapping, review: Review) -> None:
    """Refuse the file, unless this has been confirmed for about as many patients."""
    key, message, rows = question.key, question.message, list(question.rows)
    earlier, given = mapping.earlier or EarlierCut(), mapping.confirm or ()
    described = message + row_list(rows) if rows else message
    described += gist(f"The reading met a question of the kind “{kind_of(key)}”.")
    confirmed = next((one for one in (key, kind_of(key)) if one in given), None)
    if earlier.is_settled and not confirmed:
        review.warnings.append(described)
        return
    counted_as = confirmed or key
    review.hits[counted_as] = max(question.hits, review.hits.get(counted_as, 0))
    # A confirmation that nothing called for in its own cut answers nothing in this one.
    was_idle = confirmed is not None and earlier.hits.get(confirmed) == 0
    if earlier.is_outgrown(counted_as, question.hits) or was_idle:
        then = counted(earlier.hits[counted_as], "patient")
        growth = f"It was settled for {then} in an earlier cut, and now hits {question.hits:,}."
        message = joined([message, growth])
    elif confirmed:
        if described not in review.confirmed:
            review.confirmed.append(described)
        return
    # Those of a saved mapping hold anyway, and to repeat them would confirm them afresh.
    fresh = [one for one in given if one not in earlier.hits]
    answer = Remedy(AS_IT_IS, "confirm", (key, *fresh))
    remedies = [*list(question.remedies)[: MOST_REMEDIES - 1], answer]
    review.refuse(message, question.column, rows, remedies, meanings=question.meanings, kind=key)


def with_this_cut(mapping: Mapping, review: Review, had_adsl: bool) -> Mapping:
    """The mapping to save: it records what each answer hit, and the values that were read."""
    earlier = mapping.earlier or EarlierCut()
    # Those values are now on record, and the next new one is another matter.
    confirm = tuple(one for one in mapping.confirm or () if kind_of(one) != "new-values")
    # The first count stands, or a fault could grow a little with each cut and never be seen.
    hits = dict.fromkeys(confirm, 0) | review.hits | earlier.hits
    hits = {key: count for key, count in hits.items() if kind_of(key) != "new-values"}
    cut = EarlierCut(hits, earlier.values | review.values, had_adsl)
    return replace(mapping, confirm=confirm or None, earlier=cut)
