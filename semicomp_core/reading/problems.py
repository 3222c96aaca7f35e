"""What stands in the way of reading a file, and what the user can do about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from semicomp_core.errors import InputError
from semicomp_core.notices import Notice, Remedy, hint, joined, row_list
from semicomp_core.reading.earlier import digest
from semicomp_core.reading.meanings import Meanings

MOST_REMEDIES = 8


@dataclass(frozen=True)
class Problem:
    """One reason for a refusal.

    Attributes:
        message: What is wrong, and the likely cause.
        column: The column at fault, if there is one.
        rows: The rows at fault, as a spreadsheet numbers them.
        remedies: The choices that would settle it.
        asks: The choice that is still open, when the file itself is not at fault.
        meanings: The values whose meanings would settle it.
        kind: What to confirm, if the reading looks wrong but may be right.
    """

    message: str
    column: str | None = None
    rows: tuple[int, ...] = ()
    remedies: tuple[Remedy, ...] = ()
    asks: str | None = None
    meanings: Meanings | None = None
    kind: str | None = None

    @property
    def description(self) -> str:
        """The message and its first rows."""
        if not self.rows:
            return self.message
        return self.message + row_list(self.rows, most=30)

    @property
    def notice(self) -> Notice:
        if self.meanings:
            choices = dict.fromkeys(filter(None, self.meanings.choices.values()))
            own = "\n    Or say" if self.remedies else "\n    Say"
            own += " what each means" + hint(*choices) + "."
            return Notice(self.description, self.meanings.as_text(), *self.remedies, own)
        if self.asks and not self.remedies:
            return self.description + ("\n    Say which" + hint(self.asks) + ".")
        return Notice(self.description, *self.remedies)


class TrialRefused(InputError):
    """A file cannot be read as it stands. `problems` holds every reason that was found."""

    def __init__(self, problems: Sequence[Problem], warnings: Sequence[str] = ()) -> None:
        super().__init__(tuple(problems), tuple(warnings))
        self.problems = tuple(problems)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        return self.notice

    @property
    def notice(self) -> Notice:
        lines: list[str] = [problem.notice for problem in self.problems]
        if len(lines) > 1:
            numbered = [f"{number}. " + line for number, line in enumerate(lines, 1)]
            lines = [f"{len(lines)} things need settling before this file is read.", *numbered]
        return joined([*lines, *("Warning: " + warning for warning in self.warnings)], "\n")


@dataclass(repr=False)
class Review:
    """All that one pass over a table has found, so that it can be told at once.

    Attributes:
        confirmed: What looked wrong, and is right as it is by the user's word.
        hits: By key of a question or a remedy, the patients whom it concerns.
        applied: By remedy, the patients or rows that it has changed or left out.
        leaving: Each reason for which rows were left out, in order, with those rows.
        values: By column of statuses or reasons, the digests of its values.
    """

    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    confirmed: list[str] = field(default_factory=list)
    hits: dict[str, int] = field(default_factory=dict)
    applied: dict[str, set[int]] = field(default_factory=dict)
    leaving: list[tuple[str, list[int]]] = field(default_factory=list)
    values: dict[str, list[str]] = field(default_factory=dict)

    def __repr__(self) -> str:
        """Counts only, since a message may quote a patient's cell."""
        told = f"notes={len(self.notes)}, warnings={len(self.warnings)}"
        return f"Review(problems={len(self.problems)}, {told})"

    def refuse(
        self,
        message: str,
        column: str | None = None,
        rows: Iterable[int] = (),
        remedies: Iterable[Remedy] = (),
        asks: str | None = None,
        meanings: Meanings | None = None,
        kind: str | None = None,
    ) -> Problem:
        numbers = tuple(sorted({int(row) for row in rows}))
        offers = tuple(remedies)[:MOST_REMEDIES]
        problem = Problem(message, column, numbers, offers, asks, meanings, kind)
        if problem not in self.problems:
            self.problems.append(problem)
        return problem

    def note(self, message: str, rows: Iterable[int]) -> None:
        self.notes.append(message + row_list(rows))

    def leave_out(self, reason: str, rows: Iterable[int]) -> None:
        self.leaving.append((reason, list(rows)))

    def apply(self, choice: str, patients: Iterable[int]) -> None:
        self.applied.setdefault(choice, set()).update(patients)

    def see(self, column: str, values: Iterable[str]) -> None:
        self.values[column] = sorted({*self.values.get(column, ()), *map(digest, values)})
