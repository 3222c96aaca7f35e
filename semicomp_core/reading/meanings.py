"""The values of a status or a reason, each with its own meaning. Words only propose one."""

from dataclasses import dataclass, field

from semicomp_core.number_formats import counted

# The choice that holds VALUE=MEANING, where the others list the values of one meaning.
PAIRED_CHOICE = "reason_meanings"


@dataclass(frozen=True, repr=False)
class Meanings:
    """One small table.

    Attributes:
        counts: The rows of each value.
        proposed: Each value's meaning, or None where its words do not tell.
        choices: For each possible meaning, the choice that takes it, or None if it needs none.
    """

    column: str
    counts: dict[str, int] = field(hash=False)
    proposed: dict[str, str | None] = field(hash=False)
    choices: dict[str, str | None] = field(hash=False)

    @property
    def is_complete(self) -> bool:
        return None not in self.proposed.values()

    def as_choices(self, meant: dict[str, str | None]) -> dict[str, tuple[str, ...]]:
        """The reading choices that give each value its meaning in `meant`."""
        chosen: dict[str, tuple[str, ...]] = dict.fromkeys(filter(None, self.choices.values()), ())
        for value, meaning in meant.items():
            if choice := self.choices.get(meaning or ""):
                chosen[choice] += (f"{value}={meaning}" if choice == PAIRED_CHOICE else value,)
        return chosen

    def as_text(self) -> str:
        from tabulate import tabulate  # Only a refusal needs it.

        rows = [
            (value, counted(count, "row"), self.proposed[value] or "?")
            for value, count in self.counts.items()
        ]
        table = tabulate(rows, [self.column, "", "Proposed"], "plain", disable_numparse=True)
        return "".join(f"\n      {line}" for line in table.splitlines())
