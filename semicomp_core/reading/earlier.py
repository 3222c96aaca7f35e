"""What a saved mapping knows of the data cut that it was made for. It holds no cell's text."""

import hashlib
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from semicomp_core.errors import InputError

_MORE_PATIENTS, _GROWTH = 5, 1.5


@dataclass(frozen=True)
class EarlierCut:
    """A mapping from before version 9 has one with nothing on record.

    Attributes:
        hits: For each confirmation and remedy, the patients whom it hit when it was given.
        values: For each column of statuses or reasons, the digests of the values that were read.
        had_adsl: Whether an ADSL was joined.
        is_settled: Whether this is the very file that a stored meeting has analysed. Its doubts
            are then warnings, so that the meeting opens.
    """

    hits: dict[str, int] = field(default_factory=dict, hash=False)
    values: dict[str, list[str]] = field(default_factory=dict, hash=False)
    had_adsl: bool = False
    is_settled: bool = False

    def is_outgrown(self, key: str, hits: int) -> bool:
        then = self.hits.get(key)
        return then is not None and hits >= max(then + _MORE_PATIENTS, _GROWTH * then)

    def is_new(self, column: str, value: str) -> bool:
        return column in self.values and digest(value) not in self.values[column]

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_stored(cls, stored: object) -> Self:
        match stored:
            case {
                "hits": dict(hits),
                "values": dict(values),
                "had_adsl": bool(had_adsl),
                "is_settled": bool(is_settled),
            } if _all_are(int, hits) and _all_are(list, values):
                return cls(hits, values, had_adsl, is_settled)
        raise InputError("The mapping's record of its data cut is damaged.")


def digest(value: str) -> str:
    return hashlib.sha256(value.casefold().encode(errors="replace")).hexdigest()[:8]


def _all_are(kind: type, entries: dict[str, object]) -> bool:
    return all(isinstance(entry, kind) for entry in entries.values())
