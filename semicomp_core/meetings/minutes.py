"""What was said in a meeting: the ranges and who may change them, the agreement and the notes."""

import json
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from semicomp_core.analysis.record import MOST_NOTES_LENGTH, Record
from semicomp_core.assumptions.beliefs import (
    BLIND,
    HIDDEN,
    MOST_NAME_LENGTH,
    POOL,
    Agreement,
    Expert,
    name_key,
    same_arms,
)
from semicomp_core.errors import InputError
from semicomp_core.meetings.merging import merged_text
from semicomp_core.saving.manifest import describe_record, record_in

MOST_REMARK_LENGTH = 2000
# The fields of the minutes that belong to one comparison of two arms.
_BELIEFS = ("experts", "agreed", "agreed_covariates", "agreement", "blind", "owners")

Arms = tuple[str, ...]


class NameInUse(InputError):
    """A range was given under the name of the range `holder`."""

    def __init__(self, holder: Expert) -> None:
        super().__init__(
            f"Somebody else has given a range as {holder.name}. Use another name, or ask the host "
            "to remove that range."
        )
        self.holder = holder


@dataclass(frozen=True)
class Remark:
    """A guest's note. It is kept apart from the host's, so that neither overwrites the other."""

    name: str
    text: str

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= MOST_NAME_LENGTH:
            raise InputError(f"A note needs a name of 1 to {MOST_NAME_LENGTH} characters.")
        if not 0 < len(self.text.strip()) <= MOST_REMARK_LENGTH:
            raise InputError(f"A note is text of 1 to {MOST_REMARK_LENGTH:,} characters.")


