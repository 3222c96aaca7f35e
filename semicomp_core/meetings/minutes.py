"""What was said in a meeting: the ranges and who may change them, the agreement and the notes."""

import json
from dataclasses import dataclass, replace

from semicomp_core.analysis.record import MOST_NOTES_LENGTH, Record
from semicomp_core.assumptions.beliefs import MOST_NAME_LENGTH, Agreement, Expert, name_key, revised
from semicomp_core.errors import InputError
from semicomp_core.saving.manifest import describe_record, record_in
from semicomp_core.sentences.beliefs import Names

MOST_REMARK_LENGTH = 2000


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
    """

    remarks: tuple[Remark, ...] = ()
    owners: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.all_notes) > MOST_NOTES_LENGTH:
            raise InputError(f"All notes together are limited to {MOST_NOTES_LENGTH:,} characters.")

    @property
    def all_notes(self) -> str:
        """The host's notes, then the guests', as a saved analysis and a report hold them."""
        signed = [f"{remark.name}: {remark.text}" for remark in self.remarks]
        return "\n\n".join(filter(None, [self.notes, *signed]))

    def range_of(self, guest: str) -> Expert | None:
        name = dict(self.owners).get(guest)
        return next((one for one in self.experts if name_key(one.name) == name), None)

    def with_range(self, expert: Expert, guest: str | None) -> "Minutes":
        """One range for each name and each guest: a new one replaces the old. None is the host."""
        if guest is None:
            return replace(self, experts=revised(self.experts, expert))
        others, name = self.without_range(self.range_of(guest)), name_key(expert.name)
        if any(name_key(one.name) == name for one in others.experts):
            raise InputError(
                f"Somebody else has given a range as {expert.name}. Use another name, or ask the "
                "host to remove that range."
            )
        owners = (*others.owners, (guest, name))
        return replace(others, experts=(*others.experts, expert), owners=owners)

    def without_range(self, expert: Expert | None) -> "Minutes":
        """By value, since another browser may have changed the list since it was drawn."""
        if expert not in self.experts:
            return self
        place = self.experts.index(expert)
        experts = self.experts[:place] + self.experts[place + 1 :]
        names = {name_key(one.name) for one in experts}
        return replace(self, experts=experts, owners=tuple(o for o in self.owners if o[1] in names))

    def with_agreement(self, agreement: Agreement | None, covariates: Names = None) -> "Minutes":
        prior = agreement.prior if agreement else None
        return replace(self, agreed=prior, agreement=agreement, agreed_covariates=covariates)

    def with_remark(self, remark: Remark) -> "Minutes":
        """Once, however often it is sent."""
        return self if remark in self.remarks else replace(self, remarks=(*self.remarks, remark))

    def without_remark(self, remark: Remark) -> "Minutes":
        return replace(self, remarks=tuple(one for one in self.remarks if one != remark))

    def with_notes(self, before: str, typed: str) -> "Minutes":
        """`typed` began as `before`. If the notes have changed since, both are kept."""
        if self.notes in (before, typed):
            return replace(self, notes=typed)
        parts = (self.notes, typed.removeprefix(before).strip())
        return replace(self, notes="\n\n".join(filter(None, parts)))

    def with_title(self, title: str) -> "Minutes":
        return replace(self, title=title.strip())

    def to_json(self) -> str:
        content = {
            "remarks": [{"name": remark.name, "text": remark.text} for remark in self.remarks],
            "owners": dict(self.owners),
        }
        return json.dumps(describe_record(self) | content, default=float)

    @classmethod
    def from_json(cls, text: str) -> "Minutes":
        content = json.loads(text)
        return cls(
            **record_in(content),
            remarks=tuple(Remark(**remark) for remark in content["remarks"]),
            owners=tuple(content.get("owners", {}).items()),
        )
