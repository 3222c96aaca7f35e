"""The fits that a meeting keeps, in memory and on disk alike, and for how long."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from semicomp_core.analysis.planning import recipe_of
from semicomp_core.analysis.record import Analysis
from semicomp_core.analysis.result import Result
from semicomp_core.estimands.subgroups import subgroups_of
from semicomp_core.jobs.job import FitKey, key_of
from semicomp_core.meetings.meeting import Marks
from semicomp_core.plans.recipe import Recipe
from semicomp_core.workspace.source import Source

# Each fit holds its draws in memory, outside the bound of the fit cache.
MOST_EARLIER, MOST_DISCUSSED, MOST_WITH_ROWS = 8, 8, 2
LIMITS = (
    f"A meeting keeps the last {MOST_EARLIER} fits that were on show, the last {MOST_DISCUSSED} "
    f"that were on show when something was said, the last {MOST_WITH_ROWS} that have rows, with "
    "their rows, and your reference."
)


class Fit(NamedTuple):
    """A result with its mapping, and why it is kept.

    Attributes:
        source: What it was read from, if that is at hand.
        listed: It has been on show.
        discussed: What was said meanwhile may speak of its numbers.
        lasting: It came from a saved analysis or an earlier release, and this one might not give
            it again. No limit applies to it.
        row: If it is a variant or a subgroup, the key of its primary, and its own among the rows.
    """

    stored: Analysis
    source: Source | None = None
    listed: bool = False
    discussed: bool = False
    lasting: bool = False
    row: tuple[FitKey, str] | None = None

    @property
    def result(self) -> Result:
        return self.stored.result

    @property
    def key(self) -> FitKey:
        return key_of(self.result)

    @property
    def recipe(self) -> Recipe:
        return self.source.recipe if self.source else recipe_of(self.stored)


class StoredFits(NamedTuple):
    """The fits of a `Meeting`, by the same names. A lost one of `earlier` is None."""

    shown: Sequence[Analysis] = ()
    earlier: Sequence[Analysis | None] = ()
    refits: Mapping[str, Analysis] = {}
    marks: Sequence[Marks] = ()

    def restored(self) -> tuple[tuple[Fit, ...], FitKey | None]:
        """The fits, with the one on show last, and the key of the reference."""
        stored, others = [*self.shown, *self.earlier], len(self.shown) - 1
        unmarked = [
            Marks(),
            *[Marks(False, lasting=False)] * others,
            *[Marks()] * len(self.earlier),
        ]
        keys = [key_of(fit.result) if fit else None for fit in stored]
        fits, reference = {}, None
        for fit, key, marks in zip(stored, keys, self.marks or unmarked, strict=True):
            if fit and key and key not in fits:
                primary = marks.row and keys[marks.row[0]]
                row = (primary, marks.row[1]) if marks.row and primary else None
                fits[key] = Fit(fit, None, marks.listed, marks.discussed, marks.lasting, row)
                reference = key if marks.is_reference else reference
        lead, *rest = fits.values()
        rows = {
            key_of(fit.result): Fit(fit, row=(lead.key, key))
            for key, fit in self.refits.items()
            if key_of(fit.result) not in fits
        }
        return (*rows.values(), *rest, lead), reference


def to_store(
    fits: Sequence[Fit], on_show: list[Fit], refits: Mapping[str, Result], reference: FitKey | None
) -> StoredFits:
    earlier = [fit for fit in fits if fit not in on_show]
    places = {fit.key: place for place, fit in enumerate([*on_show, *earlier])}
    marks = [
        Marks(
            fit.listed,
            fit.discussed,
            fit.lasting,
            fit.key == reference,
            (places[fit.row[0]], fit.row[1]) if fit.row and fit.row[0] in places else None,
        )
        for fit in (*on_show, *earlier)
    ]
    held = {fit.result: fit.stored for fit in fits}
    # A row may have the draws of another fit, under other names or with other dropouts.
    rows = {key: held.get(result) or Analysis(result=result) for key, result in refits.items()}
    return StoredFits([fit.stored for fit in on_show], [fit.stored for fit in earlier], rows, marks)


def within_limits(
    fits: Sequence[Fit], needed: Collection[FitKey | None], variants: Collection[str]
) -> tuple[Fit, ...]:
    """Those that `LIMITS` names, and the `needed` ones. `variants` are the keys of the rows."""
    by_key = {fit.key: fit for fit in fits}

    def is_row(fit: Fit) -> bool:
        if fit.row is None or fit.row[0] not in by_key:
            return False
        groups = subgroups_of(by_key[fit.row[0]].result.trial)
        return fit.row[1] in (*variants, *(group.key for group in groups))

    primaries = {fit.row[0] for fit in fits if fit.row and is_row(fit)}
    with_rows = [key for key in by_key if key in primaries][-MOST_WITH_ROWS:]
    with_rows += [key for key in primaries if by_key[key].lasting]
    kept = {
        *needed,
        *with_rows,
        *[fit.key for fit in fits if fit.listed][-MOST_EARLIER:],
        *[fit.key for fit in fits if fit.discussed][-MOST_DISCUSSED:],
    }
    marked = (
        fit if fit.row and is_row(fit) and fit.row[0] in with_rows else fit._replace(row=None)
        for fit in fits
    )
    return tuple(fit for fit in marked if fit.row or fit.lasting or fit.key in kept)
