"""Lists and quoted values, as messages spell them."""

from collections.abc import Iterable, Sequence

_LONGEST_QUOTE = 60


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


def listed(items: Sequence[str], most: int = 8, last: str = "and") -> str:
    """`a, b and c`, cut short after `most` items."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def listed_values(values: Iterable[str], most: int = 8, last: str = "and") -> str:
    return listed([quoted(value) for value in values], most, last)