@dataclass(frozen=True, kw_only=True)
class Minutes(Record):
    """The record from which a report and a saved analysis are made.

    Attributes:
        owners: For each guest who has a range, their key and the range's name.
        comparisons: Each other pair of arms that has ranges or an agreement, with minutes that
            hold nothing else.
    """

    remarks: tuple[Remark, ...] = ()
    owners: tuple[tuple[str, str], ...] = ()
    comparisons: tuple[tuple[Arms, "Minutes"], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.all_notes) > MOST_NOTES_LENGTH:
            raise InputError(f"All notes together are limited to {MOST_NOTES_LENGTH:,} characters.")

    @property
    def all_notes(self) -> str:
        """The host's notes, then the guests', as a saved analysis and a report hold them."""
        signed = [f"{remark.name}: {remark.text}" for remark in self.remarks]
        return "\n\n".join(filter(None, [self.notes, *signed]))

    @property
    def has_beliefs(self) -> bool:
        return bool(self.experts or self.agreed or self.blind)

    # Ranges and agreements.

    def range_of(self, guest: str) -> Expert | None:
        name = dict(self.owners).get(guest)
        return None if name is None else self._range_named(name)

    def free_name(self, name: str) -> str:
        """That name with the first number that no range has, such as "Nurse (2)"."""
        numbered = (f"{name[: MOST_NAME_LENGTH - 6]} ({number})" for number in count(2))
        return next(other for other in numbered if not self._range_named(other))

    def with_range(
        self, expert: Expert, guest: str | None, replacing: Expert | None = None
    ) -> "Minutes":
        """A guest's replaces their own. The host's, with no `guest`, replaces only `replacing`.

        Raises:
            NameInUse: Any other range has that name.
        """
        old = self.range_of(guest) if guest else replacing if replacing in self.experts else None
        others = self._without(old)
        if holder := others._range_named(expert.name):
            raise NameInUse(holder)
        if old and _is_same_answer(old, expert):
            expert = replace(expert, timing=old.timing)
        agreement, blind = (
            own.renaming(old.name, expert.name) if own and old else own
            for own in (self.agreement, self.blind)
        )
        now = replace(
            others,
            experts=(*others.experts, expert),
            owners=(*others.owners, (guest, name_key(expert.name))) if guest else others.owners,
            agreement=agreement,
            blind=blind,
        )
        return now._noting_blind(self, expert.timing)

    def without_range(self, expert: Expert, guest: str | None, timing: str) -> "Minutes":
        """By value, since another browser may have changed the list since it was drawn.

        It may be of any comparison. A `guest` can remove only their own.
        """
        if expert in self.experts and (guest is None or self.range_of(guest) == expert):
            return self._without(expert)._noting_blind(self, timing)
        others = [
            (arms, own.without_range(expert, guest, timing)) for arms, own in self.comparisons
        ]
        return replace(self, comparisons=tuple(pair for pair in others if pair[1].has_beliefs))

    def with_agreement(self, agreement: Agreement | None, timing: str) -> "Minutes":
        """None withdraws it. One that is sent again keeps its first timing."""
        if agreement and self.is_agreed(agreement):
            return self
        now = replace(
            self,
            agreed=agreement.prior if agreement else None,
            agreed_covariates=agreement.covariates if agreement else None,
            agreement=agreement and replace(agreement, timing=timing),
        )
        return now._noting_blind(self, timing)

    def is_agreed(self, agreement: Agreement) -> bool:
        """Whether it is the one that stands, whenever that was made."""
        if self.agreement is None:
            return False
        standing = replace(self.agreement, covariates=self.agreed_covariates, timing=None)
        return standing == replace(agreement.referring_to(self.experts), timing=None)

    def comparing(self, before: Arms, after: Arms) -> "Minutes":
        """Put away what was said of the arms `before`, and bring back what was said of `after`."""
        others = [pair for pair in self.comparisons if not same_arms(pair[0], after)]
        found = [own for arms, own in self.comparisons if same_arms(arms, after)]
        leaving = Minutes(**self._beliefs)
        coming, leaving = (found[0], leaving) if found else leaving._split(after)
        others += [(before, leaving)] if leaving.has_beliefs else []
        return replace(self, **coming._beliefs, comparisons=tuple(others))

    @property
    def _beliefs(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _BELIEFS}

    def _split(self, arms: Arms) -> tuple["Minutes", "Minutes"]:
        """The beliefs that were given for these arms, and the rest.

        Before version 8 of the database, every comparison's ranges stood in one list.
        """
        unagreed = Minutes(experts=self.experts, owners=self.owners)
        is_theirs = self.agreement and same_arms(self.agreement.arms, arms)
        theirs, rest = (self, unagreed) if is_theirs else (unagreed, self)
        for expert in self.experts:
            if same_arms(expert.arms, arms):
                rest = rest._without(expert)
            else:
                theirs = theirs._without(expert)
        return theirs, rest

    def _range_named(self, name: str) -> Expert | None:
        return next((one for one in self.experts if name_key(one.name) == name_key(name)), None)

    def _without(self, expert: Expert | None) -> "Minutes":
        if expert not in self.experts:
            return self
        place = self.experts.index(expert)
        experts = self.experts[:place] + self.experts[place + 1 :]
        names = {name_key(one.name) for one in experts}
        owners = tuple((guest, name) for guest, name in self.owners if name in names)
        return replace(self, experts=experts, owners=owners)

    def _noting_blind(self, before: "Minutes", timing: str | None) -> "Minutes":
        """`blind` follows the belief in use, until somebody who has seen results changes that."""
        if timing in (BLIND, HIDDEN) and before.blind == before._belief_if_blind:
            return replace(self, blind=self._belief_if_blind)
        return self

    @property
    def _belief_if_blind(self) -> Agreement | None:
        if self.agreed:
            is_blind = self.agreement and self.agreement.timing in (BLIND, HIDDEN)
            return self.agreement if is_blind else None
        timings = {expert.timing for expert in self.experts}
        if not timings or timings - {BLIND, HIDDEN}:
            return None
        latest = HIDDEN if HIDDEN in timings else BLIND
        ranges = tuple(sorted(self.experts, key=lambda expert: (expert.lower, expert.upper)))
        return Agreement(self.rho_prior, POOL, ranges, timing=latest).referring_to(ranges)

    # Notes.

    def with_remark(self, remark: Remark) -> "Minutes":
        """Once, however often it is sent."""
        return self if remark in self.remarks else replace(self, remarks=(*self.remarks, remark))

    def without_remark(self, remark: Remark) -> "Minutes":
        return replace(self, remarks=tuple(one for one in self.remarks if one != remark))

    def with_notes(self, before: str, typed: str) -> "Minutes":
        """`typed` began as `before`, and the notes may have changed since. See `merged_text`."""
        return replace(self, notes=merged_text(before, self.notes, typed))

    def with_title(self, title: str) -> "Minutes":
        return replace(self, title=title.strip())

    def to_json(self) -> str:
        return json.dumps(self._described(), default=float)

    @classmethod
    def from_json(cls, text: str) -> "Minutes":
        return cls._from_described(json.loads(text))

    def _described(self) -> dict[str, Any]:
        return describe_record(self) | {
            "remarks": [{"name": remark.name, "text": remark.text} for remark in self.remarks],
            "owners": dict(self.owners),
            "comparisons": [(arms, own._described()) for arms, own in self.comparisons],
        }

    @classmethod
    def _from_described(cls, content: dict[str, Any]) -> "Minutes":
        others = content.get("comparisons", ())
        return cls(
            **record_in(content),
            remarks=tuple(Remark(**remark) for remark in content["remarks"]),
            owners=tuple(content.get("owners", {}).items()),
            comparisons=tuple((tuple(arms), cls._from_described(own)) for arms, own in others),
        )


def _is_same_answer(old: Expert, new: Expert) -> bool:
    """To mend a name or a reason is not to give the range again."""
    same_numbers = (old.lower, old.upper, old.kappa) == (new.lower, new.upper, new.kappa)
    return same_numbers and old.covariates in (None, new.covariates)
